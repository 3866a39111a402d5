import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { checkFiles } from '#dist/agent/check/index.js';
import { run } from '../support/child.js';
import { CLI, fixture, starter } from '../support/node.js';
import { draft, rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const cli = (...args) => run([...CLI, ...args], { cwd: fixture('check') });
const A = fs.readFileSync(fixture('check/a.xml'), 'utf8');
const FAULTY = fs.readFileSync(fixture('check/faulty.xml'), 'utf8');

/** Writes each text to a file of that name, and checks them together. Files are reported by those names. */
async function check(texts, options) {
  const directory = tempDir();
  for (const [name, text] of Object.entries(texts)) fs.writeFileSync(path.join(directory, name), text);
  const { faults } = await checkFiles(
    Object.keys(texts).map((name) => path.join(directory, name)),
    options,
  );
  return JSON.parse(JSON.stringify(faults).replaceAll(directory + path.sep, ''));
}

const brief = (faults) => faults.map(({ file, line, kind }) => `${file}:${line} ${kind}`);

describe('sr-agent check', () => {
  it('passes a sound file, in silence but for one line', async () => {
    const { status, stdout, stderr } = await cli('check', 'a.xml');
    assert.deepEqual([status, stdout, stderr], [0, 'ok: no faults in 1 file\n', '']);
  });

  it('reports every fault with its file, line and path', async () => {
    const { status, stdout } = await cli('check', 'faulty.xml', 'missing.xml');
    const lines = stdout.split('\n');
    assert.equal(status, 1);
    assert.match(lines[0], /^faulty.xml:2: \/ietf-routing:routing\/router-id: .*192.0.2.300/);
    assert.match(
      lines[1],
      /^faulty.xml:13: .*\[prefix='192.0.2.4\/32'\].*192.0.2.3\/32 and 192.0.2.4\/32 both claim index 3; 192.0.2.3\/32 wins.*faulty.xml:8$/,
    );
    assert.match(lines[2], /^faulty.xml:18: .*index 1000 of 192.0.2.5\/32 is beyond the SRGB$/);
    assert.match(lines[3], /^faulty.xml:26: .*\[prefix='192.0.2.6\/32'\].*\/start-sid: .*six/);
    assert.deepEqual(lines.slice(4), ['missing.xml: no such file', '5 faults in 2 of 2 files', '']);
  });

  it('lists conflicts up to a limit, and says how many it left out', async () => {
    const pile = Array.from({ length: 10 }, (_, at) => rfc.entry(`10.${at}.0.0/32`, at, 50));
    const files = { 'pile.xml': rfc.wrap(rfc.srgb([16000, 16999]), rfc.mappings(...pile)), 'none.xml': rfc.wrap() };
    const faults = await check(files, { limits: { 'listed-conflicts': 9 } });
    assert.equal(new Set(faults.slice(0, 9).map(({ path }) => path)).size, 9);
    assert.deepEqual(
      faults.slice(9).map(({ file, kind, count }) => [file, kind, count]),
      [
        ['pile.xml', 'omitted', 36],
        ['pile.xml', 'omitted', 36],
      ],
    );
    assert.match(
      faults[9].message,
      /^left out: 36 .* collision in this file; .* 45 exceeds the limit listed-conflicts=9$/,
    );
    assert.match(faults[10].message, /in and between all files/);
  });

  it('audits several routers as one domain, and gives JSON', async () => {
    const { status, stdout } = await cli('check', '--json', 'a.xml', 'b.xml');
    const { ok, faults } = JSON.parse(stdout);
    assert.deepEqual([status, ok, brief(faults)], [1, false, ['a.xml:13 out-of-range', 'b.xml:8 collision']]);
    assert.match(faults[0].message, /index 500 of 198.51.100.1\/32 is beyond the SRGB of 192.0.2.2 \(b.xml\)/);
    const { path: where, ...winner } = faults[1].winner;
    assert.deepEqual(winner, { target: '192.0.2.1/32', sid: 1, file: 'a.xml', line: 8 });
    assert.match(where, /connected-prefix-sid\[prefix='192.0.2.1\/32'\]/);
    assert.equal(faults[1].loser.target, '192.0.2.2/32');
    assert.equal((await cli('check', '--no-domain', 'a.xml', 'b.xml')).status, 0);
  });

  it('names the cause where a file is not what it seems', async () => {
    const address = '{ "ip": "192.0.2.1", "prefix-length": "32" }';
    const faults = await check({
      'lab.yaml': fs.readFileSync(fixture('labs/mrt.yaml')),
      'flow.yaml': '{ igp: isis, nodes: [A, B], links: [[A, B]] }',
      'other.yaml': 'interfaces:\n  interface: []',
      'fan.yang': '// A fan.\nmodule fan { }',
      'fenced.json': '```json\n{}\n```',
      'indent.xml': '<interfaces>\n\u00a0\u00a0\n</interfaces>',
      'space.json': '{"interfaces":\u00a0{}}',
      'case.json': `{"interfaces": {"interface": [{"name": "lo", "type": "iana-if-type:other", "ipv4": {"address": [${address}]}}]}}`,
    });
    const causes = [
      /this is a lab file/,
      /this is a lab file/,
      /YAML/,
      /a YANG module/,
      /Markdown fence/,
      /text "\\u00a0"/,
      /found "\\u00a0/,
      /a JSON number/,
    ];
    assert.equal(faults.length, causes.length, JSON.stringify(faults));
    causes.forEach((cause, at) => assert.match(faults[at].message, cause));
    assert.equal(faults[5].line, 2);
  });

  it('exits with 2 without a file', async () => assert.equal((await cli('check')).status, 2));

  it('compares labels as indexes, lets anycast be, and finds a prefix with two indexes', async () => {
    const absolute = '<value-type>absolute</value-type>';
    const faults = await check({
      a: rfc.wrap(rfc.srgb([16000, 16999]), rfc.connected('10.0.0.1/32', 16007, absolute)),
      anycast: rfc.wrap(rfc.srgb([20000, 20004], [30000, 30999]), rfc.connected('10.0.0.1/32', 30002, absolute)),
      server: rfc.wrap(rfc.srgb([16000, 16999]), rfc.mappings(rfc.entry('10.0.0.0/32', 100, 5))),
    });
    assert.deepEqual(brief(faults), ['server:1 prefix-conflict']);
    assert.match(faults[0].message, /10.0.0.1\/32 has both index 7 and index 101; 7 wins/);
  });

  it('audits the SIDs of the MRT trees too', async () => {
    const trees = (blue) =>
      `${rfc.wrap(rfc.srgb([16000, 16999]))}<topology xmlns="urn:sr-agent:yang:sr-agent-topology">` +
      `<mrt><red-sid>901</red-sid>\n<blue-sid>${blue}</blue-sid></mrt></topology>`;
    assert.deepEqual(brief(await check({ a: trees(902), b: trees(903) })), ['b:2 prefix-conflict']);
  });

  it('has the rules of the engine, and the other model set', async () => {
    const overlap = rfc.wrap(rfc.srgb([16000, 16999]), '\n', rfc.srlb([16500, 17000]));
    const collision = draft.wrap(
      draft.srgb([16000, 16999]),
      draft.mappings(draft.entry('10.0.0.1/32', 1), `\n${draft.entry('10.0.0.2/32', 1)}`),
    );
    const [first, second] = await check({ overlap, collision });
    assert.match(`${first.line} ${first.message}`, /^2 SRLB 16500-17000 overlaps SRGB/);
    assert.match(second.message, /--models/);
    assert.deepEqual(brief(await check({ collision }, { models: 'draft' })), ['collision:2 collision']);
  });

  it('goes on after a refusal of the engine', async () => {
    const entries = [
      ['255.255.255.0/24', 1, 2],
      ['10.0.0.1/32', 5, 0],
      ['10.0.0.2/32', 6],
      ['10.0.0.3/32', 6],
      ['10.0.0.4/32', 'x'],
    ];
    const text = rfc.wrap(rfc.srgb([16000, 16999]), rfc.mappings(...entries.map((each) => `\n${rfc.entry(...each)}`)));
    const expected = ['2 invalid-value', '3 invalid-value', '5 collision', '6 invalid-value'];
    assert.deepEqual(
      brief(await check({ text })),
      expected.map((fault) => `text:${fault}`),
    );
  });

  it('gives lines in JSON too, which may have comments', async () => {
    const text = '/* two\nlines */ { "ietf-routing:routing": { // "\n    "router-id": "//x",\n    "color": 1\n  }\n}\n';
    assert.deepEqual(brief(await check({ text })), ['text:3 invalid-value', 'text:4 unknown-element']);
  });

  it('names the cause where a file is no configuration', async () => {
    const faults = await check({
      empty: '\n',
      cut: A.slice(0, 300),
      latin: Buffer.from(`${A}<!-- é -->`, 'latin1'),
      refusal: '<rpc-reply><rpc-error><error-tag>access-denied</error-tag></rpc-error></rpc-reply>',
      yaml: 'routing:\n  router-id: 192.0.2.1\n',
    });
    assert.deepEqual(
      faults.map(({ file }) => file),
      ['empty', 'cut', 'latin', 'refusal', 'yaml'],
    );
    assert.match(faults[2].message, /not valid UTF-8/);
  });
});

describe('files as people save them', () => {
  const start = starter();
  const NC = 'xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"';
  const forms = (xml) => ({
    bom: `\uFEFF${xml}`,
    utf16: Buffer.from(`\uFEFF<?xml version="1.0" encoding="UTF-16"?>${xml}`, 'utf16le'),
    latin1: Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?><!-- Zürich -->${xml}`, 'latin1'),
    crlf: xml.replaceAll('\n', '\r\n'),
    comments: xml.replaceAll('<prefix>', '<!-- <prefix> --><prefix>'),
    reply: `<?xml version="1.0"?><rpc-reply message-id="1" ${NC}><data>${xml}</data></rpc-reply>`,
    framed: `<rpc-reply message-id="1" ${NC}><data>${xml}</data></rpc-reply>\n]]>]]>\n`,
    config: `<config>${xml}</config>`,
    data: `<data ${NC}>${xml}</data>`,
    several: `<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"/>${xml}`,
  });

  it('give check the same faults, on the same lines', async () => {
    const faults = await check({ clean: FAULTY, ...forms(FAULTY) }, { domain: false });
    const of = (name) => faults.filter(({ file }) => file === name).map(({ line, path, kind }) => [line, path, kind]);
    assert.equal(of('clean').length, 4);
    for (const name of Object.keys(forms(''))) assert.deepEqual(of(name), of('clean'), name);
  });

  it('give --config the same configuration', async () => {
    const { utf16, framed } = forms(A);
    const configs = [A, utf16, framed].map(async (contents) => {
      const configFile = path.join(tempDir(), 'router.xml');
      fs.writeFileSync(configFile, contents);
      return (await (await start.node({ configFile })).client.getConfig()).dataXml;
    });
    const [clean, ...others] = await Promise.all(configs);
    assert.match(clean, /198.51.100.1/);
    assert.deepEqual(others, [clean, clean]);
  });
});

describe('sr-agent export', () => {
  const start = starter();

  it('prints what a running node has stored, in forms that start an equal node', async () => {
    const config = A + fs.readFileSync(fixture('schema/access.both.xml'), 'utf8');
    const { client, dataDir } = await start.node({ config });
    await client.editConfig(rfc.wrap(rfc.mappings(rfc.entry('2001:db8::/64', 7, 3))));
    const stored = (await client.getConfig()).data;
    for (const [flags, first] of [
      [[], /^<config .*\n<nacm .*\n {2}</],
      [['--json'], /^\{\n {2}"/],
    ]) {
      const { status, stdout, stderr } = await cli('export', '--data-dir', dataDir, ...flags);
      assert.deepEqual([status, stderr], [0, '']);
      assert.match(stdout, first);
      assert.deepEqual((await (await start.node({ config: stdout })).client.getConfig()).data, stored);
    }
  });

  it('says so where there is no node, and makes nothing there', async () => {
    const directory = tempDir();
    const { status, stdout, stderr } = await cli('export', '--data-dir', directory);
    assert.deepEqual([status, stdout, fs.readdirSync(directory)], [1, '', []]);
    assert.match(stderr, /holds no configuration/);
  });
});
