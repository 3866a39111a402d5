import assert from 'node:assert/strict';
import fc from 'fast-check';
import { serveMetrics } from '#dist/agent/metrics.js';
import { silentLogger } from '#dist/common/log.js';
import { iface, interfaces } from '../dataplane/netconf.js';
import { starter } from '../support/node.js';
import { check } from '../support/property.js';

/** Prometheus's text format 0.0.4: a label value knows three escapes. Ours has no raw control character either. */
const LABEL = String.raw`\w+="(?:[^\\"\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]|\\[\\"n])*"`;
const SAMPLE = new RegExp(String.raw`^\w+(\{${LABEL}(,${LABEL})*\})? [\d.e+-]+$`, 'u');

async function scrape({ port }, name) {
  const lines = (await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).split('\n');
  for (const line of lines) if (line !== '' && !line.startsWith('#')) assert.match(line, SAMPLE);
  return lines.filter((line) => line.startsWith(`sr_agent_${name}{`));
}

describe('metric labels', () => {
  const start = starter();

  it('show the control characters of a name, and keep what Prometheus can quote', async () => {
    const names = ['a&#13;b', 'a\u009bb', String.raw`a\u000db`, 'a\\"\nb'];
    const config = interfaces(...names.map((name) => iface(name)));
    const { metricsAddress } = await start.node({ config, metrics: '127.0.0.1:0' });
    const values = (await scrape(metricsAddress, 'interface_up')).map((line) => /"(.*)"/.exec(line)[1]);
    const expected = String.raw`a\\u000db a\\u009bb a\\u005cu000db a\\\"\nb`.split(' ');
    assert.deepEqual(values.sort(), expected.sort());
  });

  describe('of any text', () => {
    let server, samples;
    before(
      async () => (server = await serveMetrics({ host: '127.0.0.1', port: 0 }, async () => samples, silentLogger)),
    );
    after(() => server.close());

    it('are all there in a family too large to print at once, under one heading', async () => {
      samples = Array.from({ length: 4500 }, (_, at) => ({
        name: 'thing',
        help: 'A thing',
        labels: { at: `${at}` },
        value: at,
      }));
      const text = await (await fetch(`http://127.0.0.1:${server.address.port}/metrics`)).text();
      const lines = samples.map(({ value }) => `sr_agent_thing{at="${value}"} ${value}`);
      assert.equal(
        text.split('\n\n')[0],
        ['# HELP sr_agent_thing A thing', '# TYPE sr_agent_thing gauge', ...lines].join('\n'),
      );
    });

    async function assertApart(labelSets) {
      samples = labelSets.map((labels) => ({ name: 'thing', help: 'A thing', labels, value: 1 }));
      const lines = await scrape(server.address, 'thing');
      assert.equal(new Set(lines).size, labelSets.length);
      assert.ok(lines.every((line) => line.length < 4096 && line.endsWith(' 1')));
    }

    it('are bounded, and stay apart when they differ only in the middle', () => {
      const half = '\r'.repeat(1_000_000);
      return assertApart(['a', 'b'].map((middle) => ({ name: half + middle + half })));
    });

    it('stay apart when a value looks like the next label', () =>
      assertApart([
        { a: 'x,b:y', b: 'z' },
        { a: 'x', b: 'y,b:z' },
      ]));

    it('give each name a series of its own (fuzz)', () => {
      const unit = fc.constantFrom(
        '\\',
        'u000d',
        'u005c',
        '\r',
        '\n',
        'n',
        '"',
        '\u009b',
        '\ud800',
        '\ufffd',
        'x'.repeat(127),
      );
      const names = fc.uniqueArray(fc.string({ unit, maxLength: 4 }), { minLength: 300, maxLength: 300 });
      return check(
        fc.asyncProperty(names, (all) => assertApart(all.map((name) => ({ name })))),
        10,
      );
    });
  });
});
