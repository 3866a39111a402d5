/** What-if and `show topology --lab`, against labs that run. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { connect } from '#dist/agent/index.js';
import { Accounts } from '#dist/management/accounts/index.js';
import { isisFrame, pcap } from '../capture/files.js';
import { isis, systemIdOf } from '../igp/wire.js';
import { list, setEnabled, tunnelOf } from '../oam/support.js';
import { starter } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';
import { until } from '../support/until.js';
import { commandLine } from './support.js';

const AUDIT = 'xmlns="urn:sr-agent:yang:sr-agent-audit"';
const topologyOf = async (lab, name, inside) =>
  (await (await lab.client(name)).get(`<topology xmlns="urn:sr-agent:yang:sr-agent-topology"><${inside}/></topology>`))
    .data.topology[inside];

const hiding = (path) => `<nacm xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-acm">
  <groups><group><name>guests</name><user-name>guest</user-name></group></groups>
  <rule-list><name>guests</name><group>guests</group><rule><name>hide</name><action>deny</action>
    <path xmlns:t="urn:ietf:params:xml:ns:yang:ietf-spring" xmlns:o="urn:sr-agent:yang:sr-agent-topology">${path}</path>
  </rule></rule-list></nacm>`;

describe('sr-agent what-if', function () {
  this.timeout(60_000);
  const start = starter(after);
  const { json, output, fails } = commandLine();
  let lab, node;

  before(async () => {
    lab = await start.lab(`
      igp: isis
      nodes:
        A:
          tunnels: { loose: { segments: [C] }, strict: { segments: [B, to-C] }, apart: { segments: [D] } }
        B:
        C:
        D:
        E:
      links: [[A, B], [B, C], { between: [C, D], metric: 25 }, [D, A], [C, E]]`);
    node = ['--data-dir', lab.node('A').dataDir];
  });

  it('prints the counts, the paths and the ranking', async () => {
    const text = await output(['what-if', '--fail-link', 'B', 'C', '--every-link', ...node]);
    assert.match(
      text,
      /^5 routers, 5 links, 20 paths\.\n\nIf the link from B to C fails:\n +0 paths break\n +8 paths move\n/,
    );
    assert.match(text, /^tunnel strict +broken +A > B > C +- +its adjacency from B to C fails$/m);
    assert.match(text, /^B +C +B > C \(10\) +B > A > D > C \(45\) +B$/m);
    assert.match(text, /^LINK +BROKEN +MOVED +NO REPAIR\nA D +12 +0 +12$/m);
  });

  it('refuses a wrong name, and an option that lacks a value', async () => {
    await fails(['what-if', ...node, '--fail-link', 'A', 'E'], 1, /A has no link to E, only to B, D/);
    await fails(['what-if', '--metric', 'A', 'B', '--json'], 2, /--metric takes 3 values/);
  });

  it('takes files before, between and after its options', async () => {
    const files = [1, 2, 3].map((number, _, all) => {
      const links = all.filter((far) => far !== number).map((far) => isis.link(`${systemIdOf(far)}.00`, 10));
      const file = path.join(tempDir(), 'router.pcap');
      fs.writeFileSync(file, pcap([isisFrame(isis.lsp(`${systemIdOf(number)}.00-00`, links))]));
      return file;
    });
    const [a, b, c] = [1, 2, 3].map(systemIdOf);
    const { effects } = await json([
      'what-if',
      files[0],
      '--fail-link',
      a,
      b,
      files[1],
      '--metric',
      a,
      c,
      '7',
      files[2],
    ]);
    assert.deepEqual(
      effects.moved.map(({ after }) => after),
      [
        { cost: 20, routers: [b, c, a] },
        { cost: 17, routers: [a, c, b] },
      ],
    );
  });

  it('tells an account nothing that it may not read', async () => {
    const admin = await lab.client('A');
    await admin.editConfig(hiding('/t:tunnel[t:name="apart"]'));
    await new Accounts(lab.node('A').dataDir).put('guest', { password: 'guest-password' });
    const guest = await connect({ ...lab.node('A').address, user: 'guest', password: 'guest-password' });
    const ask = (more) => guest.rpc(`<what-if ${AUDIT}><fail-node>B</fail-node>${more}</what-if>`);
    await assert.rejects(ask(''), { tag: 'access-denied' });
    assert.equal((await ask('<own-paths>false</own-paths>')).data.effects['own-count'], '0');
    await admin.editConfig(hiding('/o:topology'));
    await assert.rejects(ask('<own-paths>false</own-paths>'), { tag: 'access-denied' });
    await assert.rejects(guest.rpc(`<get-lab ${AUDIT}/>`), { tag: 'access-denied' });
    await guest.close();
  });

  it('predicts the routes and the tunnels that the lab has once the link is down', async () => {
    const routes = async () => {
      const all = new Map();
      for (const { name } of lab.nodes) {
        for (const route of list((await topologyOf(lab, name, 'routes')).route).filter(({ cost }) => cost))
          all.set(name + route.origin.node, `${route.cost} ${list(route['next-hop']).map(({ neighbor }) => neighbor)}`);
      }
      return all;
    };
    const { effects } = await json([
      'what-if',
      ...node,
      '--fail-link',
      'B',
      lab.node('C').routerId,
      '--fail-link',
      'C',
      'E',
    ]);
    const expected = await routes();
    for (const { from, to } of effects.broken) expected.delete(from + to);
    for (const { from, to, after } of effects.moved) expected.set(from + to, `${after.cost} ${after.routers[1]}`);
    assert.deepEqual([effects.counts.broken, effects.counts.moved], [8, 4]);
    assert.deepEqual(
      effects.own.map(({ name, effect }) => `${name} ${effect}`),
      ['strict broken', 'loose moved'],
    );

    for (const name of ['to-B', 'to-E']) await setEnabled(lab.client('C'), name, false);
    await until(async () => assert.deepEqual(await routes(), expected));
    const [loose, strict] = await Promise.all(['loose', 'strict'].map((name) => tunnelOf(lab.client('A'), name)));
    assert.deepEqual([loose.state['next-hop'].interface, strict.state['oper-state']], ['to-D', 'down']);
  });
});

describe('sr-agent show topology --lab', function () {
  this.timeout(90_000);
  const start = starter();
  const { output } = commandLine();

  const COMMON = `
nodes:
  A:
    srgb: [16000-16099, 20000-20999]
    prefixes: { 198.51.100.1/32: 150, 203.0.113.0/24: { index: 151, metric: 7, last-hop-behavior: no-php } }
  B: { router-id: 192.0.2.2, srlb: [30000-30009, 31000-31009], last-hop-behavior: explicit-null, $B }
  C: { prefixes: { 198.51.100.1/32: 150, 198.51.100.3/32: 1 }, $C }
  D: { overload: true, index: 5000, srgb: 40000-49999 }
  E: { router-id: 192.0.2.5, $E }
links:
  - { between: [A, B], metrics: { A: 5, B: 15 }, adjacency-sids: { B: 31005 } }
  - { between: [A, B], metric: 15, protected: true }
  - [A, D]
  - [D, B]
  - { between: [B, C], $FAR }
  - { between: [C, E], $FAR }
`;
  const labWith = (top, parts) => top + COMMON.replace(/\$(\w+)/g, (_, name) => parts[name] ?? '');
  const WITHOUT_SR = { C: 'mappings: { 192.0.2.5/32: { index: 70, range: 4 } }', E: 'segment-routing: false' };
  const LABS = {
    static: labWith('lans: [{ between: [A, B, D], metrics: { A: 30 } }]', { E: 'prefixes: { 2001:db8::5/128: 105 }' }),
    isis: labWith('igp: isis', { ...WITHOUT_SR, B: 'leak: true, system-id: 0000.0000.0002', FAR: 'level: 1' }),
    ospf: labWith('igp: ospf\nareas: { 1: stub }', { ...WITHOUT_SR, FAR: 'area: 1' }),
  };

  /** Each node's routes with their labels, and the blocks and links of the routers that it knows. */
  async function stateOf(lab) {
    const state = {};
    for (const { name, routerId } of lab.nodes) {
      const routes = list((await topologyOf(lab, name, 'routes')).route).filter(
        ({ prefix }) => !prefix.startsWith('198.18.'),
      );
      const hopOf = (hop) => `${hop.neighbor}:${hop.label}`;
      const linkOf = (link) => `${link.neighbor} ${link.metric} ${JSON.stringify(link['adjacency-sid'])}`;
      state[name] = {
        routerId,
        routes: routes
          .map((route) => `${route.prefix} ${route.cost} ${route.index} ${list(route['next-hop']).map(hopOf).sort()}`)
          .sort(),
        nodes: (await topologyOf(lab, name, 'database')).node
          .map((node) => [node.name, node.srgb, node.srlb, node.overload, list(node.link).map(linkOf).sort()].join(' '))
          .sort(),
      };
    }
    return state;
  }

  it('writes a lab with the same routers, metrics and labels, whatever the IGP', async () => {
    const roundTrip = async ([igp, yaml]) => {
      const first = await start.lab(yaml);
      const written = await output(['show', 'topology', '--lab', '--data-dir', first.node('B').dataDir]);
      assert.equal(parse(written).igp, igp);
      const second = await start.lab(written);
      await until(async () => assert.deepEqual(await stateOf(second), await stateOf(first)));
      // The router ids are another network's now, and the replies must still arrive.
      const ping = '<ping xmlns="urn:sr-agent:yang:sr-agent-oam"><prefix>192.0.2.2/32</prefix><count>1</count></ping>';
      const { data } = await (await second.client('A')).rpc(ping);
      assert.match(`${data.success} ${data.request.responder}`, /^true 127\./);
    };
    await Promise.all(Object.entries(LABS).map(roundTrip));
  });
});
