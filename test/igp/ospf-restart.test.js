/** The agent cannot restart gracefully, so the tests speak for a router that does. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { blindSpots } from '#dist/engine/igp/blindness.js';
import { Lsa, OSPF_V2 } from '#dist/igp/index.js';
import { check } from '../support/property.js';
import { ALL_SPF, BFD, eventsOf, lanOf, lsasOf, neighborOf, routerLsaOf, Segment } from './ospf-segment.js';
import { key } from './rig.js';
import { bytes, hex, ip, ospf, ospfTlv } from './wire.js';

const LINK = { networkType: 'point-to-point' };

/** RFC 3623 appendix A. */
function graceLsa({ address, number }, { period = 60, at = `10.0.0.${number}`, ...header } = {}) {
  const tlvs = [ospfTlv(1, hex(period, 4)), ospfTlv(2, '01'), ospfTlv(3, ip(at))];
  return ospf.lsa(9, '3.0.0.0', address, tlvs, header);
}

describe("an OSPF neighbor's graceful restart", () => {
  let rig, a, b, c;
  const converged = (...settings) => ([a, b, c] = (rig = new Segment(settings)).converge());
  const outcomes = (router) => eventsOf(router, 'restart').map(({ outcome }) => outcome);
  const causeOf = (router) => eventsOf(router, 'restart').at(-1).cause;
  const sequences = (router) => [...lsasOf(router, 1), ...lsasOf(router, 2)].map(({ header }) => header.sequence);

  function say(router, packet, seconds = 1.1) {
    rig.carry(router, 'lan', packet, ALL_SPF);
    rig.run(seconds);
  }
  const flood = (router, ...lsas) => say(router, ospf.update(router.address, lsas));

  /** It falls silent, as it is. Returns what lets it go on, unaware that it has been away. */
  function announce(router, options) {
    rig.filter = (from, to) => to !== router && from !== router;
    for (const { hold } of lanOf(router).adjacencies) hold.cancel();
    const packet = ospf.update(router.address, [graceLsa(router, options)]);
    for (const other of rig.routers)
      if (other !== router) other.igp.receive('lan', { bytes: packet, source: `10.0.0.${router.number}` });
    rig.run(1.1);
    return () => (rig.filter = undefined);
  }
  const finish = (router) => flood(router, graceLsa(router, { age: 3600 }));

  /** As after a start: it has heard nobody, and has elected nobody. */
  const firstHello = (router) =>
    ospf.packet(1, router.address, bytes(`ffffff00 0001 02 01 00000004 00000000 00000000`));

  for (const [what, settings, restarter] of [
    ['on a point-to-point link', [LINK, LINK], 2],
    ['as the designated router', [1, 2, 0], 2],
    ['with us as the designated router', [2, 0, 1], 2],
    ['in state 2-Way', [0, 0, 1], 2],
  ]) {
    it(`changes no LSA, office or SID ${what}`, () => {
      converged(...settings);
      const x = rig.routers[restarter - 1];
      const view = () => [sequences(a), a.learned, lanOf(a).network.ballot, a.topology.get(a.address).links];
      const before = view();
      const resume = announce(x);
      rig.run(30);
      assert.deepEqual([view(), lanOf(a).diagnosis.finding], [before, undefined]);
      resume();
      rig.filter = (from, to, packet) => from !== x || packet.length === 44;
      say(x, firstHello(x), 3);
      assert.deepEqual([view(), neighborOf(a, x).state], [before, 'init']);
      rig.filter = undefined;
      rig.run(5);
      finish(x);
      rig.run(15);
      assert.deepEqual([view(), outcomes(a)], [before, ['in-progress', 'completed']]);
      assert.equal(neighborOf(a, x).restarting, false);
    });
  }

  it('has our own LSAs described to the restarter, which looks for its links in them', () => {
    converged(LINK, LINK);
    const resume = announce(b);
    resume();
    rig.sent = [];
    neighborOf(b, a).restart('it has restarted');
    rig.run(1);
    const descriptions = rig.sent.filter(({ from, type }) => from === 1 && type === 2);
    assert.ok(descriptions.some(({ packet }) => packet.includes(routerLsaOf(a, a).bytes.subarray(2, 20))));
  });

  it('ends when the grace period does, which counts from the origination, and which a new LSA sets anew', () => {
    converged(LINK, LINK);
    announce(b, { period: 30, age: 20 });
    rig.run(7);
    announce(b, { period: 20, age: 0, sequence: 0x80000002 });
    rig.run(18);
    assert.deepEqual([outcomes(a), a.learned.length], [['in-progress'], 1]);
    rig.run(2);
    assert.deepEqual([outcomes(a), a.learned, lanOf(a).adjacencies.size], [['in-progress', 'timed-out'], [], 0]);
  });

  it('is followed by an election if the designated router does not return', () => {
    converged(1, 2, 0);
    announce(b, { period: 10 });
    rig.run(7);
    assert.equal(lanOf(a).state, 'bdr');
    rig.run(6);
    assert.deepEqual([lanOf(a).state, a.learned], ['dr', ['10.255.0.3/32=3']]);
  });

  it('waits for our side of the adjacency if the grace-LSA is flushed first', () => {
    converged(0, 0, 1);
    announce(b)();
    rig.filter = (from, to, packet) => from !== b || to !== a || packet.length === 44;
    say(b, firstHello(b), 0.01);
    a.igp.receive('lan', { bytes: ospf.update(c.address, [graceLsa(b, { age: 3600 })]), source: '10.0.0.3' });
    assert.deepEqual(outcomes(a), ['in-progress']);
    rig.filter = undefined;
    rig.run(1.5);
    assert.deepEqual(outcomes(a), ['in-progress', 'completed']);
  });

  it('waits for a hello if the flush comes first, through the designated router', () => {
    converged(0, 0, 1);
    const resume = announce(b);
    rig.run(10);
    a.igp.receive('lan', { bytes: ospf.update(c.address, [graceLsa(b, { age: 3600 })]), source: '10.0.0.3' });
    resume();
    rig.run(1.5);
    assert.deepEqual(outcomes(a), ['in-progress', 'completed']);
    assert.ok(!eventsOf(a, 'neighbor').some(({ neighbor }) => neighbor.state === 'down'));
  });

  describe('with strict LSA checking', () => {
    const changeTopology = () => c.configureInterfaces({ cost: 77 });

    it('ends at a change of the topology, but not at one of SIDs or at a refresh', () => {
      converged(2, 0, 1);
      announce(b, { period: 3000 });
      c.advertise({ index: 33 });
      rig.run(1900);
      assert.deepEqual(outcomes(a), ['in-progress']);
      changeTopology();
      rig.run(3);
      assert.deepEqual(
        [outcomes(a)[1], causeOf(a)],
        ['topology-changed', 'LSA 10.255.0.3 of type 1 from 10.255.0.3 changed'],
      );
      assert.deepEqual(a.learned, ['10.255.0.3/32=33']);
    });

    it('is refused if the restarter has not acknowledged a change', () => {
      converged(2, 0, 1);
      rig.filter = (from, to, packet) => to !== b || packet[1] !== 4;
      changeTopology();
      rig.run(1);
      announce(b);
      assert.deepEqual([outcomes(a), neighborOf(a, b).restarting], [['refused'], false]);
      assert.match(causeOf(a), /has not acknowledged the change of LSA 10.255.0.3/);
    });

    it('and without it goes on', () => {
      converged(2, 0, 1);
      a.configure({ restartHelper: { strict: false } });
      announce(b);
      changeTopology();
      rig.run(20);
      assert.deepEqual([outcomes(a), neighborOf(a, b).up], [['in-progress'], true]);
    });
  });

  for (const [cause, options, before] of [
    ['helper-enabled is false', {}, () => a.configure({ restartHelper: undefined })],
    ['its grace period is over', { period: 10, age: 10 }],
    ['its grace-LSA has the address 10.0.0.9', { at: '10.0.0.9' }],
  ]) {
    it(`is refused if ${cause}`, () => {
      converged(2, 1);
      before?.();
      announce(b, options);
      rig.run(5);
      assert.deepEqual([outcomes(a), causeOf(a), lanOf(a).adjacencies.size], [['refused'], cause, 0]);
    });
  }

  for (const [what, change] of Object.entries({
    'helping is turned off': () => a.configure({ restartHelper: undefined }),
    'the interface goes down': () => a.configureInterfaces({ up: false }),
  })) {
    it(`ends when ${what}`, () => {
      converged(LINK, LINK);
      announce(b);
      rig.run(10);
      change();
      rig.run(1);
      assert.deepEqual([outcomes(a), a.learned], [['in-progress', 'topology-changed'], []]);
    });
  }

  it('keeps the SIDs that the restarter flushes, until it has had time to make them again', () => {
    converged(LINK, LINK);
    const opaque = lsasOf(a, 10).filter(({ header }) => header.router === b.address);
    announce(b)();
    rig.filter = (from, to) => to !== b;
    flood(b, ...opaque.map((lsa) => lsa.bytesAt(Infinity)));
    rig.run(20);
    assert.ok(!a.entries.some(({ header }) => header.type === 10 && header.router === b.address));
    assert.deepEqual(a.learned, ['10.255.0.2/32=2']);
    rig.filter = (from, to, packet) => to !== b || packet[1] === 1;
    rig.run(3);
    finish(b);
    rig.run(18);
    assert.deepEqual([outcomes(a), a.learned], [['in-progress', 'completed'], ['10.255.0.2/32=2']]);
    rig.run(2);
    assert.deepEqual(a.learned, []);
  });

  it('keeps the router-LSA that the restarter flushes as it ends, as BIRD does, for a while', () => {
    converged(LINK, LINK);
    announce(b)();
    const flushed = Buffer.from(routerLsaOf(a, b).bytes);
    flushed.writeUInt16BE(3600);
    rig.filter = (from, to, packet) => packet[1] === 1;
    for (const lsa of [graceLsa(b, { age: 3600 }), flushed])
      a.igp.receive('lan', { bytes: ospf.update(b.address, [lsa]), source: '10.0.0.2' });
    rig.run(15);
    assert.deepEqual([outcomes(a), a.learned], [['in-progress', 'completed'], ['10.255.0.2/32=2']]);
    rig.run(10);
    assert.deepEqual(a.learned, []);
  });

  it('leaves us blind while no other neighbor passes changes on', () => {
    converged(0, 1, 2);
    const blindness = () => blindSpots(a.igp, () => undefined);
    a.configure({ restartHelper: { strict: false } });
    announce(c);
    assert.deepEqual(blindness(), []);
    announce(b);
    assert.deepEqual(blindness().sort(), [
      'on lan, 10.255.0.2 is restarting, and may pass on no change meanwhile',
      'on lan, 10.255.0.3 is restarting, and may pass on no change meanwhile',
    ]);
  });

  it('keeps the SRGB that a new LSA leaves out, but takes a changed SID at once', () => {
    converged(LINK, LINK);
    announce(b)();
    b.advertise({ index: 22 });
    rig.run(2);
    rig.filter = (from, to, packet) => to !== b || packet[1] === 1;
    flood(b, ospf.lsa(10, '4.0.0.0', b.address, [ospfTlv(1, '00000000')], { sequence: 0x80000009 }));
    assert.deepEqual([a.learned, a.topology.get(b.address).srgb], [['10.255.0.2/32=22'], b.sr.srgb]);
  });

  it('goes on when BFD fails, and is guarded again afterwards (RFC 5882 §4.3.2.1)', () => {
    converged({ ...LINK, bfd: BFD }, LINK);
    const resume = announce(b);
    a.guards[0].become('failed');
    rig.run(10);
    assert.deepEqual([a.guards.length, lanOf(a).adjacent], [0, true]);
    resume();
    rig.run(2);
    finish(b);
    assert.equal(a.guards.length, 1);
  });

  it('lets the restarter count its signed packets from the start, after the dead interval', () => {
    converged(...[LINK, LINK].map((link) => ({ ...link, keys: [key('md5', 'secret')] })));
    lanOf(b).send('link-state-update', Buffer.concat([bytes('00000001'), graceLsa(b)]));
    const [{ packet: early }] = rig.sent.filter(({ from }) => from === 2);
    b.crash();
    say(b, early, 5);
    assert.deepEqual([outcomes(a), lanOf(a).drops.get('authentication-failure')], [['in-progress'], 1]);
    say(b, early);
    assert.equal(lanOf(a).drops.get('authentication-failure'), 1);
  });

  it('is not begun by a malformed grace-LSA, which is counted', () => {
    converged(LINK, LINK);
    flood(b, ospf.lsa(9, '3.0.0.0', b.address, [ospfTlv(2, '01')]));
    assert.deepEqual(
      [outcomes(a), lanOf(a).lastDrop],
      [[], 'LSA 3.0.0.0 of type 9 from 10.255.0.2: its body has no grace period'],
    );
  });

  it('fuzz: reads any grace-LSA, or says what is wrong with it', () => {
    const value = fc.uint8Array({ maxLength: 6 }).map((each) => Buffer.from(each).toString('hex'));
    const tlv = fc.tuple(fc.nat(4), value).map(([type, each]) => ospfTlv(type, each));
    check(
      fc.property(fc.array(fc.oneof({ weight: 9, arbitrary: tlv }, value), { maxLength: 6 }), (body) => {
        const { grace, malformed } = new Lsa(OSPF_V2.lsas, ospf.lsa(9, '3.0.0.0', '10.255.0.2', body), 0).content;
        assert.notEqual(grace === undefined, malformed === undefined);
        assert.ok(!grace || (Number.isInteger(grace.period) && grace.reason < 256));
      }),
    );
  });
});
