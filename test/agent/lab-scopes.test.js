/** Labelled packets across a lab's areas and levels, and what a file may get wrong about those and about LANs. */
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { Additions } from '#dist/lab/additions.js';
import { AddressBlock } from '#dist/lab/addresses.js';
import { planLab } from '#dist/lab/file.js';
import { Horizons } from '#dist/lab/horizon.js';
import { parseYaml } from '#dist/lab/yaml.js';
import { call, setEnabled } from '../oam/support.js';
import { hops, labelEntry } from '../paths/netconf.js';
import { fixture, starter } from '../support/node.js';
import { until } from '../support/until.js';

const plan = (yaml) => planLab(parseYaml(yaml, 'lab.yaml'), AddressBlock.unclaimed());
const shipped = (name) => fs.readFileSync(fixture(`labs/${name}.yaml`), 'utf8');

describe('the shipped labs with border routers', function () {
  this.timeout(60_000);
  const start = starter();
  const LABS = [
    shipped('levels'),
    `models: draft\n${shipped('levels')}`,
    shipped('areas'),
    `models: draft\n${shipped('areas').replace(/^igp: ospf/m, 'igp: ospfv3')}`,
  ];

  it('swap one label across both borders, and say which SID a cut keeps away', async () => {
    const crosses = async (yaml) => {
      const lab = await start.lab(yaml);
      const [s, a] = await Promise.all([lab.client('S'), lab.client('A')]);
      const targets = ['<tunnel>to-D</tunnel>', ...(yaml.includes('db8') ? ['<prefix>2001:db8::4/128</prefix>'] : [])];
      for (const target of targets)
        await until(async () =>
          assert.equal((await call(s, 'ping', `${target}<count>1</count>`)).data.success, 'true'),
        );
      const entry = await labelEntry(a, 16004);
      assert.deepEqual(hops(entry['next-hop']), ['to-B:20004']);
      assert.ok(entry.packets > 0);
      await setEnabled(a, 'to-B', false);
      await until(() => assert.rejects(lab.ready(0), /the SID of D from a border router, on S/));
    };
    await Promise.all(LABS.map(crosses));
  });
});

