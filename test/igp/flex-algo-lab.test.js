/** Flexible algorithms in whole agents: from a lab's file to the packets, and back. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { parse } from 'yaml';
import { commandLine } from '../cli/support.js';
import { call, list } from '../oam/support.js';
import { fixture, starter } from '../support/node.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { isis, ospf, protocol, settings } from './xml.js';

const FLEX_ALGO = 'igp/instances/instance/flex-algos/flex-algo';
const flexAlgo = (algorithm, content) =>
  settings(`<flex-algo><algorithm>${algorithm}</algorithm>${content}</flex-algo>`);

const standingOf = async (lab, node, algorithm) =>
  (await rows(await lab.client(node), FLEX_ALGO)).find((each) => each.algorithm === `${algorithm}`);

/** The names of the nodes that answer a traceroute. */
async function trace(lab, from, to, algorithm) {
  const target = `<prefix>${lab.node(to).routerId}/32</prefix><algorithm>${algorithm}</algorithm>`;
  const { data } = await call(lab.client(from), 'traceroute', target);
  assert.equal(data.success, 'true', JSON.stringify(data));
  const nameOf = ({ responder }) => lab.nodes.find(({ routerId }) => routerId === responder).name;
  return list(data.hop).map(nameOf).join('');
}

describe('the lab of flexible algorithms', function () {
  this.timeout(60_000);
  const start = starter(after);
  const { output, json } = commandLine();
  const source = fs.readFileSync(fixture('labs/flex-algo.yaml'), 'utf8');
  let lab, onA;

  before(async () => {
    lab = await start.lab('flex-algo.yaml');
    onA = ['--data-dir', lab.node('A').dataDir];
  });

  it('has a way for each algorithm as soon as it is ready, and the audit finds nothing', async () => {
    assert.deepEqual(await Promise.all([0, 128, 129].map((each) => trace(lab, 'A', 'D', each))), ['BD', 'CD', 'ED']);
    await assert.rejects(trace(lab, 'A', 'C', 129), /the path does not resolve/);
    await assert.rejects(trace(lab, 'C', 'A', 129), /the path does not resolve: .*129/);
    const { findings } = await json(['audit', ...onA]);
    assert.deepEqual(findings, []);
  });

  it('says who takes part, and by whose definition', async () => {
    const { participating, reason, definition, participant } = await standingOf(lab, 'C', 129);
    assert.deepEqual(
      [participating, reason, definition.hostname, definition['exclude-any']],
      ['false', 'not-configured', 'D', '0'],
    );
    assert.deepEqual(participant.map(({ hostname }) => hostname).sort(), [...'ABDE']);
    const ignored = async (node) =>
      (await rows(await lab.client(node), 'igp/instances/instance/routers/router/ignored/entry')).map(
        (each) => `${each.algorithm} ${each.reason}`,
      );
    assert.deepEqual([await ignored('A'), await ignored('C')], [[], Array(4).fill('129 algorithm-not-computed')]);
  });

  it('shows algorithms, routes and labels, and pings', async () => {
    const prefix = `${lab.node('D').routerId}/32`;
    const [table, routes, labels, ping] = await Promise.all([
      output(['show', 'algorithms', ...onA]),
      json(['show', 'routes', '--algorithm', '128', ...onA]),
      json(['show', 'labels', '--algorithm', '129', ...onA]),
      output(['ping', prefix, '--algorithm', '129', '-c', '1', ...onA]),
    ]);
    assert.match(
      table,
      /level-2 +128 +in +min-delay +- +D +128 +A B C D E\n.* 129 +in +igp +exclude-any 0 +D +128 +A B D E/,
    );
    const { cost, 'next-hops': hops } = routes.find((each) => each.prefix === prefix);
    assert.deepEqual([cost, hops.map(({ neighbor, label }) => [neighbor, label])], [2000, [['C', 17005]]]);
    assert.deepEqual(
      labels.map(({ label }) => label),
      [18001, 18002, 18004, 18005],
    );
    assert.match(ping, /in algorithm 129: labels 18005 on to-E/);
  });

  it('is written back as a lab file', async () => {
    const { data } = await (await lab.client('A')).rpc('<get-lab xmlns="urn:sr-agent:yang:sr-agent-audit"/>');
    const written = JSON.parse(data.lab);
    assert.deepEqual(written['flex-algos'], { 128: { 'metric-type': 'min-delay' }, 129: { 'exclude-any': [0] } });
    const sids = { [`${lab.node('C').routerId}/32`]: 1003 };
    assert.deepEqual(written.nodes.C['flex-algos'], { 128: { sids }, 129: false });
    await lab.reload({ yaml: data.lab });
    await lab.ready();
    assert.deepEqual([await trace(lab, 'A', 'D', 128), await trace(lab, 'A', 'D', 129)], ['CD', 'ED']);
  });

  it('follows a better definition, leaves without any, and tells of each change', async () => {
    const file = parse(source);
    const reload = (change) => lab.reload({ yaml: JSON.stringify({ ...file, ...change }) }).then(() => lab.ready());
    await reload({ 'node-defaults': { 'flex-algos': { 128: { definition: false } } } });
    const a = await lab.client('A');
    assert.equal((await standingOf(lab, 'A', 128)).reason, 'no-definition');
    const algorithms = async () =>
      new Set(
        (await rows(a, rfc.sids)).filter((sid) => sid['source-protocol'] !== 'direct').map((sid) => sid.algorithm),
      );
    assert.deepEqual(await algorithms(), new Set(['0', '129']));

    const events = await a.subscribe();
    let seen = 0;
    const next = () =>
      until(() => {
        const { data } =
          events.received.filter(({ name }) => name === 'flex-algo-event')[seen] ?? assert.fail('no event');
        seen++;
        return [data.algorithm, data.reason, data.definition?.hostname];
      });
    const define = async (node, content) =>
      (await lab.client(node)).editConfig(flexAlgo(128, `<definition>${content}</definition>`));
    await define('E', '<metric-type>min-delay</metric-type>');
    assert.deepEqual(await next(), ['128', undefined, 'E']);
    await until(async () => assert.equal(await trace(lab, 'A', 'D', 128), 'CD'));
    await define('B', '<priority>129</priority>');
    assert.deepEqual(await next(), ['128', undefined, 'B']);
    await until(async () => assert.equal(await trace(lab, 'A', 'D', 128), 'BD'));
    await a.editConfig(flexAlgo(128, '<participate>false</participate><definition/>'));
    assert.deepEqual(await next(), ['128', 'not-configured', undefined]);
  });

  it('says so when it has a SID of an algorithm that is not configured, or segment routing is off', async () => {
    const e = await lab.client('E');
    await e.editConfig(rfc.wrap(rfc.connected(`${lab.node('E').routerId}/32`, 3004, '', 130)));
    assert.equal((await standingOf(lab, 'E', 130)).reason, 'not-configured');
    await e.editConfig(isis.instance(isis.sr().replace('true', 'false'), 'isis'));
    assert.equal((await standingOf(lab, 'E', 129)).reason, 'segment-routing-off');
    await until(async () => assert.equal((await standingOf(lab, 'A', 129)).participant.length, 3));
  });

  it('keeps an algorithm to the instances that it names, and tells when one is deleted', async () => {
    const b = await lab.client('B');
    const events = await b.subscribe();
    const told = (...expected) =>
      until(() => {
        const { data } = events.received.findLast(({ name }) => name === 'flex-algo-event') ?? assert.fail('no event');
        assert.deepEqual([data.instance, data.algorithm, data.reason, data.detail], expected);
      });
    await b.editConfig(
      ospf.instance(ospf.sr() + ospf.interfaces(), 'other') + flexAlgo(140, '<instance>other</instance><definition/>'),
    );
    const standings = async () =>
      (await rows(b, 'igp/instances/instance')).map(({ name, 'flex-algos': all }) => [
        name,
        list(all['flex-algo']).find(({ algorithm }) => algorithm === '140')?.participating,
      ]);
    await until(async () =>
      assert.deepEqual(Object.fromEntries(await standings()), { isis: undefined, other: 'true' }),
    );
    const deletion = protocol('ietf-ospf', 'ospfv2', 'other', '').replace(
      '<control-plane-protocol>',
      '<control-plane-protocol xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="delete">',
    );
    await assert.rejects(b.editConfig(deletion), /algorithm 140 is for the instance "other"/);
    await b.editConfig(
      deletion +
        flexAlgo(140, '').replace(
          '<flex-algo>',
          '<flex-algo xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0" nc:operation="delete">',
        ),
    );
    await told('other', '140', 'segment-routing-off', 'the instance no longer runs here');
  });

  it('refuses what cannot work', async () => {
    const a = await lab.client('A');
    const entry = rfc
      .entry('198.51.100.1/32', 500)
      .replace(
        /<algorithm .*<\/algorithm>/,
        '<algorithm xmlns:a="urn:sr-agent:yang:sr-agent-algorithms">a:flex-algo-128</algorithm>',
      );
    for (const [edit, message] of [
      [flexAlgo(130, '<instance>core</instance>'), /no IS-IS or OSPF instance has that name/],
      [flexAlgo(130, '<participate>false</participate>'), /needs a definition to advertise/],
      [flexAlgo(130, '<definition><exclude-any>blue</exclude-any></definition>'), /No entry of \/topology\/affinity/],
      [rfc.wrap(rfc.mappings(entry)), /a mapping server gives no SID of a flexible algorithm/],
    ])
      await assert.rejects(a.editConfig(edit), message);
    for (const [yaml, message] of [
      ['nodes: [A]\nflex-algos: { 128: }', /flex-algos .*static/],
      ['igp: isis\nnodes: [A]\nflex-algos: { 127: }', /"127" is no flexible algorithm/],
      ['igp: isis\nnodes: { A: { flex-algos: { 128: false } } }', /algorithm 128 is not under flex-algos/],
      [
        'igp: isis\nnodes: { A: { srgb: 16000-16999 } }\nflex-algos: { 128: }',
        /index 1001, which is beyond the SRGB of A/,
      ],
      ['igp: isis\nnodes: { A: , B: { index: 1001 } }\nflex-algos: { 128: }', /index 1001, which .*\/32 has/],
    ])
      await assert.rejects(lab.reload({ yaml }), message);
  });
});

