import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { faultOf, Lan, lanHello, lanIdOf, lanOf, macOf, neighborsOf, priority } from './isis-lan-rig.js';
import { pseudonodesOf, terms, tlvsIn, TYPE } from './isis-lan-rig.js';
import { key } from './rig.js';
import { bytes, hex, isis, isisTlv, systemIdOf } from './wire.js';

const lanIdBy = (number) => `${systemIdOf(number)}.01`;
const plain = (text) => bytes(text).toString('hex');
const lspOf = (router, id) => router.entries.find((each) => each.key === id);
const bothLevels = () => ({ levels: [1, 2] });
const BFD = { multiplier: 3, desiredMinTx: 50_000, requiredMinRx: 50_000 };

describe('an IS-IS LAN', () => {
  describe('has hellos that', () => {
    it('go to the group of their level, are padded to the MTU, and name the priority, the DIS and the neighbors', () => {
      const rig = new Lan(3, bothLevels);
      for (const router of rig.routers) router.configureInterfaces({ mtu: 4000 });
      const [a] = rig.converge();
      for (const [type, group] of [
        [TYPE.hello1, '01:80:c2:00:00:14'],
        [TYPE.hello2, '01:80:c2:00:00:15'],
      ]) {
        const { packet, destination } = rig.sent.findLast(({ from, packet }) => from === a && packet[4] === type);
        const header = `831b0100 ${hex(type)}010000 03 ${systemIdOf(1)} 0004 0f9d 40 ${lanIdBy(3)}`;
        assert.deepEqual([destination, packet.toString('hex', 0, 27)], [group, plain(header)]);
        assert.deepEqual(tlvsIn(packet, 6), [plain(macOf(2) + macOf(3))]);
      }
      assert.deepEqual(neighborsOf(a), ['2 L1 up', '2 L2 up', '3 L1 up', '3 L2 up']);
    });

    it('have the timers, the key and the priority of their own level', () => {
      const rig = new Lan(2, bothLevels);
      const lanWith = (first) => ({
        1: terms(first, { keys: [key('md5', 'one')] }),
        2: terms(64, { helloInterval: 10, holdTime: 30, keys: [key('hmac-sha-256', 'two')] }),
      });
      rig.routers.forEach((router, at) => router.configureInterfaces({ helloInterval: 10, lan: lanWith(at ? 1 : 99) }));
      const [a] = rig.converge();
      assert.deepEqual([lanIdOf(a, 1), lanIdOf(a, 2)], [lanIdBy(1), lanIdBy(2)]);
      rig.sent = [];
      rig.run(30);
      const [first, second] = [rig.pdus(TYPE.hello1, a), rig.pdus(TYPE.hello2, a)];
      assert.ok(first.length >= 30 && second.length <= 4);
      const termsOf = ([pdu]) => [pdu.readUInt16BE(15), tlvsIn(pdu, 10)[0].slice(0, 2)];
      assert.deepEqual([first, second].map(termsOf), [
        [4, '36'],
        [30, '03'],
      ]);
      assert.equal(lanOf(a).adjacencyChanges, 2);
    });

    it('keep an adjacency though a TLV of theirs is malformed', () => {
      const rig = new Lan(1);
      const [a] = rig.start(1);
      rig.inject(9, lanHello(9, { hears: [1] }));
      rig.inject(9, lanHello(9, { tlvs: isisTlv(6, '0200') }));
      assert.deepEqual([neighborsOf(a), Object.fromEntries(lanOf(a).drops)], [['9 L2 up'], { 'malformed-tlv': 1 }]);
    });

    it('do no harm, whatever they hold (fuzz)', () => {
      const rig = new Lan(2);
      const [a] = rig.converge();
      const value = fc.uint8Array({ maxLength: 14 }).map((each) => Buffer.from(each).toString('hex'));
      const tlv = fc
        .tuple(fc.constantFrom(1, 6, 8, 129, 132, 211, 229, 240), value)
        .map(([type, text]) => isisTlv(type, text));
      const damage = fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { maxLength: 2 });
      check(
        fc.property(
          fc.integer({ min: 7, max: 9 }),
          fc.array(tlv, { maxLength: 3 }),
          damage,
          (number, tlvs, changes) => {
            const hello = lanHello(number, { hears: [1, 2], priority: 1, holdTime: 2, tlvs: tlvs.join('') });
            for (const [at, byte] of changes) hello[at % hello.length] = byte;
            a.igp.receive('lan', { bytes: hello, source: macOf(number) });
            rig.run(0.02);
            rig.sent = [];
            assert.ok(neighborsOf(a).includes('2 L2 up') || !a.igp.identity.sure);
          },
        ),
      );
    });
  });

  describe('elects', () => {
    it('the highest MAC address, whose pseudonode lists all at metric 0, and to which all have a link', () => {
      const rig = new Lan(3);
      const [a] = rig.converge();
      assert.deepEqual(pseudonodesOf(a), [`${lanIdBy(3)}-00`]);
      const members = tlvsIn(lspOf(a, `${lanIdBy(3)}-00`).bytes, 22);
      assert.deepEqual(
        members.sort(),
        [1, 2, 3].map((number) => plain(`${systemIdOf(number)} 00 000000 00`)),
      );
      const link = plain(`${lanIdBy(3)} 00000a 06 0604 0a000002`);
      assert.deepEqual(tlvsIn(lspOf(a, `${systemIdOf(2)}.00-00`).bytes, 22), [link]);
      const [{ lanAddresses }] = a.topology.get(systemIdOf(1)).links;
      assert.deepEqual(lanAddresses, { [systemIdOf(2)]: '10.0.0.2', [systemIdOf(3)]: '10.0.0.3' });
    });

    it('a router whose priority rises, and the old DIS purges its pseudonode', () => {
      const rig = new Lan(3);
      const [a, b] = rig.converge();
      a.configureInterfaces(priority(65));
      rig.run(2);
      rig.assertConverged();
      assert.deepEqual([pseudonodesOf(b), lspOf(b, `${lanIdBy(3)}-00`).purged], [[`${lanIdBy(1)}-00`], true]);
      assert.ok(rig.routers.every(({ events }) => !events.some(({ type }) => type === 'own-lsp-purge')));
    });

    it('another when the DIS dies, which purges the pseudonode that is left', () => {
      const rig = new Lan(3);
      const [a, , c] = rig.converge();
      c.crash();
      rig.run(6);
      assert.deepEqual([pseudonodesOf(a), a.learned], [[`${lanIdBy(2)}-00`], ['10.255.0.2/32=2']]);
    });

    it('nobody on a router that is cut off, which so purges nothing over its other links', () => {
      const rig = new Lan(3);
      const [a, b, c] = rig.routers;
      rig.link(b, c);
      rig.converge();
      rig.filter = (from, to, packet, destination) => destination !== undefined || (to !== b && from !== b);
      rig.run(10);
      assert.deepEqual([lanIdOf(b), lanIdOf(a), pseudonodesOf(b)], [undefined, lanIdBy(3), [`${lanIdBy(3)}-00`]]);
      assert.ok(!c.events.some(({ type }) => type === 'own-lsp-purge'));
    });

    it('a router of priority 0 only if all have that, and then it says so', () => {
      const rig = new Lan(3);
      const [a, b, c] = rig.routers;
      for (const router of [b, c]) router.configureInterfaces(priority(0));
      rig.converge();
      const byDefault = () => c.events.filter((event) => event.byDefault).length;
      assert.deepEqual([lanIdOf(c), byDefault()], [lanIdBy(1), 0]);
      a.configureInterfaces(priority(0));
      rig.run(2);
      assert.deepEqual([lanIdOf(a), byDefault()], [lanIdBy(3), 1]);
      rig.assertConverged();
    });

    it('no newcomer before it has heard the DIS that its neighbors name', () => {
      const rig = new Lan(1);
      const [a] = rig.start(0.1);
      rig.inject(8, lanHello(8, { hears: [1], priority: 1, lanId: lanIdBy(9) }));
      rig.run(1);
      assert.equal(lanIdOf(a), undefined);
      rig.run(1.1);
      assert.equal(lanIdOf(a), lanIdBy(1));
    });

    it('the old DIS for as long as the winner has not taken over, and names a winner that never does', () => {
      const rig = new Lan(2);
      const [a, b] = rig.converge();
      rig.inject(9, lanHello(9, { hears: [1, 2], holdTime: 99 }));
      rig.run(2);
      assert.deepEqual([lanIdOf(a), lanIdOf(b), a.learned], [lanIdBy(2), lanIdBy(2), ['10.255.0.2/32=2']]);
      b.crash();
      rig.run(50);
      assert.match(faultOf(a), /0000\.0000\.0009 wins the election in level 2, but does not act as DIS/);
      rig.inject(9, lanHello(9, { hears: [1], lanId: `${systemIdOf(9)}.2a` }));
      rig.run(1);
      assert.equal(lanIdOf(a), `${systemIdOf(9)}.2a`);
    });
  });

  describe('floods', () => {
    it('an LSP once and unacknowledged, and mends a loss by the CSNP of the DIS and a request', () => {
      const rig = new Lan(3);
      const [a, b] = rig.converge();
      rig.sent = [];
      rig.filter = (from, to, packet) => to !== a || packet[4] === TYPE.hello2;
      b.advertise({ index: 22 });
      rig.run(11);
      assert.deepEqual([rig.pdus(TYPE.lsp).length, rig.senders(TYPE.psnp), a.learned[0]], [1, [], '10.255.0.2/32=2']);
      [rig.filter, rig.sent] = [undefined, []];
      rig.until(() => rig.assertConverged(), 11);
      assert.deepEqual(
        [TYPE.csnp, TYPE.psnp, TYPE.lsp].map((type) => rig.senders(type)),
        [[3], [1], [3]],
      );
    });

    it('all to everyone though a fifth of the frames is lost', () => {
      const rig = new Lan(4);
      for (const router of rig.routers) router.configureInterfaces({ lan: { 2: terms(64, { holdTime: 20 }) } });
      rig.loss = 0.2;
      rig.converge(120);
    });

    it('nothing from a router that is no neighbor', () => {
      const rig = new Lan(2);
      const [a] = rig.converge();
      rig.inject(9, isis.lsp(`${systemIdOf(9)}.00-00`, []));
      assert.deepEqual([lspOf(a, `${systemIdOf(9)}.00-00`), lanOf(a).drops.get('no-adjacency')], [undefined, 1]);
    });

    it('to a newcomer, which does not vouch for the network until it has all that the DIS lists', () => {
      const rig = new Lan(3);
      const [a, b, c] = rig.routers;
      for (const router of [b, c]) router.start();
      rig.run(5);
      const isOfB = (packet) => packet[4] === TYPE.lsp && packet[17] === 2;
      rig.filter = (from, to, packet) => !isOfB(packet);
      a.start();
      rig.run(15);
      assert.deepEqual([a.learned, lanOf(a).deadEnds], [['10.255.0.3/32=3'], ['level-2']]);
      assert.match(lanOf(a).diagnosis.finding, /not yet in step with that of the DIS, 0000\.0000\.0003/);
      rig.filter = undefined;
      rig.run(10);
      assert.deepEqual([lanOf(a).works, lanOf(a).diagnosis.finding], [true, undefined]);
    });
  });

  describe('advertises', () => {
    const crowd = (rig, count) => {
      const numbers = Array.from({ length: count }, (_, at) => 300 + at);
      for (const number of numbers) rig.inject(number, lanHello(number, { hears: [1], priority: 1 }));
      rig.run(2);
      return numbers;
    };

    it('a SID for each neighbor that is up (RFC 8667 §2.2.2), in as many entries as that takes', () => {
      const rig = new Lan(1);
      const [a] = rig.start(1);
      const sids = [...crowd(rig, 17), 999].map((number) => ({
        label: 15000 + number,
        lanNeighbor: systemIdOf(number),
      }));
      a.configureInterfaces({ adjacencySids: sids });
      rig.run(2);
      const entries = tlvsIn(lspOf(a, `${systemIdOf(1)}.00-00`).bytes, 22);
      const last = `${lanIdBy(1)} 00000a 13 0604 0a000001 200b 34 00 ${systemIdOf(316)} ${hex(15316, 3)}`;
      assert.deepEqual([entries.length, entries[0].length / 2, entries[1]], [2, 17 + 16 * 13, plain(last)]);
    });

    it('a large LAN in fragments, and refuses the routers that its hello has no room for', () => {
      const rig = new Lan(1);
      const [a] = rig.start(1);
      crowd(rig, 245);
      const listed = pseudonodesOf(a).flatMap((id) => tlvsIn(lspOf(a, id).bytes, 22));
      assert.deepEqual([pseudonodesOf(a).length, new Set(listed).size], [3, lanOf(a).adjacencies.size + 1]);
      assert.ok(lanOf(a).adjacencies.size > 230 && rig.pdus(TYPE.hello2).every(({ length }) => length <= 1497));
      assert.match(faultOf(a), /more routers than the 23\d that our hello has room for/);
    });

    it('a pseudonode for each of 255 LANs, and stays off a further one that it would have to speak for', () => {
      const rig = new Lan(1);
      const [a] = rig.routers;
      const names = Array.from({ length: 256 }, (_, at) => `lan${at}`);
      a.configure({ interfaces: names.map((name) => ({ ...rig.circuitOf(a, name), padHellos: false })) });
      rig.start(0.1);
      const hello = lanHello(9, { hears: [1], priority: 0 });
      for (const name of names) a.igp.receive(name, { bytes: hello, source: macOf(1 << 15).replace(/^02/, '00') });
      rig.run(1);
      assert.equal(pseudonodesOf(a).length, 255);
      assert.match(a.igp.interfaces.get('lan255').diagnosis.finding, /DIS of 255 LANs already/);
    });
  });

  it('guards each neighbor with one BFD session for both levels, and loses only the one whose session fails', () => {
    const rig = new Lan(3, bothLevels);
    const [a, b] = rig.routers;
    a.configureInterfaces({ bfd: BFD });
    rig.converge();
    b.configure({ areas: ['490002'] });
    rig.run(10);
    assert.deepEqual(a.guards.map(({ request }) => request.path.destination).sort(), ['10.0.0.2', '10.0.0.3']);
    const guard = a.guards.find(({ request }) => request.path.destination === '10.0.0.3');
    guard.become('failed');
    rig.run(3);
    assert.deepEqual(neighborsOf(a), ['2 L2 up']);
    guard.become('up');
    rig.run(2);
    assert.deepEqual(neighborsOf(a), ['2 L2 up', '3 L1 up', '3 L2 up']);
  });

  it('has the session of each family take both of the neighbor’s addresses out of forwarding', () => {
    const rig = new Lan(2);
    for (const [at, router] of rig.routers.entries())
      router.configureInterfaces({ addresses: [`10.0.0.${at + 1}/24`, `fe80::${at + 1}/64`], bfd: BFD });
    rig.converge();
    const sessions = rig.routers[0].guards.map(({ request }) => [request.path.destination, ...request.alsoGuards]);
    assert.deepEqual(sessions, [
      ['10.0.0.2', 'fe80::2'],
      ['fe80::2', '10.0.0.2'],
    ]);
  });

  it('sends the labels of a family to no router that lacks the family there', () => {
    const rig = new Lan(3);
    const [a, b, c] = rig.routers;
    a.configureInterfaces({ addresses: ['10.0.0.1/24', 'fe80::1/64'], needsAddress: true });
    b.configureInterfaces({ addresses: ['fe80::2/64'] });
    rig.link(b, c);
    rig.converge();
    const hopsTo = ({ number }) =>
      a.ask(({ service }) => service.labelBinding(16000 + number).nextHops.map(({ address }) => address));
    assert.deepEqual([b, c].map(hopsTo), [['10.0.0.3'], ['10.0.0.3']]);
  });

  it("takes for a next hop the one of a neighbor's addresses that is in our subnet", () => {
    const rig = new Lan(2);
    const [a, b] = rig.routers;
    b.configureInterfaces({ addresses: ['10.9.9.2/24', '10.0.0.2/24'] });
    rig.converge();
    const hops = a.ask(({ service }) => service.labelBinding(16002).nextHops.map(({ address }) => address));
    assert.deepEqual(hops, ['10.0.0.2']);
  });

  it('works on a link with two ends and no addresses', () => {
    const rig = new Lan(2);
    for (const router of rig.routers) router.configureInterfaces({ mac: undefined, addresses: [] });
    const [a] = rig.converge();
    assert.deepEqual([lanIdOf(a), a.topology.get(systemIdOf(1)).links[0].lanAddresses], [lanIdBy(2), undefined]);
  });

  it('becomes point-to-point and back without a word on other links, and leaves no timer when it stops', () => {
    const rig = new Lan(3);
    const [a, b, c] = rig.routers;
    const after = rig.clock.after.bind(rig.clock);
    let lastTimer;
    rig.clock.after = (delay, action) => after(delay, () => action((lastTimer = rig.clock.now())));
    c.configure({ interfaces: [] });
    rig.link(a, c);
    rig.converge();
    for (const networkType of ['point-to-point', 'broadcast']) {
      for (const router of [a, b]) {
        const [lan, ...others] = router.config.interfaces;
        router.configure({ interfaces: [{ ...lan, networkType }, ...others] });
      }
      rig.run(4);
      rig.assertConverged();
      assert.equal(pseudonodesOf(c).length, networkType === 'broadcast' ? 1 : 0);
    }
    assert.equal(a.interfaceTo(c).adjacencyChanges, 1);
    for (const router of rig.routers) router.igp.stop();
    rig.run(1);
    lastTimer = undefined;
    rig.run(200);
    assert.equal(lastTimer, undefined);
  });

  describe('names the one router of three', () => {
    const keyed = (secret) => ({ lan: { 2: terms(64, { keys: [key('md5', secret)] }) } });
    for (const [what, { shared, ours = {}, theirs = {}, instance = {} }, message, seconds = 3] of [
      ['that is point-to-point', { theirs: { networkType: 'point-to-point' } }, /point-to-point hello on a broadcast/],
      ['of another level', { instance: { levels: [1] }, theirs: { levels: [1] } }, /runs level 1 here, and we do not/],
      ['of another area', { shared: { levels: [1] }, instance: { areas: ['490002'] } }, /0001 is in no area of ours/],
      ['with another hello key', { ours: keyed('ours'), theirs: keyed('theirs') }, /none of our keys.*level 2 hellos/],
      [
        'with a hello key, which we lack',
        { theirs: keyed('theirs') },
        /0001 authenticates its hellos, and we have no key/,
      ],
      [
        'with an LSP key, which we lack',
        { instance: { keys: { 2: [key('md5', 'x')] } } },
        /0001 authenticates its LSPs/,
      ],
      ['with a smaller MTU', { theirs: { mtu: 1400 } }, /0001 pads its hellos for an MTU of 1400, and ours is 1500/],
      [
        'with another LSP key',
        { shared: { keys: { 2: [key('md5', 'ours')] } }, instance: { keys: {} } },
        /no authentication.*level 2 (LSPs|PSNPs)/,
      ],
    ]) {
      it(`${what}, for as long as that lasts`, () => {
        const rig = new Lan(3, () => shared);
        const [odd, , c] = rig.routers;
        for (const router of rig.routers) router.configureInterfaces(ours);
        const usual = odd.config;
        odd.configure(instance);
        odd.configureInterfaces(theirs);
        rig.start(seconds);
        const faults = new Set(Array.from({ length: 20 }, () => rig.run(0.5) ?? message.test(faultOf(c))));
        assert.deepEqual([[...faults], lanOf(c).works], [[true], true], faultOf(c));
        assert.match(faultOf(c), new RegExp(macOf(1)));
        odd.config = usual;
        odd.start();
        rig.until(() => rig.assertConverged(), 12);
        rig.until(() => assert.equal(faultOf(c), undefined), 12);
      });
    }

    it('whose hellos are too long for us, by the word of those who hear it', () => {
      const rig = new Lan(3);
      const [a, b, c] = rig.routers;
      a.configureInterfaces({ mtu: 9000 });
      b.configureInterfaces({ mtu: 9000, padHellos: false });
      rig.start(45);
      assert.match(faultOf(c), /hellos do not reach us, as if it padded them beyond our MTU of 1500.*00:01\)$/);
      assert.match(faultOf(a), /0003 pads its hellos for an MTU of 1500, and ours is 9000/);
      a.configureInterfaces({ mtu: 1500 });
      rig.run(3);
      assert.deepEqual([faultOf(a), faultOf(c)], [undefined, undefined]);
    });

    it('that two auditors cannot hear, which do not take each other for the network', () => {
      const rig = new Lan(3);
      const [a, b, c] = rig.routers;
      for (const auditor of [a, b]) auditor.configureInterfaces(priority(0));
      c.configureInterfaces(keyed('theirs'));
      rig.start(10);
      assert.deepEqual(
        [a.learned, lanOf(a).deadEnds, lanOf(b).deadEnds],
        [['10.255.0.2/32=2'], ['level-2'], ['level-2']],
      );
      c.configureInterfaces(priority(0));
      rig.until(() => assert.deepEqual([a.learned.length, lanOf(a).deadEnds, lanOf(b).deadEnds], [2, [], []]), 15);
    });

    it('and nobody for a level or an area that we need not share', () => {
      const rig = new Lan(3, (number) => ({ levels: number === 1 ? [2] : [1, 2], areas: [`49000${number}`] }));
      rig.start(60);
      for (const router of rig.routers) {
        const reasons = [...lanOf(router).drops.keys()].filter((reason) => reason !== 'no-adjacency');
        assert.deepEqual([faultOf(router), reasons, router.learned.length], [undefined, [], 2]);
      }
    });
  });

  describe('with a duplicate system id', () => {
    function joinAs(rig, a, rival) {
      for (const router of rig.routers) if (router !== a) router.start();
      rig.run(20);
      const before = lspOf(rival, `${rival.config.systemId}.00-00`).sequence;
      a.configure({ systemId: rival.config.systemId });
      a.start();
      rig.run(15);
      assert.match(a.igp.fault, /duplicate system id/);
      assert.equal(rival.igp.fault, undefined);
      assert.ok(!rig.pdus(TYPE.lsp, a).some((pdu) => pdu.toString('hex', 12, 18) === plain(rival.config.systemId)));
      return before;
    }

    for (const [role, value] of [
      ['as DIS', 100],
      ['beside the DIS', 0],
    ]) {
      it(`elsewhere in the network yields ${role}, before it sends an LSP`, () => {
        const rig = new Lan(4);
        const [a, , c, d] = rig.routers;
        d.configure({ interfaces: [] });
        rig.link(c, d);
        a.configureInterfaces(priority(value));
        const before = joinAs(rig, a, d);
        assert.equal(lspOf(d, `${systemIdOf(4)}.00-00`).sequence, before);
        assert.deepEqual([lanIdOf(a), a.learned], [lanIdBy(3), ['10.255.0.2/32=2', '10.255.0.3/32=3']]);
      });
    }

    it('on the LAN itself yields, sees through the pseudonode of the other, and leaves that alone when it stops', () => {
      const rig = new Lan(3);
      const [a, b, c] = rig.routers;
      joinAs(rig, a, c);
      assert.deepEqual(a.learned, ['10.255.0.2/32=2']);
      a.igp.stop();
      a.crash();
      rig.run(3);
      assert.deepEqual([b.learned, c.events.filter(({ type }) => type === 'own-lsp-purge')], [['10.255.0.3/32=3'], []]);
    });

    it('from before a crash outbids its old LSP and pseudonode', () => {
      const rig = new Lan(3);
      const [, , c] = rig.converge();
      Object.assign(c, { hostname: 'renamed' }).sr.index = 33;
      c.start();
      rig.until(() => rig.assertConverged(), 12);
      assert.equal(c.igp.fault, undefined);
    });
  });
});
