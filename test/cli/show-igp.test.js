import assert from 'node:assert/strict';
import { setEnabled } from '../oam/support.js';
import { starter } from '../support/node.js';
import { until } from '../support/until.js';
import { commandLine } from './support.js';

/** A, B and C share a LAN, on which C is elected. D is behind B, in another area or level, and has an SRGB of its own. */
const labOf = (igp, settings, behind) => `
igp: ${igp}
nodes: { A: , B: ${settings.B ?? ''}, C: , D: { srgb: 30000-30999, ${settings.D ?? ''} } }
lans: [{ between: [A, B, C], name: lan, subnet: 192.0.2.0/24, priorities: { C: 100 } }]
links: [{ between: [B, D], metric: 7, ${behind} }]
`;

const CASES = {
  isis: {
    lab: labOf('isis', { B: '{ level: both }', D: 'level: 1' }, 'level: 1'),
    ...{ instance: 'isis', near: 'level-2', far: 'level-1', role: 'dis', lan: 'pseudonode', route: 'level-2' },
  },
  ospf: {
    lab: labOf('ospf', {}, 'area: 1'),
    ...{ instance: 'ospf', near: '0.0.0.0', far: '0.0.0.1', role: 'dr', lan: 'network', route: 'inter-area' },
  },
  ospfv3: {
    lab: labOf('ospfv3', {}, 'area: 1'),
    ...{ instance: 'ospfv3-ipv4', near: '0.0.0.0', far: '0.0.0.1', role: 'dr', lan: 'e-network', route: 'inter-area' },
  },
};

describe('sr-agent show, on a LAN and across a border', () => {
  const start = starter(after);
  const { output, json } = commandLine();
  const labs = {};
  before(() => Promise.all(Object.keys(CASES).map(async (igp) => (labs[igp] = await start.lab(CASES[igp].lab)))));

  it('has a row for each next hop on a static LAN, and says why it has no advertisements', async () => {
    const lab = await start.lab('nodes: [A, B, C]\nlans: [{ between: [A, B, C], subnet: 192.0.2.0/24, bfd: true }]');
    const on = ['--data-dir', lab.node('A').dataDir];
    const [rows, routes, detail] = await Promise.all([
      json(['show', 'neighbors', ...on]),
      json(['show', 'routes', ...on]),
      output(['show', 'database', '--detail', ...on]),
    ]);
    assert.deepEqual(
      rows.map(({ address }) => address).sort(),
      routes.filter(({ local }) => !local).flatMap((route) => JSON.stringify(route).match(/192\.0\.2\.\d+/g)),
    );
    assert.match(detail, /^No IGP reaches another router\./);
  });

  for (const [igp, { instance, near, far, role, lan, route }] of Object.entries(CASES)) {
    it(`has the neighbours, interfaces, database and routes of ${igp}`, async () => {
      const on = (name) => ['--data-dir', labs[igp].node(name).dataDir];
      const rows = async (name, ...words) =>
        (await json(['show', ...words, ...on(name)])).filter((row) => row.instance === instance);
      const [neighbors, interfaces, database, detail, routes] = await Promise.all([
        rows('B', 'neighbors'),
        rows('B', 'interfaces'),
        rows('A', 'database', '--router', 'C'),
        rows('B', 'database', '--detail', '--router', 'D'),
        output(['show', 'routes', ...on('A')]),
      ]);

      const heard = Object.fromEntries(neighbors.map((row) => [row.name, row]));
      assert.deepEqual([heard.C.interface, heard.C.scopes, heard.C.role, heard.C.priority], ['lan', [near], role, 100]);
      assert.deepEqual([heard.D.interface, heard.D.scopes, heard.D.role], ['to-D', [far], undefined]);

      const has = Object.fromEntries(interfaces.map((row) => [row.name, row]));
      assert.deepEqual(
        [has.lan['network-type'], has.lan['designated-router'], has.lan.neighbors, has.lan.addresses[0]],
        ['broadcast', heard.C.id, 2, '192.0.2.2/24'],
      );
      assert.deepEqual(
        [has['to-D']['network-type'], has['to-D'].metric, has['to-D'].scopes],
        ['point-to-point', 7, [far]],
      );

      assert.deepEqual(new Set(database.map(({ router }) => router)), new Set([heard.C.id]));
      assert.equal(database.find(({ type, lifetime }) => type === lan && lifetime > 0).scope, near);

      const of = (kind) => detail.find((row) => row.kind === kind);
      assert.equal(of('router').details.srgb, '30000-30999');
      assert.deepEqual([of('link').details.metric, of('prefix-sid').details.index], ['7', '4']);

      // B swaps D's label, though it is B that advertises the prefix.
      assert.match(routes, new RegExp(`^127\\.\\d+\\.0\\.4/32 +${route} .* B +4 +lan +B +192.0.2.2 +16004$`, 'm'));
      assert.match(routes, new RegExp(`^127\\.\\d+\\.0\\.3/32 .* C +3 +lan +C +192.0.2.3 +pop$`, 'm'));
      assert.match(routes, /^192\.0\.2\.0\/24 +local /m);
    });
  }

  it('has each other member of a static LAN as a neighbour, with the state of its own session', async () => {
    const lab = await start.lab(
      '{ nodes: [A, B, C], lans: [{ between: A B C, bfd: { interval: 100000, multiplier: 10 } }] }',
    );
    await setEnabled(lab.client('B'), 'lan1', false);
    await until(async () => {
      const neighbors = await json(['show', 'neighbors', '--data-dir', lab.node('A').dataDir]);
      assert.deepEqual(
        neighbors.map(({ name, address, state }) => `${name} ${address} ${state}`),
        ['B 198.18.1.2 down', 'C 198.18.1.3 up'],
      );
    });
  });
});