describe('flexible algorithms across a border', function () {
  this.timeout(60_000);
  const start = starter();
  const CASES = {
    isis: { edge: 'level: 1', border: 'level: both, leak: true', link: 'level: 1' },
    ospf: { edge: '', border: '', link: 'area: 1' },
    ospfv3: { edge: '', border: '', link: 'area: 1' },
  };

  for (const [igp, { edge, border, link }] of Object.entries(CASES)) {
    it(`take the border router with the best prefix metric, and none that lacks a way, in ${igp}`, async () => {
      // From A, B is the nearer border router by both metrics. Only its prefix metric tells of its slow link to D.
      const lab = await start.lab(`
        igp: ${igp}
        flex-algos: { 128: { metric-type: min-delay, prefix-metric: true }, 129: { exclude-srlg: 7 } }
        nodes:
          A: { models: draft, ${edge} }
          B: { srgb: 20000-29999, ${border} }
          C: { ${border} }
          D: { last-hop-behavior: no-php }
        links:
          - { between: [A, B], delay: 100, ${link} }
          - { between: [A, C], delay: 200, metric: 20, ${link} }
          - { between: [B, D], delay: 900, srlgs: 7 }
          - { between: [C, D], delay: 300 }`);
      await until(async () => {
        const ways = [trace(lab, 'A', 'D', 0), trace(lab, 'A', 'D', 128), trace(lab, 'D', 'A', 128)];
        assert.deepEqual(await Promise.all(ways), ['BD', 'CD', 'CA']);
      });
      const prefix = `${lab.node('D').routerId}/32`;
      const routers = await rows(await lab.client('A'), 'igp/instances/instance/routers/router');
      const passed = routers.flatMap((router) => {
        const metric = list(router.prefix).find((each) => each.prefix === prefix)?.['flex-algo-metric'];
        const sids = list(router.sid).filter((each) => each.prefix === prefix);
        return metric
          ? `${router.hostname} ${metric.algorithm}:${metric.metric} ${sids.map((sid) => sid.algorithm).sort()}`
          : [];
      });
      assert.deepEqual(passed.sort(), ['B 128:900 0,128', 'C 128:300 0,128,129']);
    });
  }
});
