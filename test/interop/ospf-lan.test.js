/**
 * OSPF on a bridge with two FRR routers, b and c, which are at their defaults for link type and MTU. Two such networks
 * run side by side, and the tests run in order.
 *
 * - `auditor`: the agent has neither a type nor a priority. c is the designated router, and b has priority 0.
 * - `elected`: the agent is the designated router, and c its backup. d is on a point-to-point link of the agent.
 */
import assert from 'node:assert/strict';
import { advertise, circuit, interfaces, ospf, routerId, settings } from '../igp/xml.js';
import { Network } from '../support/namespaces.js';
import { starter } from '../support/node.js';
import { capture, startFrr } from '../support/peers.js';
import { rfc, rows } from '../support/sr-xml.js';
import { until } from '../support/until.js';

const INSTANCE = 'igp/instances/instance';
const AREA = 'routing/control-plane-protocols/control-plane-protocol/ospf/areas/area';
const INTERFACE = `${AREA}/interfaces/interface`;
const NUMBERS = { a: 1, b: 2, c: 3, d: 4 };
const BFD = '<bfd><enabled>true</enabled></bfd>';

const list = (value) => [value ?? []].flat();
const idOf = (name) => `192.0.2.${NUMBERS[name]}`;
const eventually = (check) => until(check, { timeout: 60_000, interval: 250 });

const frrConfig = (name, more) => `
  interface lo
   ip ospf area 0
  interface ${name === 'd' ? 'to-a' : 'lan'}
   ip ospf area 0
   ip ospf hello-interval 1
   ip ospf dead-interval 4
   ip ospf retransmit-interval 1
   ${more}
  router ospf
   ospf router-id ${idOf(name)}
   timers throttle lsa all 0
   capability opaque
   router-info area
   graceful-restart grace-period 90
   graceful-restart helper enable`;
/** The indexes collide with the agent's mappings, of which FRR knows nothing. */
const frrSr = (name) => ['segment-routing on', `segment-routing prefix ${idOf(name)}/32 index ${NUMBERS[name]}`];

const agentConfig = (links) =>
  interfaces({
    lo: 'softwareLoopback',
    ...Object.fromEntries(Object.keys(links).map((name) => [name, 'ethernetCsmacd'])),
  }) +
  routerId(idOf('a')) +
  rfc.wrap(rfc.srgb([16000, 16999]), rfc.srlb([15000, 15999]), rfc.connected('192.0.2.1/32', 1)) +
  rfc.wrap(rfc.mappings(...[2, 3, 4].map((index) => rfc.entry(`198.51.100.${index}/32`, index, 1)))) +
  ospf.instance(
    ospf.interfaces('<interface><name>lo</name></interface>', ...Object.values(links)) + ospf.sr(advertise('p')),
  );

