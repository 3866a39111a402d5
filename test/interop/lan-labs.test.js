/** Labelled packets across a lab's LAN. The labs start together, as each waits for its election. */
import assert from 'node:assert/strict';
import { becomes, call, list, setEnabled } from '../oam/support.js';
import { labelEntry, topology, tunnelState, xml } from '../paths/netconf.js';
import { starter } from '../support/node.js';
import { rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const LABS = [
  ['static', 'rfc'],
  ['isis', 'draft'],
  ['ospf', 'rfc'],
  ['ospfv3', 'draft'],
];

/** Around the LAN, the only way from A is over E. */
const network = (igp, models) => `
igp: ${igp}
models: ${models}
mrt: true
nodes:
  A:
    tunnels:
      via-C: { segments: [{ adjacency: C }], egress: C, monitoring: { multiplier: 20 } }
      across: { segments: [B, { adjacency: ${igp === 'ospfv3' ? 'C' : '192.0.2.3'} }], egress: C }
      unclear: { segments: [{ adjacency: office }], egress: C }
  B: { last-hop-behavior: no-php }
  C: { srgb: 20000-27999, last-hop-behavior: no-php, prefixes: { 2001:db8::3/128: 103 } }
  E:
lans:
  - between: [A, B, C]
    name: office
    subnet: 192.0.2.0/29
    bfd: { interval: 100000, multiplier: 5 }
    protected: true
    ${igp === 'static' ? '' : 'priorities: { B: 100, A: 0 }'}
links: [{ between: [A, E], metric: 50 }, [E, B], [E, C]]
`;

describe('a LAN in a lab', function () {
  this.timeout(60_000);
  const start = starter(after);
  let labs;
  const ways = (hops) => list(hops).map((hop) => `${hop.interface} ${hop.address} ${list(hop.labels)}`.trim());
  const waysOf = async (client, label, kind = 'next-hop') => ways((await labelEntry(client, label))?.[kind]);
  const toNeighbor = (igp, number) => `office ${igp === 'ospfv3' ? 'fe80::' : '192.0.2.'}${number}`;
  const inEach = (test) =>
    Promise.all(
      labs.map(async (lab, at) =>
        test(lab, await lab.client('A'), LABS[at][0]).catch((error) => assert.fail(`${LABS[at][0]}: ${error.stack}`)),
      ),
    );
  const pings = (client, target) =>
    until(async () => {
      const { data } = await call(client, 'ping', `${target}<count>1</count>`);
      assert.equal(data.success, 'true', JSON.stringify(data));
    });

  before(async () => (labs = await Promise.all(LABS.map((each) => start.lab(network(...each))))));

  it('is ready with a label and a next hop for each neighbour, and the elected router that the file chose', () =>
    inEach(async (lab, a, igp) => {
      assert.deepEqual(await Promise.all([15001, 15002, 16002, 16003].map((label) => waysOf(a, label))), [
        [toNeighbor(igp, 2)],
        [toNeighbor(igp, 3)],
        ['office 192.0.2.2 16002'],
        ['office 192.0.2.3 20003'],
      ]);
      if (igp !== 'ospf') {
        const hop = igp === 'static' ? '192.0.2.3' : 'fe80::3';
        const route = (await rows(a, 'topology/routes/route')).find(({ prefix }) => prefix === '2001:db8::3/128');
        assert.deepEqual([await waysOf(a, 16103), route['next-hop'].address], [[`office ${hop} 20103`], hop]);
      }
      if (igp === 'static') return;
      const interfaces = await rows(await lab.client('B'), 'igp/instances/instance/interfaces/interface');
      assert.equal(interfaces.find(({ name }) => name === 'office').role, igp === 'isis' ? 'dis' : 'dr');
    }));

  it('carries pings and a monitor over adjacencies, which must name their neighbour', () =>
    inEach(async (lab, a, igp) => {
      for (const name of ['via-C', 'across']) await pings(a, `<tunnel>${name}</tunnel>`);
      if (igp !== 'ospf') await pings(a, '<prefix>2001:db8::3/128</prefix>');
      assert.equal((await tunnelState(a, 'via-C'))['oper-state'], 'up');
      assert.match(
        (await tunnelState(a, 'unclear'))['down-detail'],
        /office of A is a LAN; name the neighbor, such as B/,
      );
    }));

  it('has backups that keep off the LAN', () =>
    inEach(async (lab, a) => {
      for (const label of [15002, 16003])
        await until(async () => assert.match((await waysOf(a, label, 'backup')).join(), /^to-E [^,]*,?\d*$/));
    }));

  it('takes labels from the SRLB for neighbours that have none configured, and advertises them', () =>
    inEach(async (lab, a, igp) => {
      if (igp === 'static') return;
      const b = await lab.client('B');
      await b.editConfig(
        topology({ 'local-node': { link: { interface: 'office', 'segment-routing': { $: 'delete' } } } }),
      );
      await until(async () => {
        const leased = (await rows(b, 'sids/local-sids/local-sid')).filter(({ target }) => target.includes('@'));
        assert.equal(leased.length, 2);
        const label = list((await tunnelState(a, 'across'))['next-hop'].labels).at(-1);
        assert.ok(leased.some((each) => each.label === label));
        assert.deepEqual(await waysOf(b, label), [toNeighbor(igp, 3)]);
      });
      await pings(a, '<tunnel>across</tunnel>');
    }));

  it('loses only the neighbour whose session fails', () =>
    inEach(async (lab, a, igp) => {
      await setEnabled(lab.client('C'), 'office', false);
      await until(async () => assert.doesNotMatch((await waysOf(a, 16003)).join(), /192\.0\.2\.3|^$/));
      assert.deepEqual(await waysOf(a, 15001), [toNeighbor(igp, 2)]);
      await pings(a, `<prefix>${lab.node('C').routerId}/32</prefix>`);
      if (igp !== 'static')
        await until(() => assert.rejects(lab.ready(0), /the neighbour C on office: it is not heard, on A/));
      // An IGP would take seconds to elect again.
      if (igp !== 'static') return;
      await setEnabled(lab.client('C'), 'office', true);
      await until(async () => assert.deepEqual(await waysOf(a, 15002), ['office 192.0.2.3']));
    }));

  it('says that a static link’s SID without a neighbour is not used, and refuses a LAN with a node’s name', async () => {
    const a = await labs[0].client('A');
    const sids = { 'adjacency-sid': { 'adj-sids': { value: 15500, 'value-type': 'absolute' } } };
    await a.editConfig(topology({ 'local-node': { link: { interface: 'office', 'segment-routing': sids } } }));
    assert.match((await rows(a, 'sids/local-sids'))[0].fault, /15500 of office is not used: on a LAN, it must name/);
    await assert.rejects(a.editConfig(topology({ lan: { name: 'B' } })), { message: /B is the name of a node/ });
    const farEnd = { 'remote-address': labs[0].node('C').routerId, address: '192.0.2.2' };
    const link = { 'udp-lan': { 'far-end': farEnd } };
    await assert.rejects(
      a.editConfig(xml({ 'interfaces:interfaces': { interface: { name: 'office', 'links:link': link } } })),
      {
        path: /udp-lan$/,
        message: /both have 192.0.2.2/,
      },
    );
  });

  it('names a neighbour’s address that the link does not list', async () => {
    const lab = labs[2];
    const a = await lab.client('A');
    const farEnd = { 'remote-address': lab.node('B').routerId, $: 'replace' };
    const link = { 'udp-lan': { 'far-end': farEnd } };
    await a.editConfig(xml({ 'interfaces:interfaces': { interface: { name: 'office', 'links:link': link } } }));
    const fault = `on office, ${lab.node('B').routerId} has the address 192.0.2.2, which no far-end of the link lists`;
    await becomes(async () => (await rows(a, 'igp/instances/instance'))[0], { fault });
  });

  it('names an address that is listed under the wrong far end, which would take the packets of another', async () => {
    const swap = async (lab, address) => {
      const [a, b, c] = [await lab.client('A'), lab.node('B').routerId, lab.node('C').routerId];
      const farEnds = [
        { 'remote-address': b, $: 'replace', address: `${address}3` },
        { 'remote-address': c, $: 'replace', address: `${address}2` },
      ];
      const link = { 'udp-lan': { 'far-end': farEnds } };
      await a.editConfig(xml({ 'interfaces:interfaces': { interface: { name: 'office', 'links:link': link } } }));
      return [async () => JSON.stringify(await rows(a, 'igp/instances/instance')), a, b, c];
    };
    const [[ofIsis, , isisB, isisC], [ofOspf, ospfA, b, c]] = await Promise.all(
      [labs[1], labs[2]].map((lab) => swap(lab, '192.0.2.')),
    );
    const says = (state, text) => until(async () => assert.ok((await state()).includes(text), await state()));
    await says(ofIsis, `has the address 192.0.2.2, which far-end ${isisC} lists, but it is far-end ${isisB}`);
    await says(ofOspf, `far-end ${b} sends from 192.0.2.2, which belongs to far-end ${c}`);
    await until(async () => assert.deepEqual(await rows(ospfA, 'igp/instances/instance/neighbors/lan-neighbor'), []));
  });

  it('sends nothing to a static LAN over a link with one far end', async () => {
    const a = await labs[0].client('A');
    const udp = { 'local-address': labs[0].node('A').routerId, 'remote-address': labs[0].node('B').routerId };
    const office = { name: 'office', 'links:link': { $: 'replace', udp } };
    await a.editConfig(topology({ 'local-node': { link: { interface: 'office', bfd: { $: 'delete' } } } }));
    await a.editConfig(xml({ 'interfaces:interfaces': { interface: office } }));
    await until(async () => assert.match((await waysOf(a, 16003)).join(), /^to-E /));
  });
});