describe('the scopes of a lab', () => {
  /** Each node with its scopes, its own first, and the nodes whose SIDs it waits for. */
  function scopesOf(yaml) {
    const lab = plan(yaml);
    const horizons = new Horizons(lab);
    return lab.nodes.map((node) => {
      const owners = horizons.of(node).map(({ owner }) => owner.name);
      return `${node.name} ${[...new Set([...node.scopes.home, ...node.scopes.all])]}: ${owners.sort().join('')}`;
    });
  }

  it('put a loopback into the backbone or the node’s one area, and cross no backbone that is in two parts', () => {
    const links = '[A, B], { between: [B, C], area: 1 }, { between: [C, D], area: 0.0.0.1 }, [D, E]';
    assert.deepEqual(scopesOf(`{ igp: ospf, nodes: [A, B, C, D, E], links: [${links}] }`), [
      'A 0.0.0.0: ABC',
      'B 0.0.0.0,0.0.0.1: ABC',
      'C 0.0.0.1: ABCDE',
      'D 0.0.0.0,0.0.0.1: CDE',
      'E 0.0.0.0: CDE',
    ]);
  });

  it('take a node’s levels from its links, and a link’s from its nodes, and leak only what is asked for', () => {
    const lab = (leak) =>
      `{ igp: isis, nodes: { A: { level: 1 }, B: { leak: ${leak} }, C: , D: }, links: [A B, B C, C D] }`;
    assert.deepEqual(scopesOf(lab(false)), [
      'A level 1: AB',
      'B level 1,level 2: ABCD',
      'C level 2: ABCD',
      'D level 2: ABCD',
    ]);
    assert.equal(scopesOf(lab('[127.100.0.4/30]'))[0], 'A level 1: ABD');
  });

  it('give each member of a LAN the levels that it runs, and a lane that no link of theirs has', () => {
    const nodes = '{ A: { level: 1 }, B: { level: both }, C: { level: 2, area: 49.0010 } }';
    const lans = '[{ between: [A, B, C], level: both }, [A, B]]';
    const lab = plan(`{ igp: isis, nodes: ${nodes}, links: [B C], lans: ${lans} }`);
    assert.deepEqual(
      lab.lans.map(({ members }) => [
        Number(members[0].localAddress.split('.')[2]),
        ...members.map(({ scopes }) => scopes.join()),
      ]),
      [
        [1, 'level 1', 'level 1,level 2', 'level 2'],
        [0, 'level 1', 'level 1'],
      ],
    );
    assert.equal(lab.nodes[2].scopes.areaAddress, '49.0010');
  });

  const ABC = 'nodes: [A, B, C]';
  for (const [igp, nodes, mistake, message] of [
    ['static', ABC, 'links: [[A, B, C]]', /more make a LAN, which goes under `lans`/],
    ['static', ABC, 'lans: [[A]]', /at least two nodes/],
    ['static', ABC, 'lans: [A, B, C]', /at least two nodes/],
    ['static', ABC, 'lans: [[A, B, A]]', /A is on this LAN twice/],
    ['static', ABC, 'lans: [[A, X]]', /there is no node "X"/],
    ['static', ABC, 'lans: [{ between: A B, name: C }]', /C is a node; give the LAN another name/],
    ['static', ABC, 'lans: [{ between: A B, name: lo }]', /A already has an interface lo/],
    ['static', ABC, 'lans: [{ between: A B C, subnet: 10.0.0.0/30 }]', /no room for 3 nodes/],
    ['static', ABC, 'lans: [{ between: A B, subnet: 2001:db8::/64 }]', /not an IPv4 subnet/],
    ['static', ABC, 'lans: [A B, { between: A B, subnet: 198.18.0.0/16 }]', /overlaps 198.18.1.0\/24 of lan1/],
    ['static', ABC, 'lans: [{ between: A B, priorities: { A: 1 } }]', /priorities are for the election/],
    ['static', ABC, 'links: [{ between: A B, area: 1 }]', /area needs `igp: ospf` or `igp: ospfv3`/],
    ['ospf', ABC, 'lans: [{ between: A B, priorities: { A: 0, B: 0 } }]', /elects no designated router/],
    ['ospf', ABC, 'lans: [{ between: A B, priorities: { C: 1 } }]', /"C" is not on this LAN/],
    ['ospf', ABC, 'links: [{ between: A B, area: 49.0001 }]', /"49.0001" is no OSPF area/],
    ['ospf', ABC, 'links: [{ between: A B, level: 1 }]', /level needs `igp: isis`/],
    ['ospf', ABC, 'multi-topology: true', /multi-topology needs `igp: isis`/],
    ['ospf', ABC, 'areas: { 1: stub }', /no link, LAN or node is in area 0.0.0.1/],
    ['ospf', ABC, 'areas: { 0: stub }', /the backbone must be normal/],
    ['ospf', 'links: [A B]', 'nodes: { A: { area: 1 }, B: }', /A has no link in area 0.0.0.1/],
    ['ospf', 'links: [{ between: A B, area: 1 }, { between: B C, area: 2 }]', ABC, /B is in the areas .* backbone/],
    ['isis', ABC, 'lans: [{ between: A B, priorities: { A: 128 } }]', /from 0 to 127/],
    ['isis', ABC, 'links: [{ between: A B, area: 49.0001 }]', /an area belongs to a node/],
    ['isis', ABC, 'links: [{ between: A B, level: 3 }]', /level must be 1, 2 or both/],
    ['isis', 'links: [A B]', 'nodes: { A: { area: 1 }, B: }', /"1" is no IS-IS area address/],
    ['isis', 'links: [A B]', 'nodes: { A: { leak: true }, B: }', /A is not in both levels/],
    ['isis', 'nodes: { A: { level: 1 }, B: { level: 2 } }', 'links: [A B]', /A is in level 1 and B in level 2/],
    ['isis', 'nodes: { A: { level: 2 }, B: }', 'links: [{ between: A B, level: 1 }]', /A is in level 2 only/],
    ['isis', 'nodes: { A: { level: 1, area: 49.0002 }, B: }', 'links: [A B]', /level 1 stays within an area/],
  ]) {
    it(`refuse ${mistake} with its line`, () => {
      const isNamed = (error) => error.message.startsWith('lab.yaml:3: ') && message.test(error.message);
      assert.throws(() => plan(`igp: ${igp}\n${nodes}\n${mistake}\n`), isNamed);
    });
  }
});

describe('a tunnel of a lab', () => {
  it('has the egress of a node that it names last, even beyond a border, and none for a prefix', () => {
    const tunnels = `{ near: { segments: [B] }, far: { segments: [C] }, prefix: { segments: ['$(B)/32'] } }`;
    const lab = plan(
      `{ igp: ospf, nodes: { A: { tunnels: ${tunnels} }, B: , C: }, links: [A B, { between: B C, area: 1 }] }`,
    );
    const added = new Additions(lab.nodes, new Horizons(lab), '.').of(lab.nodes[0]);
    assert.deepEqual(
      added.map(({ payload }) => JSON.parse(payload.json)['ietf-spring:tunnel'][0].egress),
      [2, 3, undefined],
    );
  });
});
