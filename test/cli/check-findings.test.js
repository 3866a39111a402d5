/** The audit's rules over configuration files. test/audit/rules/ has the rules' own cases. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { checkFiles } from '#dist/agent/check/index.js';
import { outcomeOf } from '#dist/cli/check.js';
import { routerId } from '../netconf/support.js';
import { run } from '../support/child.js';
import { CLI } from '../support/node.js';
import { draft, rfc } from '../support/sr-xml.js';
import { tempDir } from '../support/temp-dir.js';

const ANYCAST = '198.51.100.1';
const SRGB = [16000, 23999];

/** Router n has 192.0.2.n with index n, and an interface in 10.0.s.0/24 for each s of `subnets`. */
function isisRouter(n, subnets, { sr = true, transit = true, systemId = n, srgb = SRGB, anycast = false } = {}) {
  const iface = (name, type, ...address) => ({ name, type: `iana-if-type:${type}`, 'ietf-ip:ipv4': { address } });
  const hosts = [[`192.0.2.${n}`, n], ...(anycast ? [[ANYCAST, 99]] : [])];
  const interfaces = [
    iface('lo', 'softwareLoopback', ...hosts.map(([ip]) => ({ ip, 'prefix-length': 32 }))),
    ...subnets.map((s) => iface(`eth${s}`, 'ethernetCsmacd', { ip: `10.0.${s}.${n}`, 'prefix-length': 24 })),
  ];
  const isis = {
    'level-type': 'level-2',
    'system-id': `0000.0000.000${systemId}`,
    'area-address': ['49.0001'],
    interfaces: { interface: interfaces.map(({ name }) => ({ name, 'node-flag': name === 'lo' || undefined })) },
    'ietf-isis-sr-mpls:segment-routing': { enabled: sr },
  };
  const algorithm = 'ietf-segment-routing-common:prefix-sid-algorithm-shortest-path';
  const sids = hosts.map(([ip, index]) => ({ prefix: `${ip}/32`, algorithm, 'start-sid': index }));
  const srMpls = {
    srgb: { srgb: [{ 'lower-bound': srgb[0], 'upper-bound': srgb[1] }] },
    bindings: { 'connected-prefix-sid-map': { 'connected-prefix-sid': sids } },
  };
  const routing = {
    'router-id': `192.0.2.${n}`,
    'control-plane-protocols': {
      'control-plane-protocol': [{ type: 'ietf-isis:isis', name: `igp${n}`, 'ietf-isis:isis': isis }],
    },
    'ietf-segment-routing:segment-routing': { 'ietf-segment-routing-mpls:sr-mpls': srMpls },
  };
  const config = {
    'ietf-interfaces:interfaces': { interface: interfaces },
    'ietf-routing:routing': routing,
    'sr-agent-igp:igp': { transit, hostname: `R${n}` },
  };
  return JSON.stringify(config, undefined, 1);
}

function write(texts) {
  const cwd = tempDir();
  texts.forEach((text, at) => fs.writeFileSync(path.join(cwd, `r${at + 1}`), text));
  return cwd;
}

/** Each finding as its kind, its file, and the text of its line. */
async function check(texts, options) {
  const cwd = write(texts);
  const { faults, findings, unseen } = await checkFiles(
    texts.map((_, at) => path.join(cwd, `r${at + 1}`)),
    options,
  );
  assert.deepEqual(faults, []);
  const lineOf = ({ file, line }) =>
    line ? fs.readFileSync(file, 'utf8').split('\n')[line - 1].trim().slice(0, 24) : '';
  return [
    ...findings.map((finding) => `${finding.kind} ${path.basename(finding.file)} ${lineOf(finding)}`.trim()),
    ...unseen.map((text) => text.replaceAll(cwd + path.sep, '')),
  ];
}

