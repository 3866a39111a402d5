/** Whole agents in several OSPF areas: what is refused, and what the models show. */
import assert from 'node:assert/strict';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';
import { interfaces, ns, ospf, routerId, settings } from './xml.js';

const BASE = interfaces({ lo: 'softwareLoopback', igp0: 'ethernetCsmacd' }) + routerId('192.0.2.1');
const BORDER = settings('<transit>true</transit><border-router/>');
const STUB = '<area-type>stub-area</area-type>';
const on = (name) => `<interfaces><interface><name>${name}</name></interface></interfaces>`;
const range = (prefix, more = '') => `<ranges><range><prefix>${prefix}</prefix>${more}</range></ranges>`;
const areas = (contents) =>
  ospf.instance(
    Object.entries(contents)
      .map(([number, content]) => ospf.area(content, `0.0.0.${number}`))
      .join('')
      .replaceAll('</areas><areas>', '') + ospf.sr(),
  );
const instanceOf = async (client) => (await rows(client, 'igp/instances/instance'))[0];

describe('the configuration of OSPF areas', () => {
  const start = starter(after);
  let client;
  const load = (config) => client.copyConfig(BASE + config, 'running');
  before(async () => ({ client } = await start.node()));

  for (const [what, config, message] of [
    ['a border router without transit', settings('<border-router/>'), /needs \/igp\/transit/],
    ['an interface in two areas', areas({ 0: on('igp0'), 1: on('igp0') }), /igp0 is in area 0\.0\.0\.0 too/],
    ['ranges of a listener', areas({ 1: range('10.0.0.0/8') }), /only a border router follows an area's ranges/],
    ['a default cost of a listener', areas({ 1: `${STUB}<default-cost>3</default-cost>` }), /area's default-cost/],
    ['a range of the other family', BORDER + areas({ 1: range('2001:db8::/32') }), /no IPv4 prefix/],
    [
      'a cost of a hidden range',
      BORDER + areas({ 1: range('10.0.0.0/8', '<advertise>false</advertise><cost>1</cost>') }),
      /has no cost/,
    ],
    ['LSInfinity', BORDER + areas({ 1: `${STUB}<default-cost>16777215</default-cost>` }), /means unreachable/],
    ['a virtual link', BORDER + areas({ 1: '<virtual-links/>' }), /ends no virtual link/],
  ]) {
    it(`refuses ${what}`, () => assert.rejects(load(config), message));
  }

  it('keeps /igp/border-router while an area needs it', async () => {
    await load(BORDER + areas({ 0: on('lo'), 1: `${STUB}<summary>false</summary>` }));
    await assert.rejects(client.editConfig(settings('<border-router nc:operation="delete"/>')), /area's summary/);
  });

  it('says for each area why it is blind, and that a border router has no backbone', async () => {
    await load(BORDER + areas({ 1: on('igp0'), 2: on('lo'), 3: '' }));
    await until(async () => {
      const { blind, fault, areas } = await instanceOf(client);
      assert.equal(blind.length, 2);
      assert.match(blind[0], /^in area 0\.0\.0\.1, on igp0, the interface is /);
      assert.equal(blind[1], 'in area 0.0.0.3, it has no interface');
      assert.match(fault, /no border router, and passes nothing on: it is not in the backbone/);
      assert.deepEqual(new Set(areas.area.map(({ role }) => role)), new Set(['listener']));
    });
  });
});

for (const models of ['rfc', 'draft']) {
  describe(`an area border router in the ${models} set`, function () {
    this.timeout(60_000);
    const start = starter(after);
    let lab, a, b;
    before(async () => {
      const links = 'links: [[A, B], { between: [B, C], area: 1 }]';
      lab = await start.lab(`{ igp: ospf, models: ${models}, areas: { 1: nssa }, nodes: { A:, B:, C: }, ${links} }`);
      [a, b] = await Promise.all([lab.client('A'), lab.client('B')]);
    });

    it('shows its areas, and the database of each', async () => {
      const { areas, blind } = await instanceOf(b);
      assert.deepEqual(
        [blind, areas.area.map(({ id, type, role, translator }) => [id, type, role, translator])],
        [
          undefined,
          [
            ['0.0.0.0', 'normal', 'border-router', undefined],
            ['0.0.0.1', 'nssa', 'border-router', 'elected'],
          ],
        ],
      );
      assert.ok(areas.area.every((area) => Number(area['passed-on']) > 0));
      if (models === 'rfc') {
        const path = 'routing/control-plane-protocols/control-plane-protocol/ospf/areas/area/statistics';
        const counts = (each) => [each['abr-count'], each['asbr-count'], each['ar-nssa-translator-event-count']];
        assert.deepEqual((await rows(a, path)).map(counts), [['1', '1', undefined]]);
        assert.deepEqual((await rows(b, path)).map(counts).at(-1), ['0', '0', '1']);
      } else {
        const path = 'routing-state/routing-instance/routing-protocols/routing-protocol/ospf/instance/database';
        const [[ofOne], [ofSeveral]] = [await rows(a, path), await rows(b, path)];
        assert.deepEqual([ofOne.area, ofOne.lsa.length > 0, ofSeveral.lsa], [undefined, true, undefined]);
        assert.deepEqual(
          ofSeveral.area.map((area) => [area['area-id'], area.lsa.length > 0]),
          ['0.0.0.0', '0.0.0.1'].map((id) => [id, true]),
        );
      }
    });

    it('gives a label that is swapped towards it, and no conflict', async () => {
      const entry = (await rows(a, 'label-table/entry')).find(({ label }) => label === '16003');
      assert.deepEqual([entry['next-hop'].labels, await rows(a, 'sids/conflicts/conflict')], ['16003', []]);
    });

    if (models !== 'rfc') return;
    it('is blind to just the area whose link is down', async () => {
      const link = '<interface><name>to-C</name><enabled>false</enabled></interface>';
      await b.editConfig(`<interfaces ${ns('ietf-interfaces')}>${link}</interfaces>`);
      await until(async () => {
        assert.equal((await instanceOf(b)).blind, 'in area 0.0.0.1, on to-C, the interface is down');
        assert.ok(!(await rows(a, 'label-table/entry')).some(({ label }) => label === '16003'));
      });
    });
  });
}
