/** The helper of RFC 8706. The restarting router is one of the rig's that has crashed, and speaks in hand-built PDUs. */
import assert from 'node:assert/strict';
import { Lan, lanHello, lanIdOf, lanOf, pointToPointHello, tlvsIn, TYPE } from './isis-lan-rig.js';
import { Rig } from './rig.js';
import { bytes, hex, isisTlv, systemIdOf } from './wire.js';

const [RR, RA, SA, PR, PA] = [0x01, 0x02, 0x04, 0x08, 0x10];
const BFD = { multiplier: 3, desiredMinTx: 50_000, requiredMinRx: 50_000 };
const restart = (flags, time) => isisTlv(211, hex(flags), time === undefined ? '' : hex(time, 2));
const answer = (flag, time, number) => bytes(hex(flag) + hex(time, 2) + systemIdOf(number)).toString('hex');
const answersIn = (hellos) => hellos.flatMap((pdu) => tlvsIn(pdu, 211)).filter((value) => value !== '00');
const lspIdsIn = (pdus) => [...new Set(pdus.map((pdu) => pdu.toString('hex', 12, 20)))].sort();

describe('the IS-IS restart helper', () => {
  describe('on a point-to-point link', () => {
    let rig, a, b, c, sent;
    const THREE_WAY = { init: '01 00000077', down: '02 00000077', up: `00 00000077 ${systemIdOf(2)} 00000002` };
    const say = (tlv, state = 'init') =>
      b.hear(c, pointToPointHello(3, { tlvs: isisTlv(240, THREE_WAY[state]) + tlv }));
    const ofType = (type) => sent.filter((pdu) => pdu[4] === type);
    const seesC = () => a.learned.includes('10.255.0.3/32=3');

    beforeEach(() => {
      rig = new Rig('isis');
      [a, b, c] = rig.line(3, () => ({ restartHelper: true }));
      b.configureInterfaces({ bfd: BFD, csnpInterval: 600 });
      rig.start();
      c.crash();
      sent = [];
      rig.filter = (from, to, pdu) => void (to === c && sent.push(pdu));
    });

    it('keeps the adjacency and the SIDs, acknowledges, and then sends a CSNP and every LSP (§3.2.1)', () => {
      say(restart(RR));
      rig.run(0.5);
      assert.deepEqual([sent[0][4], sent[1][4], ofType(TYPE.csnp).length], [TYPE.pointToPoint, TYPE.csnp, 1]);
      assert.deepEqual(tlvsIn(sent[0], 211), [answer(RA, 29, 3)]);
      assert.deepEqual(tlvsIn(sent[0], 240), [bytes(`00 00000002 ${systemIdOf(3)} 00000077`).toString('hex')]);
      assert.equal(lspIdsIn(ofType(TYPE.lsp)).length, 3);
      assert.equal(b.adjacencyTo(c).restarting, true);
      say(restart(0), 'up');
      rig.run(2);
      assert.deepEqual([b.adjacencyTo(c).restarting, b.interfaceTo(c).adjacencyChanges, seesC()], [false, 1, true]);
      assert.deepEqual(tlvsIn(ofType(TYPE.pointToPoint).at(-1), 211), ['00']);
      assert.deepEqual(
        b.events.flatMap(({ outcome }) => outcome ?? []),
        ['in-progress', 'completed'],
      );
    });

    it('heeds neither the state Down nor a wrong neighbor in a request', () => {
      say(restart(RR), 'down');
      b.hear(c, pointToPointHello(3, { tlvs: isisTlv(240, `01 00000077 ${systemIdOf(8)} 00000009`) + restart(RR) }));
      assert.deepEqual([b.adjacencyTo(c).state, b.dropsFrom(c)], ['up', {}]);
    });

    it('refreshes the holding time for the first request only', () => {
      for (let count = 0; count < 3; count++) {
        say(restart(RR));
        rig.run(9);
      }
      assert.deepEqual(
        answersIn(ofType(TYPE.pointToPoint)),
        [29, 20, 11].map((time) => answer(RA, time, 3)),
      );
      rig.run(4);
      assert.deepEqual([b.adjacencyTo(c), seesC()], [undefined, false]);
    });

    it('starts over with a router that it has no adjacency with, and still acknowledges', () => {
      rig.run(41);
      sent = [];
      say(restart(RR), 'down');
      rig.run(0.1);
      assert.deepEqual([b.adjacencyTo(c).state, answersIn(sent)], ['init', [answer(RA, 29, 3)]]);
    });

    it('keeps a router that plans a restart for the time that it asks, once, and though BFD fails (§3.2.3)', () => {
      const plan = () => b.hear(c, pointToPointHello(3, { tlvs: isisTlv(240, '00') + restart(PR, 300) }));
      for (const pause of [100, 190]) {
        plan();
        b.guards.find(({ request }) => request.path.interface === 'to-3')?.become('failed');
        rig.run(pause);
      }
      assert.deepEqual(answersIn(ofType(TYPE.pointToPoint)), [answer(PA, 299, 3), answer(PA, 199, 3)]);
      assert.deepEqual([seesC(), b.guards.length, ofType(TYPE.csnp)], [true, 1, []]);
      say(restart(RR));
      rig.run(20);
      say(restart(0), 'up');
      assert.deepEqual([b.interfaceTo(c).adjacencyChanges, b.guards.length], [1, 2]);
    });

    describe('with a BFD session that has outlasted the request', () => {
      const fail = () => b.guards.find(({ request }) => request.path.interface === 'to-3').become('failed');
      function goOn(seconds) {
        for (let left = seconds; left > 0; left--) {
          say(restart(0), 'up');
          rig.run(1);
        }
      }
      beforeEach(() => say(restart(RR)));

      it("excuses the failure that the neighbor's first BFD packet causes, and no second (RFC 5882 §4.3.2.2)", () => {
        goOn(1);
        fail();
        goOn(2);
        assert.deepEqual([b.interfaceTo(c).adjacencyChanges, seesC(), b.guards.length], [1, true, 2]);
        fail();
        assert.equal(b.adjacencyTo(c), undefined);
      });

      it('excuses none after the time that the restart was given', () => {
        goOn(31);
        fail();
        assert.equal(b.adjacencyTo(c), undefined);
      });
    });

    it('returns to the usual holding time when the plan is called off', () => {
      for (const tlv of [restart(PR, 300), restart(0)])
        b.hear(c, pointToPointHello(3, { tlvs: isisTlv(240, '00') + tlv }));
      assert.equal(b.adjacencyTo(c).hold.secondsLeft, 30);
    });

    it('neither advertises nor uses the link to a router that starts, until it says so (§3.2.2)', () => {
      for (const [flags, state] of [
        [SA, 'down'],
        [SA, 'up'],
        [SA | RR, 'up'],
      ]) {
        say(restart(flags), state);
        rig.run(2);
        assert.deepEqual([seesC(), b.learned], [false, ['10.255.0.1/32=1']]);
      }
      assert.equal(b.adjacencyTo(c).state, 'up');
      say(restart(0), 'up');
      rig.run(2);
      assert.ok(seesC());
    });

    for (const [what, tlv] of [
      ['flags that exclude each other', restart(RR | PR, 300)],
      ['a plan without a time', restart(PR)],
      ['nothing in it', isisTlv(211)],
    ]) {
      it(`counts and ignores a TLV with ${what}`, () => {
        say(tlv, 'up');
        rig.run(1);
        assert.deepEqual(
          [b.adjacencyTo(c).restarting, answersIn(sent), b.dropsFrom(c)],
          [false, [], { 'malformed-tlv': 1 }],
        );
      });
    }

    it('has no TLV and does not help when it is switched off', () => {
      b.configure({ restartHelper: false });
      say(restart(RR), 'down');
      rig.run(1);
      assert.deepEqual([b.adjacencyTo(c).state, tlvsIn(ofType(TYPE.pointToPoint).at(-1), 211)], ['init', []]);
    });
  });

  describe('on a LAN whose DIS is router 4', () => {
    let rig, a, b, c, d;
    const LAN_ID = `${systemIdOf(4)}.01`;
    const usual = (number, tlvs) => lanHello(number, { hears: [1, 2, 3, 4], lanId: LAN_ID, tlvs });

    beforeEach(() => {
      rig = new Lan(4);
      [a, b, c, d] = rig.converge();
      rig.sent = [];
    });

    it('keeps the DIS and its LAN ID, and the next in rank sends the database (§3.2.1 c, §3.3.1)', () => {
      d.crash();
      rig.inject(4, lanHello(4, { priority: 0, lanId: `${systemIdOf(4)}.07`, tlvs: restart(RR) }));
      rig.run(20);
      for (const router of [a, b, c]) {
        assert.deepEqual(answersIn(rig.pdus(TYPE.hello2, router)), [answer(RA, 29, 4)]);
        assert.deepEqual([lanIdOf(router), router.learned.length, lanOf(router).adjacencyChanges], [LAN_ID, 3, 3]);
      }
      assert.deepEqual([rig.senders(TYPE.csnp), rig.senders(TYPE.lsp)], [[3], [3]]);
      assert.equal(lspIdsIn(rig.pdus(TYPE.lsp)).length, 5);
    });

    it('answers each of two routers that restart together', () => {
      for (const router of [c, d]) {
        router.crash();
        rig.inject(router.number, lanHello(router.number, { tlvs: restart(RR) }));
      }
      rig.run(1);
      assert.deepEqual(answersIn(rig.pdus(TYPE.hello2, a)).sort(), [answer(RA, 29, 3), answer(RA, 29, 4)]);
      assert.deepEqual(rig.senders(TYPE.csnp), [2]);
    });

    it('leaves a starting router out of the pseudonode and the next hops', () => {
      a.crash();
      rig.inject(1, usual(1, restart(SA)));
      rig.run(2);
      const farEnds = (id) => b.topology.get(id).links;
      assert.deepEqual(
        farEnds(LAN_ID)
          .map(({ to }) => to)
          .sort(),
        [2, 3, 4].map(systemIdOf),
      );
      assert.deepEqual(Object.keys(farEnds(systemIdOf(2))[0].lanAddresses).sort(), [3, 4].map(systemIdOf));
      rig.inject(1, usual(1, restart(0)));
      rig.run(2);
      assert.equal(b.learned.length, 3);
    });

    it('keeps a member through a planned restart whatever happens, but the DIS only until there is news (§3.2.3)', () => {
      for (const router of [a, d]) {
        router.crash();
        rig.inject(router.number, usual(router.number, restart(PR, 600)));
      }
      rig.run(60);
      assert.deepEqual([lanIdOf(b), b.learned.length], [LAN_ID, 3]);
      c.advertise({ index: 33 });
      rig.run(3);
      assert.deepEqual(
        [lanIdOf(b), [...lanOf(b).adjacencies].map(({ id }) => id).sort()],
        [`${systemIdOf(3)}.01`, [1, 3].map(systemIdOf)],
      );
    });
  });
});