describe('the findings of sr-agent check', () => {
  it('follows label paths over the subnets of an IGP, if no neighbour is missing', async () => {
    const [first, hole, last] = [isisRouter(1, [1]), isisRouter(2, [1, 2], { sr: false }), isisRouter(3, [2])];
    assert.deepEqual(await check([first, hole, last]), ['broken-label-path r2', 'sr-disabled r2 "ietf-isis:isis": {']);
    const auditor = isisRouter(4, [1, 7], { transit: false, srgb: [30000, 30999] });
    assert.deepEqual(await check([first, isisRouter(2, [1]), auditor]), []);
    assert.deepEqual(await check([first, hole]), [
      'sr-disabled r2 "ietf-isis:isis": {',
      'label paths were not followed in isis level-2: the neighbor on eth2 of r2 is in none of the files',
    ]);
  });

  it('follows the SIDs of a flexible algorithm by its definition', async () => {
    const router = (n, definition) => {
      const config = JSON.parse(isisRouter(n, [1]));
      const { bindings } =
        config['ietf-routing:routing']['ietf-segment-routing:segment-routing']['ietf-segment-routing-mpls:sr-mpls'];
      const sids = bindings['connected-prefix-sid-map']['connected-prefix-sid'];
      sids.push({ ...sids[0], algorithm: 'sr-agent-algorithms:flex-algo-128', 'start-sid': 100 + n });
      config['sr-agent-igp:igp']['flex-algo'] = [{ algorithm: 128, definition }];
      return JSON.stringify(config, undefined, 1);
    };
    const kindsWith = async (definition) =>
      (await check([router(1, definition), router(2)])).map((each) => each.split(' ')[0]);
    assert.deepEqual(await kindsWith({}), []);
    assert.deepEqual(await kindsWith({ 'metric-type': 'te' }), ['broken-label-path']);
    const astray = router(1).replace('"algorithm": 128', '"algorithm": 129, "definition": {}');
    assert.match((await check([astray, isisRouter(2, [1])])).join(), /^unlisted-algorithm r1/);
    assert.ok((await kindsWith(undefined)).includes('flex-algo-mismatch'));
  });

  it('judges ids, flags and blocks, also if no file allows transit', async () => {
    const common = { transit: false, anycast: true, systemId: 1 };
    assert.deepEqual(await check([isisRouter(1, [], common), isisRouter(2, [], { ...common, srgb: [20000, 27999] })]), [
      'duplicate-system-id r1 "ietf-isis:isis": {',
      'anycast-node-flag r1 {',
      'anycast-srgb-mismatch r2 "srgb": {',
      'srgb-mismatch r2 "srgb": {',
      'label paths were not followed in isis level-2: no router carries transit traffic',
    ]);
  });

  it('takes one file with a static topology for a domain', async () => {
    const node = (name) => `\n<node><name>${name}</name><router-id>192.0.2.2</router-id></node>`;
    const topology = `<topology xmlns="urn:sr-agent:yang:sr-agent-topology">${node('B')}${node('C')}</topology>`;
    const found = await check([draft.wrap(draft.srgb(SRGB)) + topology], { models: 'draft' });
    assert.deepEqual(found, ['duplicate-router-id r1 <node><name>B</name><rou']);
  });

  it('fails only under --strict, and not for what is acknowledged', async () => {
    const plain = `${rfc.wrap(rfc.srgb(SRGB))}\n${routerId('192.0.2.1')}`;
    const known =
      '<audit xmlns="urn:sr-agent:yang:sr-agent-audit"><acknowledgement><name>a</name>' +
      '<kind>duplicate-router-id</kind><reason>a spare</reason></acknowledgement></audit>';
    const cwd = write([plain, plain, plain + known]);
    const strict = await run([...CLI, 'check', '--strict', '--json', 'r1', 'r2'], { cwd });
    const { ok, files, ...result } = JSON.parse(strict.stdout);
    assert.deepEqual(
      [strict.status, ok, result.faults, result.findings.map(({ kind, line }) => [kind, line])],
      [1, false, [], [['duplicate-router-id', 2]]],
    );
    const lax = await outcomeOf(result, files, {});
    const excused = await outcomeOf(await checkFiles(['r1', 'r3'].map((name) => path.join(cwd, name))), files, {
      strict: true,
    });
    assert.deepEqual([lax.ok, excused.ok], [true, true]);
    assert.match(lax.text, /^r1:2: error duplicate-router-id: .*\n {2}Fix: /);
    assert.match(
      lax.text,
      /not followed.*\n.*ok: no faults in 2 files; the audit found 1 error, on which --strict would fail/,
    );
    assert.match(excused.text, /acknowledged error duplicate-router-id.*\n {2}Reason: a spare\n/);

    const sound = { ...result, findings: [] };
    assert.deepEqual(JSON.parse((await outcomeOf(sound, files, { json: true })).text), { ok: true, files, faults: [] });
    assert.doesNotMatch((await outcomeOf(sound, files, {})).text, /\n/);
  });
});
