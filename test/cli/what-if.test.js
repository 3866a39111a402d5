/** What-if and `show topology --lab`, against labs that run. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { connect } from '#dist/agent/index.js';
import { answerOfNode } from '#dist/cli/what-if/node.js';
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
    const wrong = answerOfNode(await lab.client('A'), { failLinks: [{ from: 'A', to: 'E' }] });
    await assert.rejects(wrong, /A has no link to E, only to B, D/);
    await fails(['what-if', ...node, '--fail-link', 'A', 'core.pcap'], 2, /--fail-link takes 2 values/);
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
    const failLinks = [
      { from: 'B', to: lab.node('C').routerId },
      { from: 'C', to: 'E' },
    ];
    const { effects } = await answerOfNode(await lab.client('A'), { failLinks });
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

  // Each is in the form that the command writes. If the same comes back, that runs and is the same network.
  const labWith = (top, parts) =>
    top +
    `
nodes:
  A:
    router-id: 192.0.2.1
    index: 5000
    srgb: [16000-16099, 20000-29999]
    prefixes: { 198.51.100.1/32: 150, 203.0.113.0/24: { index: 151, metric: 7, last-hop-behavior: no-php } }
    $A
  B:
    router-id: 192.0.2.2
    srlb: [30000-30009, 31000-31009]
    prefixes: { 192.0.2.2/32: { index: 2, last-hop-behavior: explicit-null } }
    $B
  C: { router-id: 192.0.2.3, index: 3, prefixes: { 198.51.100.1/32: 150, 198.51.100.3/32: 2 }, $C }
  $D
links:
  - { between: [A, B], metrics: { A: 5, B: 15 }, adjacency-sids: { B: 31005 }, $NEAR }
  - { between: [A, B], metric: 15, protected: true, adjacency-sids: { B: 30000 }, $NEAR }
  - { between: [B, C], adjacency-sids: { B: 30001 }, $FAR }
  $MORE
`.replace(/\$(\w+)/g, (_, name) => parts[name] ?? '');
  const mapping = 'mappings: { 192.0.2.4/32: { index: 70, range: 4 } }';
  const level1 = 'level: 1, area: "49.0002"';
  const LABS = {
    static: labWith('igp: static', {
      C: 'overload: true',
      MORE: `\nlans: [{ between: [A, B, C], metrics: { A: 30, B: 10, C: 10 }, adjacency-sids: { B: { A: 30002, C: 30003 } } }]`,
    }),
    isis: labWith('igp: isis', {
      A: 'system-id: 1920.0000.2001\n    level: 2',
      B: 'system-id: 0000.0000.0002\n    level: both\n    area: "49.0002"\n    leak: true',
      C: `system-id: 1920.0000.2003, ${level1}, ${mapping}`,
      D: `D: { router-id: 192.0.2.4, system-id: 1920.0000.2004, ${level1}, segment-routing: false, overload: true }`,
      NEAR: 'level: 2',
      FAR: 'level: 1',
      MORE: '- { between: [C, D], level: 1 }',
    }),
    ospf: labWith('igp: ospf\nareas: { 1: stub }', { C: `overload: true, ${mapping}`, FAR: 'area: 1' }),
  };

  it('writes the lab that a node is in, whatever the IGP', async () => {
    const roundTrip = async ([igp, yaml]) => {
      const lab = await start.lab(yaml);
      const client = await lab.client('B');
      const written =
        igp === 'isis'
          ? parse(await output(['show', 'topology', '--lab', '--data-dir', lab.node('B').dataDir]))
          : JSON.parse((await client.rpc(`<get-lab ${AUDIT}/>`)).data.lab);
      assert.deepEqual(written, parse(yaml));
      // The router ids are not on loopback, and the replies must still arrive.
      const ping = '<ping xmlns="urn:sr-agent:yang:sr-agent-oam"><prefix>192.0.2.1/32</prefix><count>1</count></ping>';
      const { data } = await client.rpc(ping);
      assert.match(`${data.success} ${data.request.responder}`, /^true 127\./);
    };
    await Promise.all(Object.entries(LABS).map(roundTrip));
  });
});