describe('OSPF on a LAN with FRR', function () {
  this.timeout(120_000);
  const start = starter(after);
  const network = new Network();
  let auditor, elected;
  const inBoth = (check) => Promise.all([auditor, elected].map(check));

  async function startSite(ours, theirs) {
    const names = ['a', ...Object.keys(theirs)];
    const hosts = Object.fromEntries((await network.hosts(...names)).map((host) => [host.name, host]));
    await network.lan([...'abc'].map((name) => [hosts[name], [`10.0.0.${NUMBERS[name]}/24`]]));
    if (hosts.d) network.link(hosts.a, hosts.d, ['10.0.1.1/24'], ['10.0.1.4/24']);
    for (const name of names) hosts[name].sh(`ip address add ${idOf(name)}/32 dev lo`);
    const [packets, agent] = await Promise.all([
      capture(hosts.a, 'lan', 'proto ospf'),
      start.process({ host: hosts.a }),
    ]);
    const events = await (await agent.connect()).subscribe();
    const links = { lan: `<interface><name>lan</name>${ospf.fast}${ours}</interface>` };
    if (hosts.d) links['to-d'] = circuit('to-d', ospf.fast);
    await agent.client.editConfig(agentConfig(links));
    const frr = {};
    const site = { hosts, packets, agent, events, frr, theirs, rows: (path) => rows(agent.client, path) };
    // A designated router is never replaced, so the agent that is to be one is alone at first.
    if (ours.includes('<priority>'))
      await eventually(async () => assert.equal((await lanOf(site, INTERFACE)).state, 'dr'));
    for (const [name, more] of Object.entries(theirs)) {
      const daemons = {
        ...(more.includes('bfd') && { bfdd: '' }),
        ospfd: [frrConfig(name, more), ...frrSr(name)].join('\n '),
      };
      frr[name] = await startFrr(hosts[name], daemons, { restarts: true });
    }
    return site;
  }

  const lanOf = async (site, path) => (await site.rows(path)).find(({ name }) => name === 'lan');
  const neighbors = async (site) =>
    (await site.rows(`${INSTANCE}/neighbors/lan-neighbor`))
      .map(({ id, state, role }) => `${id} ${state} ${role}`)
      .sort();
  const srNode = (frr, name) =>
    frr.json('show ip ospf database segment-routing').srNodes.find(({ routerID }) => routerID === idOf(name));

  before(async () => {
    [auditor, elected] = await Promise.all([
      // As a helper, FRR 8.4 drops a restarting neighbor whose BFD session ends, so c has none.
      startSite(BFD, { b: 'ip ospf priority 0\n ip ospf bfd', c: '' }),
      startSite('<interface-type>broadcast</interface-type><priority>10</priority>', {
        b: 'ip ospf priority 0',
        c: '',
        d: 'ip ospf network point-to-point',
      }),
    ]);
  });
  after(() => network.close());

  it('finds out that it is on a LAN, and is not elected', async () => {
    await eventually(async () =>
      assert.deepEqual(await neighbors(auditor), ['192.0.2.2 2-way other', '192.0.2.3 full dr']),
    );
    const common = await lanOf(auditor, `${INSTANCE}/interfaces/interface`);
    assert.deepEqual(
      [common['network-type'], common.priority, common.role, common['designated-router']],
      ['broadcast', '0', 'other', '192.0.2.3'],
    );
    assert.match(auditor.agent.child.stderr, /"type":"broadcast".*interface changed its network type/);
  });

  it('is the designated router if it is told to, and FRR agrees', async () => {
    await eventually(async () => {
      assert.deepEqual(await neighbors(elected), ['192.0.2.2 full other', '192.0.2.3 full bdr']);
      const lan = await lanOf(elected, INTERFACE);
      for (const view of [lan, ...lan.neighbors.neighbor]) {
        const offices = ['dr-router-id', 'dr-ip-addr', 'bdr-router-id', 'bdr-ip-addr'].map((leaf) => view[leaf]);
        assert.deepEqual(offices, ['192.0.2.1', '10.0.0.1', '192.0.2.3', '10.0.0.3']);
      }
      assert.equal(lan.state, 'dr');
      const lsa = elected.frr.b.vtysh('show ip ospf database network 10.0.0.1');
      assert.match(lsa, /Network Mask: \/24/);
      assert.deepEqual(lsa.match(/(?<=Attached Router: )\S+/g), [...'abc'].map(idOf));
    });
    const changes = elected.events.received.filter(({ name }) => name === 'if-state-change');
    assert.deepEqual(changes.findLast(({ data }) => data.interface.interface === 'lan').data.state, 'dr');
  });

  it('gives FRR our routes and SIDs, and has its, straight across the LAN', () =>
    inBoth((site) =>
      eventually(async () => {
        for (const frr of [site.frr.b, site.frr.c]) {
          assert.deepEqual(
            frr.json('show ip ospf route')['192.0.2.1/32']?.nexthops.map(({ ip }) => ip),
            ['10.0.0.1'],
          );
          const [{ sid, inputLabel }] = srNode(frr, 'a').extendedPrefix;
          assert.deepEqual([sid, inputLabel], [1, 16001]);
        }
        const entries = await site.rows('label-table/entry');
        for (const name of 'bc') {
          const entry = entries.find(({ target }) => target === `${idOf(name)}/32`);
          assert.deepEqual(
            list(entry?.['next-hop']).map(({ address }) => address),
            [`10.0.0.${NUMBERS[name]}`],
          );
        }
        const [{ fault, blind }] = await site.rows(INSTANCE);
        assert.deepEqual([fault, blind], [undefined, undefined]);
      }),
    ));

  it('has a BFD session with each neighbor, adjacent or not', () =>
    eventually(async () => {
      const sessions = (await auditor.rows('bfd/session')).map(({ destination, state }) => `${destination} ${state}`);
      assert.deepEqual(sessions.sort(), ['10.0.0.2 up', '10.0.0.3 down']);
    }));

  /** Of our router-LSA, as b has it. */
  const ourSequence = ({ frr }) =>
    /LS Seq Number: (\w+)/.exec(frr.b.vtysh('show ip ospf database router 192.0.2.1'))[1];

  /** Help is refused, or ends, while a change of the topology is on its way. */
  const settled = (site) =>
    eventually(async () => {
      if (site.frr.d) assert.match(site.frr.b.vtysh('show ip ospf database router 192.0.2.1'), /Router ID: 192.0.2.4/);
      const all = (await site.rows(INTERFACE)).flatMap(({ neighbors }) => list(neighbors?.neighbor));
      assert.deepEqual(
        all.map(({ statistics }) => statistics['nbr-retrans-qlen']),
        Object.keys(site.frr).map(() => '0'),
      );
    });

  /** The restarter is away for longer than the dead interval, and its conflict is looked for all the time. */
  async function restart(site, name, { regainsSr }) {
    const { events, frr, theirs } = site;
    const hasConflict = async () =>
      (await site.rows('sids/conflicts/conflict')).some(
        ({ loser }) => loser.target === `198.51.100.${NUMBERS[name]}/32`,
      );
    await eventually(async () => assert.ok(await hasConflict()));
    await settled(site);
    let wasCleared = false;
    const meanwhile = (check) =>
      eventually(async () => {
        wasCleared ||= !(await hasConflict());
        await check();
      });
    const hasHelped = (...expected) =>
      meanwhile(() => {
        const changes = events.received.filter((each) => each.name === 'nbr-restart-helper-status-change');
        const seen = changes.map(({ data }) => `${data['neighbor-router-id']} ${data.status} ${data['exit-reason']}`);
        assert.deepEqual(
          seen,
          expected.map((each) => `${idOf(name)} ${each}`),
        );
      });

    events.received.length = 0;
    frr[name].vtysh('graceful-restart prepare ip ospf');
    await hasHelped('helping in-progress');
    await frr[name].daemons.ospfd.stop();
    const stopped = Date.now();
    await meanwhile(async () => {
      const [{ neighbors }] = await site.rows(INSTANCE);
      const all = [...list(neighbors.neighbor), ...list(neighbors['lan-neighbor'])];
      assert.deepEqual(
        all.filter((each) => 'restarting' in each).map(({ id }) => id),
        [idOf(name)],
      );
      assert.ok(Date.now() - stopped > 4000);
    });
    // With segment routing on, FRR 8.4 crashes on the first SID that it hears during its restart.
    await frr[name].start('ospfd', frrConfig(name, theirs[name]));
    await hasHelped('helping in-progress', 'not-helping completed');
    assert.deepEqual([wasCleared, events.received.some(({ data }) => data.state === 'down')], [false, false]);
    if (!regainsSr) return;
    frr[name].configure('router ospf', ...frrSr(name));
    await meanwhile(async () => {
      const lsas = await site.rows(`${AREA}/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa`);
      const information = lsas.find((lsa) => lsa['adv-router'] === idOf(name) && lsa['lsa-id'] === '4.0.0.0').ospfv2;
      assert.ok(information.header.age < (Date.now() - stopped) / 1000);
      assert.ok(information.body.opaque['ri-opaque']['sid-range-tlvs']);
    });
    assert.ok(!wasCleared);
  }

  it('keeps the adjacency and the conflict of the designated router, and of a point-to-point neighbor, through a graceful restart', async () => {
    await inBoth(settled);
    const before = [auditor, elected].map(ourSequence);
    await Promise.all([restart(auditor, 'c', { regainsSr: true }), restart(elected, 'd', { regainsSr: true })]);
    assert.deepEqual(await neighbors(auditor), ['192.0.2.2 2-way other', '192.0.2.3 full dr']);
    assert.deepEqual([auditor, elected].map(ourSequence), before);
  });

  it('keeps those of a neighbor in state 2-Way, and of one in our network-LSA', () =>
    inBoth((site) => restart(site, 'b', { regainsSr: false })));

  it('stands for election once it carries transit traffic', async () => {
    await auditor.agent.client.editConfig(settings('<transit>true</transit>'));
    await eventually(async () => {
      const { priority, role } = await lanOf(auditor, `${INSTANCE}/interfaces/interface`);
      assert.deepEqual([priority, role], ['1', 'bdr']);
    });
  });

  it('sends nothing that tshark cannot decode, and the adjacency SIDs of RFC 8665 §7.4.2', () => {
    const OURS = 'ip.src == 10.0.0.1';
    const lastSids = ({ packets }) =>
      packets.fields(`${OURS} && ospf.tlv.adjsid.flags`, ['ospf.tlv.extlink.subtlv_type', 'ospf.tlv.extlink.nbr']);
    for (const { packets } of [auditor, elected]) assert.deepEqual(packets.malformed(OURS), []);
    assert.ok(
      lastSids(auditor).some((row) => row.join(' ') === '3,2 192.0.2.2'),
      lastSids(auditor).join('\n'),
    );
    assert.ok(
      lastSids(elected).some(([, ids]) => ids === '192.0.2.2,192.0.2.3'),
      lastSids(elected).join('\n'),
    );
  });
});
