import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { ACK, ALL_D, ALL_SPF, BFD, DESCRIPTION, HELLO, REQUEST, UPDATE } from './ospf-segment.js';
import { eventsOf, lanOf, lsasOf, neighborOf, routerLsaOf, Segment, statesOf } from './ospf-segment.js';
import { key } from './rig.js';
import { bytes, hex, ip, ospf, ospfTlv } from './wire.js';

const bodyOf = (lsa) => lsa.bytes.subarray(20).toString('hex');
const plain = (text) => bytes(text).toString('hex');
const faultOf = (router) => lanOf(router).diagnosis.fault;

describe('OSPF on a LAN', () => {
  let rig, a, b, c, d;
  const segment = (...settings) => ([a, b, c, d] = (rig = new Segment(settings)).routers);
  const converged = (...settings) => segment(...settings) && rig.converge();
  const roles = () => rig.routers.map((router) => router.igp && lanOf(router).state);
  const networks = (router) => lsasOf(router, 2).map(({ header }) => `${header.id} ${header.router}`);

  describe('the election', () => {
    it('waits for the dead interval, and then goes by priority and router id', () => {
      segment(5, 1, 1, 0);
      rig.start(3.5);
      assert.deepEqual(roles(), ['waiting', 'waiting', 'waiting', 'dr-other']);
      assert.deepEqual(statesOf(a), { 2: '2-way', 3: '2-way', 4: '2-way' });
      assert.equal(lanOf(a).network.election.waitTime, 1);
      assert.equal(lanOf(a).idleReason, 'the election of the designated router is under way');
      rig.until(() => rig.assertConverged(), 15);
      assert.deepEqual(roles(), ['dr', 'dr-other', 'bdr', 'dr-other']);
      assert.deepEqual(statesOf(d), { 1: 'full', 2: '2-way', 3: 'full' });
    });

    it('finds no fault with neighbors in state 2-Way', () => {
      converged(1, 1, 0, 0);
      rig.run(60);
      assert.deepEqual([lanOf(d).diagnosis.finding, lanOf(d).works, [...lanOf(d).drops]], [undefined, true, []]);
    });

    for (const [what, second] of [
      ['a backup', 1],
      ['that there is no backup', 0],
    ]) {
      it(`leaves the offices alone for a better newcomer, which stops waiting when it sees ${what}`, () => {
        segment(2, second, 200);
        for (const router of [a, b]) router.start();
        rig.run(10);
        c.start();
        rig.run(2.5);
        assert.deepEqual(roles(), second ? ['dr', 'bdr', 'dr-other'] : ['dr', 'dr-other', 'bdr']);
      });
    }

    it('promotes the backup when the designated router dies, and elects another', () => {
      converged(3, 2, 1, 0);
      a.crash();
      rig.run(9);
      assert.deepEqual(roles().slice(1), ['dr', 'bdr', 'dr-other']);
      assert.deepEqual([statesOf(d), d.learned], [{ 2: 'full', 3: 'full' }, ['10.255.0.2/32=2', '10.255.0.3/32=3']]);
    });

    it('ends the adjacencies and flushes the network-LSA of a router whose priority becomes 0', () => {
      converged(3, 2, 1, 0);
      a.configureInterfaces({ priority: 0 });
      rig.run(9);
      rig.assertConverged();
      assert.deepEqual(roles(), ['dr-other', 'dr', 'bdr', 'dr-other']);
      assert.deepEqual([statesOf(a)[4], networks(d)], ['2-way', ['10.0.0.2 10.255.0.2']]);
    });

    it('leaves one designated router when two halves join', () => {
      segment(1, 1, 1, 1);
      rig.filter = (from, to) => from.number > 2 === to.number > 2;
      rig.start(10);
      assert.deepEqual(roles(), ['bdr', 'dr', 'bdr', 'dr']);
      rig.filter = undefined;
      rig.run(12);
      rig.assertConverged();
      assert.deepEqual([roles(), networks(a)], [['dr-other', 'dr-other', 'bdr', 'dr'], ['10.0.0.4 10.255.0.4']]);
    });

    it('names a LAN on which nobody can be elected, until somebody can', () => {
      segment(0, 0, 0);
      rig.start(6);
      assert.match(faultOf(a), /no router can be the designated router, as all have priority 0/);
      c.configureInterfaces({ priority: 1 });
      rig.until(() => rig.assertConverged(), 10);
      assert.equal(faultOf(a), undefined);
    });

    it('reports each state of the interface once', () => {
      converged(2, 1);
      const states = [];
      b.events = { push: ({ type, iface }) => type === 'interface' && states.push(iface.state) };
      b.configureInterfaces({ up: false });
      rig.run(6);
      b.configureInterfaces({ up: true });
      rig.run(6);
      assert.deepEqual(states, ['down', 'waiting', 'bdr']);
    });

    it('converges when packets are lost and routers crash', () => {
      for (let seed = 1; seed <= 4; seed++) {
        rig = new Segment(
          [1, 1, 1, 0, 1].map((priority) => ({ priority, holdTime: 8 })),
          seed,
        );
        rig.loss = 0.1;
        rig.start(15);
        for (const router of rig.routers.slice(seed)) {
          router.start();
          router.advertise({ index: 10 + router.number });
          rig.run(3 * seed);
        }
        rig.loss = 0;
        rig.run(20);
        rig.until(() => rig.assertConverged(), 30);
        assert.equal(networks(rig.routers[0]).length, 1);
      }
    });
  });

  describe('LSAs', () => {
    it('are laid out as RFC 2328 §12.4.1.2 and §12.4.2 say, with other subnets as stubs', () => {
      converged(2, { addresses: ['10.0.0.2/24', '10.9.0.2/24'] }, 0);
      const attached = ['255.255.255.0', '10.255.0.1', '10.255.0.2', '10.255.0.3'];
      assert.deepEqual([networks(c), lsasOf(c, 2).map(bodyOf)], [['10.0.0.1 10.255.0.1'], [attached.map(ip).join('')]]);
      const links = [
        ospf.link(2, '10.0.0.1', '10.0.0.2'),
        ospf.link(3, '10.9.0.0', '255.255.255.0'),
        ospf.link(3, '10.255.0.2', '255.255.255.255', 0),
      ];
      assert.equal(bodyOf(routerLsaOf(c, b)), bodyOf({ bytes: ospf.router(b.address, links) }));
    });

    it('have a stub network and no network-LSA once the designated router is alone', () => {
      converged(2, 1);
      b.crash();
      rig.run(7);
      assert.deepEqual(networks(a), []);
      assert.ok(bodyOf(routerLsaOf(a, a)).includes(plain(ospf.link(3, '10.0.0.0', '255.255.255.0'))));
    });

    it('have an Adj-SID to the designated router and LAN Adj-SIDs to the others, which lead there', () => {
      const adjacencySids = [1, 2, 4, 9].map((to) => ({ label: 15000 + to, lanNeighbor: `10.255.0.${to}` }));
      converged(2, 1, { priority: 0, adjacencySids }, 0);
      const sids = [
        ospfTlv(2, '68000000 003a99'),
        ospfTlv(3, '68000000', ip(b.address), '003a9a'),
        ospfTlv(3, '68000000', ip(d.address), '003a9c'),
      ];
      const extended = lsasOf(a, 10).filter(({ header }) => header.id.startsWith('8.'));
      assert.deepEqual(extended.map(bodyOf), [ospfTlv(1, '02000000', ip('10.0.0.1'), ip('10.0.0.3'), ...sids)]);
      const seen = d.ask(({ directory: { network } }) =>
        network
          .linksOf(network.graph.find(c.address))
          .map(({ remoteAddress, sids }) => `${remoteAddress} ${sids.map(({ label }) => label)}`),
      );
      assert.deepEqual(seen.sort(), ['10.0.0.1 15001', '10.0.0.2 15002', '10.0.0.4 15004']);
    });

    it('give the topology our link to the LAN, with the address of each neighbor', () => {
      converged(2, 1, 0, 0);
      for (const router of [a, d]) {
        const [{ to, lanAddresses }] = router.topology.get(router.address).links;
        const others = rig.routers.filter((other) => other !== router);
        const addresses = Object.fromEntries(others.map(({ address, number }) => [address, `10.0.0.${number}`]));
        assert.deepEqual([to, lanAddresses, router.topology.get(to).links.length], ['lan:10.0.0.1', addresses, 4]);
      }
    });

    it('are flushed when the designated router stops, or changes its address or its id', () => {
      converged(1, 0, 0);
      a.configureInterfaces({ addresses: ['10.0.0.9/24'] });
      rig.run(12);
      assert.deepEqual(networks(b), ['10.0.0.9 10.255.0.1']);
      a.config = { ...a.config, routerId: '10.255.0.9' };
      a.start();
      rig.run(15);
      assert.deepEqual(networks(b), ['10.0.0.9 10.255.0.9']);
      a.igp.stop();
      rig.run(0.1);
      assert.deepEqual([networks(b), b.learned], [[], []]);
    });

    it('are learned again after the database is cleared', () => {
      converged(1, 0, 0);
      a.igp.clearDatabase();
      rig.run(12);
      rig.assertConverged();
    });
  });

  describe('flooding', () => {
    const traffic = () =>
      rig.sent
        .filter(({ type }) => type !== HELLO)
        .map(({ from, type, destination }) => `${from} ${type === UPDATE ? 'update' : 'ack'} ${destination}`)
        .sort();

    for (const [sender, expected] of [
      [1, [`1 update ${ALL_SPF}`, `2 ack ${ALL_SPF}`, `3 ack ${ALL_D}`, `4 ack ${ALL_D}`]],
      [2, [`1 ack ${ALL_SPF}`, `2 update ${ALL_SPF}`, `3 ack ${ALL_D}`, `4 ack ${ALL_D}`]],
      [3, [`1 update ${ALL_SPF}`, `2 ack ${ALL_SPF}`, `3 update ${ALL_D}`, `4 ack ${ALL_D}`]],
    ]) {
      it(`takes the packets of RFC 2328 §13.3 and §13.5, and no more, for an LSA of router ${sender}`, () => {
        converged(2, 1, 0, 0);
        rig.sent = [];
        rig.routers[sender - 1].advertise({ index: 99 });
        rig.run(8);
        assert.deepEqual(traffic(), expected);
        rig.assertConverged();
      });
    }

    it('repeats an LSA by unicast, from the backup too', () => {
      converged(2, 1, 0, 0);
      rig.filter = (from, to, packet) => !(from === a && to === d && packet[1] === UPDATE);
      c.advertise({ index: 99 });
      rig.run(1);
      rig.sent = [];
      rig.run(1.5);
      assert.ok(traffic().includes('2 update 10.0.0.4'));
      assert.ok(rig.sent.every(({ type, destination }) => type !== UPDATE || destination === '10.0.0.4'));
      rig.assertConverged();
    });

    it('exchanges databases by unicast', () => {
      converged(2, 1, 0);
      const groupsOf = (...types) =>
        new Set(rig.sent.filter(({ type }) => types.includes(type)).map(({ destination }) => destination));
      assert.deepEqual(groupsOf(DESCRIPTION, REQUEST), new Set(['10.0.0.1', '10.0.0.2', '10.0.0.3']));
      assert.deepEqual([groupsOf(HELLO), groupsOf(ACK).has(ALL_D)], [new Set([ALL_SPF]), true]);
    });

    it('passes LSAs between the LAN and a point-to-point link', () => {
      segment(2, 1, 0, 0);
      d.configure({ interfaces: [] });
      rig.link(c, d);
      rig.converge();
      assert.equal(d.learned.length, 3);
    });
  });

  it('has a BFD session with each neighbor, adjacent or not, and loses only the one that fails', () => {
    converged(2, 1, 0, { priority: 0, bfd: BFD });
    const guardOf = (address) => d.guards.find(({ request }) => request.path.destination === address);
    assert.deepEqual(d.guards.map(({ request }) => request.path.destination).sort(), [
      '10.0.0.1',
      '10.0.0.2',
      '10.0.0.3',
    ]);
    guardOf('10.0.0.3').become('failed');
    rig.run(2);
    assert.deepEqual(statesOf(d), { 1: 'full', 2: 'full' });
    assert.deepEqual(Object.keys(d.topology.get(d.address).links[0].lanAddresses).sort(), [a.address, b.address]);
    guardOf('10.0.0.3').become('up');
    rig.run(3);
    assert.equal(statesOf(d)[3], '2-way');
  });

  describe('one router of several that differs', () => {
    for (const [what, odd, fault] of [
      ['mask', { addresses: ['10.0.0.3/25'] }, /10.255.0.3 has mask 255.255.255.128, not 255.255.255.0/],
      ['subnet', { addresses: ['10.0.1.3/24'] }, /10.255.0.3 has address 10.0.1.3, and we have 10.0.0.1\/24/],
      ['MTU', { mtu: 9000 }, /10.255.0.3 has MTU 9000, and we have 1500/],
      ['hello interval', { helloInterval: 2 }, /10.255.0.3 has hello-interval 2, not 1/],
      ['dead interval', { holdTime: 5 }, /10.255.0.3 has dead-interval 5, not 4/],
      ['key', { keys: [key('md5', 'secret')] }, /authentication of type 2.* \(sent from 10.0.0.3\)/],
      ['type', { networkType: 'point-to-point' }, /network type mismatch: 10.255.0.3 is point-to-point/],
    ]) {
      it(`is named for its ${what}, steadily, until that is mended`, () => {
        segment(2, 1, 0);
        const [before] = c.config.interfaces;
        c.configureInterfaces(odd);
        rig.filter = (from, to) => !(what === 'type' && from === b && to === c);
        rig.start(12);
        for (let left = 20; left > 0; left--) {
          rig.run(0.3);
          assert.match(faultOf(a), fault);
        }
        assert.ok(lanOf(a).works);
        rig.filter = undefined;
        c.configure({ interfaces: [before] });
        // It is known by its address.
        rig.run(what === 'subnet' ? 121 : 12);
        rig.assertConverged();
        assert.equal(faultOf(a), undefined);
      });
    }

    it('is named for its area or its type of area, beside another, and forgotten when it is gone', () => {
      segment(2, 1, 0, 0);
      c.configure({ areas: [{ id: '0.0.0.1', type: 'normal' }] });
      c.configureInterfaces({ areaId: '0.0.0.1' });
      d.configure({ areas: [{ id: '0.0.0.0', type: 'stub' }] });
      rig.start(10);
      assert.match(faultOf(a), /10.255.0.3 is in area 0.0.0.1.*; 10.255.0.4 does not take this for a normal area/);
      for (const router of [c, d]) router.crash();
      rig.run(121);
      assert.equal(faultOf(a), undefined);
    });

    it('is named if it refuses our MTU', () => {
      segment(2, 1, { priority: 0, mtu: 1400 });
      rig.start(50);
      assert.match(faultOf(a), /10.255.0.3 has not finished the exchange of databases; it has MTU 1400/);
    });

    it("is named if it has another's router id, and the first keeps its adjacency", () => {
      converged(2, 1, 0);
      c.config = { ...c.config, routerId: b.address };
      c.start();
      rig.run(10);
      assert.match(faultOf(a), /duplicate router id: 10.0.0.2 has 10.255.0.2 too \(sent from 10.0.0.3\)/);
      assert.deepEqual([statesOf(a), neighborOf(a, b).source], [{ 2: 'full' }, '10.0.0.2']);
    });

    it('is this one, if it has no address', () => {
      segment(2, 1, { addresses: [] });
      rig.start(10);
      assert.match(faultOf(c), /a broadcast interface needs an IPv4 address/);
    });
  });

  describe('our router id', () => {
    it('is taken back after a crash, and the old network-LSA is flushed', () => {
      converged(2, 1, 0);
      a.start();
      rig.run(15);
      rig.assertConverged();
      assert.deepEqual([a.igp.fault, networks(c)], [undefined, ['10.0.0.2 10.255.0.2']]);
    });

    it('is left to a router that has it, on another LAN, and the stand-in is not elected', () => {
      segment(0, 1, 5);
      const [lan] = c.config.interfaces;
      const rival = ospf.router(c.address, [ospf.link(2, '10.7.0.1', '10.7.0.3')], { sequence: 0x80000009 });
      for (const router of [a, b]) router.start();
      rig.run(10);
      lanOf(b).receive({ bytes: ospf.update(a.address, [rival]), source: '10.0.0.1' });
      c.configure({ interfaces: [lan] });
      c.start();
      rig.run(12);
      assert.match(c.igp.fault, /duplicate router id/);
      assert.deepEqual([lanOf(c).state, routerLsaOf(b, c).header.sequence >>> 0], ['dr-other', 0x80000009]);
      assert.deepEqual(c.learned, ['10.255.0.1/32=1', '10.255.0.2/32=2']);
    });
  });

  describe('an interface without a type', () => {
    const AUTO = { networkType: undefined, priority: 0 };
    const changes = (router) => eventsOf(router, 'network-type').map(({ isLan, cause }) => `${isLan}: ${cause}`);

    it('is point-to-point with such a neighbor', () => {
      converged(AUTO, { networkType: 'point-to-point' });
      assert.deepEqual([roles(), changes(a)], [['point-to-point', 'point-to-point'], []]);
    });

    it('turns broadcast when its neighbor elects, and back when that is made point-to-point', () => {
      converged(AUTO, 1);
      assert.deepEqual(roles(), ['dr-other', 'dr']);
      b.configureInterfaces({ networkType: 'point-to-point' });
      rig.run(10);
      rig.assertConverged();
      assert.deepEqual(changes(a), [
        'true: 10.255.0.2 elects a designated router',
        'false: 10.255.0.2 exchanges databases, and elects no designated router',
      ]);
      assert.deepEqual([faultOf(a), faultOf(b)], [undefined, undefined]);
    });

    it('turns broadcast when it hears a second router', () => {
      converged(...[1, 1, 1].map((priority) => ({ ...AUTO, priority })));
      assert.deepEqual(roles(), ['dr-other', 'bdr', 'dr']);
      assert.deepEqual(changes(a), ['true: 10.255.0.3 is heard beside 10.255.0.2']);
    });

    it('finds no fault with a router that has turned too', () => {
      segment(...[1, 1, 1].map((priority) => ({ ...AUTO, priority })));
      for (const router of [a, b]) router.start();
      rig.run(5);
      c.start();
      for (let left = 20; left > 0; left--) {
        rig.run(0.5);
        assert.deepEqual(rig.routers.map(faultOf), [undefined, undefined, undefined]);
      }
      rig.assertConverged();
    });

    it('names its point-to-point neighbor while a second router is there, and then goes back to it', () => {
      segment(AUTO, { networkType: 'point-to-point' }, 0);
      for (const router of [a, b]) router.start();
      rig.run(5);
      rig.filter = (from, to) => from === a || to === a;
      c.start();
      rig.run(5);
      assert.match(faultOf(a), /10.255.0.2 is point-to-point/);
      c.crash();
      rig.run(10);
      assert.deepEqual([lanOf(a).state, faultOf(a), a.learned], ['point-to-point', undefined, ['10.255.0.2/32=2']]);
    });

    it('takes office at once if the neighbor has waited, and has elected it', () => {
      segment({ ...AUTO, priority: 9, holdTime: 40 }, { holdTime: 40 });
      rig.start(46);
      rig.assertConverged();
      assert.deepEqual(roles(), ['dr', 'bdr']);
    });

    it('stays point-to-point when its neighbor returns under another id', () => {
      converged(AUTO, { networkType: 'point-to-point' });
      b.config = { ...b.config, routerId: '10.255.0.9' };
      b.start();
      rig.run(10);
      assert.deepEqual([statesOf(a), changes(a)], [{ 9: 'full' }, []]);
    });

    it('keeps a type that is set, and names the mismatch at both ends', () => {
      segment({ networkType: 'point-to-point' }, 1);
      rig.start(12);
      assert.match(faultOf(a), /10.255.0.2 elects a designated router.*or ours broadcast/);
      assert.match(faultOf(b), /10.255.0.1 is point-to-point/);
    });
  });

  it('fuzz: has one designated router again after any hellos and grace-LSAs', () => {
    const number = fc.nat(5);
    const at = (each) => (each === 0 ? '0.0.0.0' : `10.0.0.${each}`);
    const forged = fc.record({
      to: fc.nat(2),
      id: number,
      from: number,
      dr: number,
      bdr: number,
      priority: fc.nat(2),
      hears: fc.boolean(),
      grace: fc.boolean(),
      pause: fc.nat(15),
    });
    check(
      fc.property(fc.array(forged, { maxLength: 25, size: 'max' }), (packets) => {
        segment({ networkType: undefined }, 1, { networkType: undefined, priority: 0 });
        rig.start(6);
        for (const { to, id, from, dr, bdr, priority, hears, grace, pause } of packets) {
          const [router, sender] = [rig.routers[to], `10.255.0.${id}`];
          const hello = `ffffff00 0001 02 ${hex(priority)} 00000004 ${ip(at(dr))} ${ip(at(bdr))} ${hears ? ip(router.address) : ''}`;
          const graceLsa = ospf.lsa(9, '3.0.0.0', sender, [ospfTlv(1, hex(pause, 4)), ospfTlv(2, '00')]);
          const packet = grace ? ospf.update(sender, [graceLsa]) : ospf.packet(HELLO, sender, bytes(hello));
          router.igp.receive('lan', { bytes: packet, source: at(dr % 2 ? from : id) });
          rig.run(pause / 10);
        }
        rig.run(20);
        // Nobody floods an LSA back to a backup that seems to have sent it (§13.3), so a forged one may just age out.
        for (const router of rig.routers) {
          const { database } = lanOf(router).linkScope;
          for (const { key } of database.all()) database.delete(key);
        }
        rig.until(() => {
          rig.assertConverged();
          assert.equal(roles().filter((role) => role === 'dr').length, 1);
        }, 30);
      }),
      8,
    );
  });

  it('changes the type of one interface, and leaves the others alone', () => {
    segment({ networkType: 'point-to-point' }, { networkType: 'point-to-point' }, 0);
    c.configure({ interfaces: [] });
    rig.link(b, c);
    rig.converge();
    a.configureInterfaces({ networkType: 'broadcast' });
    const [lan, link] = b.config.interfaces;
    b.configure({ interfaces: [{ ...lan, networkType: 'broadcast' }, link] });
    rig.run(10);
    rig.assertConverged();
    assert.deepEqual([lanOf(b).state, b.interfaceTo(c).adjacencyChanges], ['dr', 1]);
  });
});
