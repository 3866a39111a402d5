/** What an OSPF LAN must survive: routers that are misconfigured, hellos that are made up, and any order of events. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { chaos } from './ospf-chaos.js';
import { eventsOf, HELLO, lanOf, lsasOf, neighborOf, Segment, statesOf } from './ospf-segment.js';
import { bytes, ip, ospf } from './wire.js';

const AUDITOR = { networkType: undefined, priority: 0 };
const faultOf = (router) => lanOf(router).diagnosis.fault;
const networks = (router) => lsasOf(router, 2).map(({ header }) => `${header.id} ${header.router}`);

function hear(router, id, source, { mask = 'ffffff00', dr = '0.0.0.0', lists = false } = {}) {
  const hello = `${mask} 0001 02 00 00000004 ${ip(dr)} 00000000 ${lists ? ip(router.address) : ''}`;
  router.igp.receive('lan', { bytes: ospf.packet(HELLO, id, bytes(hello)), source });
}

describe('OSPF on an unruly LAN', () => {
  let rig, a, b, c;
  const segment = (settings, protocol) => ([a, b, c] = (rig = new Segment(settings, 1, protocol)).routers);

  it('keeps a point-to-point adjacency when a stray hello comes from a router that does not hear us', () => {
    segment([AUDITOR, { networkType: 'point-to-point' }]);
    rig.converge();
    for (const dr of ['0.0.0.0', '10.0.0.9']) hear(a, '10.255.0.9', '10.0.0.9', { dr });
    assert.deepEqual([eventsOf(a, 'network-type').length, statesOf(a), faultOf(a)], [0, { 2: 'full' }, undefined]);
    assert.equal(lanOf(a).drops.get('not-point-to-point'), 2);
  });

  it('has no more neighbors than a hello can list, and lets in one that hears us for one that does not', () => {
    segment([0, 1, 1].map((priority, at) => ({ priority, mtu: 576, addresses: [`10.0.0.${at + 1}/16`] })));
    for (const router of [a, b]) router.start();
    rig.run(8);
    const swamp = () => {
      for (let at = 0; at < 200; at++) hear(a, `10.9.0.${at}`, `10.0.1.${at}`, { mask: 'ffff0000' });
    };
    rig.filter = (from, to, packet) => assert.ok(packet.length <= 576 - 20);
    swamp();
    // 576 bytes, less the headers of IP and OSPF and the hello's own 20.
    assert.equal(lanOf(a).adjacencies.size, 128);
    assert.match(faultOf(a), /more routers than the 128 that our hello has room for/);
    c.start();
    for (let left = 3; left > 0; left--) {
      swamp();
      rig.run(2);
    }
    assert.deepEqual([neighborOf(a, b).state, neighborOf(a, c)?.state], ['full', 'full']);
  });

  it('as an auditor, leaves the network-LSA of a designated router whose address it has by mistake', () => {
    segment([0, 1, 2]);
    for (const router of [b, c]) router.start();
    rig.run(10);
    const [before] = lsasOf(b, 2);
    const [lan] = a.config.interfaces;
    a.configure({ interfaces: [lan, { ...lan, name: 'other', addresses: ['10.0.0.3/24'], passive: true }] });
    a.start();
    rig.run(20);
    assert.deepEqual(
      [lsasOf(b, 2)[0]?.header.sequence, networks(a)],
      [before.header.sequence + 1, ['10.0.0.3 10.255.0.3']],
    );
  });

  it('flushes the network-LSA of its former id once it is the designated router again', () => {
    segment([2, 1, 0]);
    rig.converge();
    a.crash();
    a.configure({ routerId: '10.255.0.9' });
    a.configureInterfaces({ priority: 0 });
    a.start();
    rig.run(15);
    a.configureInterfaces({ priority: 1 });
    b.configureInterfaces({ priority: 0 });
    rig.run(15);
    assert.deepEqual(networks(c), ['10.0.0.1 10.255.0.9']);
  });

  it('names a router in state 2-Way that the designated router does not accept', () => {
    segment([0, 0, 1]);
    rig.filter = (from, to) => from !== b || to !== c;
    rig.start(30);
    assert.equal(faultOf(a), undefined);
    rig.run(20);
    assert.match(faultOf(a), /^10.255.0.2 is on the LAN, but no path leads to it/);
    rig.filter = undefined;
    rig.run(10);
    assert.equal(faultOf(a), undefined);
  });

  describe('in OSPFv3', () => {
    it("names a router with another's id, and keeps the adjacency of the first", () => {
      segment([0, 1, 0], 'ospfv3');
      c.configure({ routerId: b.address });
      for (const router of [a, b]) router.start();
      rig.run(10);
      rig.filter = (from, to) => from !== c || to === a;
      c.start();
      rig.run(10);
      assert.deepEqual([statesOf(a), lanOf(a).adjacencyChanges], [{ 2: 'full' }, 1]);
      assert.equal(faultOf(a), 'duplicate router id: fe80::2 has 10.255.0.2 too (sent from fe80::3)');
    });

    it('follows a neighbor to another link-local address', () => {
      segment([0, 1], 'ospfv3');
      rig.converge();
      b.configureInterfaces({ linkLocalAddress: 'fe80::22' });
      rig.run(4);
      assert.deepEqual([neighborOf(a, b).source, lanOf(a).adjacencyChanges, faultOf(a)], ['fe80::22', 1, undefined]);
    });
  });

  describe('while it waits', () => {
    const reasonOf = (router) => lanOf(router).diagnosis.finding ?? lanOf(router).idleReason;

    it('blames no setting of a neighbor that has yet to elect', () => {
      segment([AUDITOR, { priority: 1 }].map((each) => ({ ...each, helloInterval: 10, holdTime: 120 })));
      rig.start(15);
      for (let left = 10; left > 0; left--) {
        assert.deepEqual(
          [reasonOf(a), faultOf(a)],
          ['10.255.0.2 may be waiting to elect a designated router', undefined],
        );
        rig.run(10);
      }
      rig.run(15);
      rig.assertConverged();
    });

    it('blames no key before a neighbor has had time to answer', () => {
      segment([AUDITOR, AUDITOR]);
      rig.filter = (from) => from === b;
      rig.start(1);
      assert.equal(reasonOf(a), '10.255.0.2 has yet to answer our hellos');
      rig.run(3);
      assert.match(reasonOf(a), /does not accept our hellos/);
    });

    it('blames no priority before every router can have been heard', () => {
      segment([0, 0]);
      rig.start(2);
      assert.equal(reasonOf(a), 'the election of the designated router is under way');
    });
  });

  for (const protocol of ['ospf', 'ospfv3']) {
    it(`fuzz: is in order again after crashes, partitions, losses and new settings, in ${protocol}`, () =>
      check(
        fc.property(fc.nat(), (seed) => chaos(protocol, seed)),
        2,
      ));
  }
});
