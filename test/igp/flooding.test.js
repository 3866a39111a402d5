/** What both protocols must do alike, on a virtual clock. */
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { key, Rig } from './rig.js';

const mappings = (count, first = 1000) =>
  Array.from({ length: count }, (_, at) => ({
    prefix: `172.16.${at >> 8}.${at & 255}/32`,
    count: 1,
    algorithm: 0,
    index: first + at,
  }));

for (const protocol of ['isis', 'ospf', 'ospfv3']) {
  describe(`${protocol} on a virtual clock`, () => {
    /** For the slow tests of what both versions of OSPF share. */
    const onceForOspf = protocol === 'ospfv3' ? () => {} : it;
    let rig;
    const line = (count, config) => (rig = new Rig(protocol)).line(count, config);
    const running = (count) => (line(count), rig.start());
    const setKeys = (router, keys) => {
      router.configureInterfaces({ keys });
      router.configure({ keys: { 2: keys } });
    };

    it('converges within three seconds, and then sends only hellos and summaries', () => {
      line(5);
      rig.start(3);
      rig.assertConverged();
      rig.run(10);
      const types = new Set();
      rig.filter = (from, to, bytes) => void types.add(bytes[protocol === 'isis' ? 4 : 1]);
      rig.run(60);
      assert.deepEqual([...types].sort(), protocol === 'isis' ? [17, 25] : [1]);
    });

    it('fuzz: converges in any mesh while packets are lost, repeated and reordered, through changes and crashes', () => {
      const router = fc.nat(5);
      const event = fc.record({
        at: router,
        crash: fc.boolean(),
        index: fc.integer({ min: 100, max: 999 }),
        pause: fc.nat(4),
      });
      const scenario = [
        fc.nat(),
        fc.integer({ min: 5, max: 40 }),
        fc.array(fc.tuple(router, router), { maxLength: 5 }),
        fc.array(event, { maxLength: 4 }),
      ];
      check(
        fc.property(...scenario, (seed, percent, links, events) => {
          rig = new Rig(protocol, seed);
          const routers = rig.line(6);
          for (const [a, b] of links) rig.link(routers[a], routers[b]);
          rig.loss = percent / 100;
          rig.start(2);
          for (const { at, crash, index, pause } of events) {
            routers[at].advertise({ index });
            if (crash) routers[at].start();
            rig.run(pause);
          }
          rig.until(() => rig.assertConverged());
        }),
        protocol === 'ospfv3' ? 5 : 15,
      );
    });

    it('refreshes what it originates, so that nothing ages out', () => {
      const [a] = line(2);
      for (const router of rig.routers) router.configureInterfaces({ helloInterval: 10 });
      rig.start();
      a.routers.changed.on(() => assert.fail('the domain changed'));
      rig.run(7300);
      rig.assertConverged();
    });

    it('drops the SIDs of a dead router at once, and its entries when they age out', () => {
      const [a, b, c] = line(3);
      for (const router of rig.routers) router.configureInterfaces({ helloInterval: 10 });
      rig.start();
      const held = a.entries.length;
      c.crash();
      rig.run(45);
      assert.deepEqual([a.learned, a.entries.length], [['10.255.0.2/32=2'], held]);
      rig.run(3700);
      assert.deepEqual(a.database, b.database);
      assert.equal(a.entries.length, (held / 3) * 2);
    });

    it('takes back what it advertised, and ends its adjacencies, when it stops', () => {
      const [a, b, c] = running(3);
      const held = a.database.length;
      c.igp.stop();
      rig.run(2);
      assert.deepEqual([a.learned, c.learned, b.interfaceTo(c).adjacent], [['10.255.0.2/32=2'], [], false]);
      assert.equal(a.database.length, (held / 3) * 2);
    });

    it('stays stopped, although a listener answers the end of its domain with something to advertise', () => {
      const [a] = running(2);
      a.routers.changed.on(() => a.igp.originateSoon());
      a.igp.stop();
      rig.run(5);
      assert.deepEqual(a.database, []);
    });

    onceForOspf(
      'carries thousands of mappings, floods only the part that changes, and clears them after a crash',
      () => {
        const [a, , c] = line(3);
        c.advertise({ mappings: mappings(2000) });
        rig.start();
        assert.equal(a.learned.length, 2002);
        const before = new Set(a.database);
        c.advertise({ mappings: mappings(2000).slice(1) });
        rig.run(3);
        assert.equal(a.learned.length, 2001);
        assert.ok(a.database.filter((entry) => !before.has(entry)).length <= 1);
        c.advertise({ mappings: [] });
        c.start();
        rig.until(() => rig.assertConverged(), 15);
        assert.ok(a.database.length <= 9);
      },
    );

    it('is a mapping client only if it is told to be', () => {
      const [a, b] = line(2);
      b.advertise({ mappings: [{ prefix: '10.1.1.0/24', count: 2, algorithm: 0, index: 51 }], mappingPreference: 200 });
      rig.start();
      assert.deepEqual(a.learned, ['10.1.1.0/24=51', '10.1.2.0/24=52', '10.255.0.2/32=2']);
      assert.equal(a.sids.resolve('10.1.2.0/24').bindings[0].preference, 200);
      a.publisher.setPolicy({ segmentRouting: true, receiveBindings: false });
      assert.deepEqual(a.learned, ['10.255.0.2/32=2']);
    });

    it('reports an SRGB whose ranges overlap, and computes no label from it', () => {
      const [a, b] = line(2);
      const reports = [];
      a.sids.srgbCollided.on(({ router }) => reports.push(router.routerId));
      b.advertise({
        srgb: [
          { first: 16000, size: 100 },
          { first: 16050, size: 100 },
        ],
      });
      rig.start();
      assert.deepEqual(reports, ['10.255.0.2']);
      assert.equal([...a.topology.values()].find(({ name }) => name === 'r2').srgb, undefined);
    });

    onceForOspf('holds no more than its limit, keeps its adjacency and stays out of transit paths meanwhile', () => {
      const [a, b] = line(2);
      a.capacity = 10;
      b.advertise({ mappings: mappings(1500) });
      rig.start(20);
      assert.deepEqual([a.igp.entries, a.igp.full, a.interfaceTo(b).adjacent], [10, true, true]);
      assert.match(a.interfaceTo(b).lastDrop, /exceeds the limit igp-database-entries=10/);
      const { overload, links } = [...b.topology.values()].find(({ name }) => name === 'r1');
      assert.ok(protocol === 'isis' ? overload : links[0].metric === 0xffff);
      b.advertise({ mappings: [] });
      rig.run(200);
      assert.equal(a.igp.full, false);
      rig.assertConverged();
    });

    it('learns all again when its database is cleared', () => {
      const [a] = running(3);
      a.igp.clearDatabase();
      assert.equal(a.database.length, { isis: 1, ospf: 3, ospfv3: 4 }[protocol]);
      rig.run(0.006);
      assert.deepEqual(a.learned, []);
      rig.until(() => rig.assertConverged(), 10);
    });

    it('does not storm when two routers share an id', () => {
      const [a, , c] = line(3);
      c.config = { ...a.config, interfaces: c.config.interfaces };
      let packets = 0;
      rig.start(10);
      rig.filter = () => void packets++;
      rig.run(60);
      assert.ok(packets < 60 * 40, `${packets} packets in a minute`);
    });

    it('knows at once that an adjacency leads to no router, and calls that a fault when it lasts', () => {
      const [a, b] = line(2);
      b.start();
      rig.run(1);
      b.igp.originateSoon = () => undefined;
      a.start();
      rig.run(5);
      const { adjacent, diagnosis } = a.interfaceTo(b);
      assert.deepEqual([adjacent, diagnosis.fault], [true, undefined]);
      assert.match(diagnosis.finding, /is adjacent, but advertises no usable link to us in (level-2|0\.0\.0\.0)/);
      rig.run(40);
      assert.equal(diagnosis.fault, diagnosis.finding);
      delete b.igp.originateSoon;
      b.igp.changed();
      rig.run(3);
      assert.deepEqual([diagnosis.fault, diagnosis.finding], [undefined, undefined]);
    });

    it('names a mismatch for as long as the neighbor repeats it', () => {
      const [a, b] = line(2);
      setKeys(a, [key('md5', 'secret')]);
      rig.start(200);
      assert.match(a.interfaceTo(b).diagnosis.fault, /authentication/);
      b.crash();
      rig.run(121);
      assert.equal(a.interfaceTo(b).diagnosis.fault, undefined);
    });

    for (const algorithm of [
      ...(protocol === 'ospfv3' ? [] : ['cleartext', 'md5']),
      'hmac-sha-1',
      'hmac-sha-256',
      'hmac-sha-384',
      'hmac-sha-512',
    ]) {
      it(`authenticates with ${algorithm}, and counts a wrong key and a missing one`, () => {
        const [a, b, c, d] = line(4);
        for (const router of [b, c]) setKeys(router, [key(algorithm, 'right')]);
        setKeys(a, [key(algorithm, 'wrong')]);
        rig.start();
        assert.deepEqual(b.learned, ['10.255.0.3/32=3']);
        assert.deepEqual(Object.keys(b.dropsFrom(a)), ['authentication-failure']);
        assert.deepEqual(Object.keys(c.dropsFrom(d)), ['authentication-type']);
      });
    }

    it('rolls its key over without losing the adjacency, and falls silent when no key is left', () => {
      const [a, b] = line(2);
      const at = (seconds) => rig.clock.wallTime() + seconds * 1000;
      const keys = [
        key(protocol === 'ospfv3' ? 'hmac-sha-1' : 'md5', 'old', {
          send: { from: 0, until: at(20) },
          accept: { from: 0, until: at(30) },
        }),
        key('hmac-sha-256', 'new', { id: 2, send: { from: at(20), until: at(100) } }),
      ];
      for (const router of [a, b]) setKeys(router, keys);
      rig.start(90);
      b.igp.clearDatabase();
      rig.run(9);
      rig.assertConverged();
      assert.equal(a.dropsFrom(b)['authentication-type'], undefined);
      rig.run(2);
      rig.filter = () => assert.fail('a packet was sent');
      rig.run(60);
    });

    it('lets BFD end an adjacency, and takes the neighbor back when the session is up or has lingered', () => {
      const [a, b] = line(2);
      a.configureInterfaces({ bfd: { multiplier: 3, desiredMinTx: 50_000, requiredMinRx: 50_000 } });
      rig.start();
      const [guard] = a.guards;
      assert.deepEqual([guard.request.client, guard.request.path.interface], [protocol, 'to-2']);
      for (const mend of [() => guard.become('up'), () => rig.run(30)]) {
        guard.become('failed');
        rig.run(10);
        assert.deepEqual([a.interfaceTo(b).adjacent, a.learned, a.guards], [false, [], [guard]]);
        mend();
        rig.until(() => rig.assertConverged(), 5);
      }
      a.configureInterfaces({ bfd: undefined });
      assert.deepEqual(a.guards, []);
    });

    it('lets a failed BFD session linger no longer than a holding time that was shortened meanwhile', () => {
      const [a, b] = line(2);
      a.configureInterfaces({ bfd: { multiplier: 3, desiredMinTx: 50_000, requiredMinRx: 50_000 } });
      for (const router of [a, b]) router.configureInterfaces({ holdTime: 3600 });
      rig.start();
      a.guards[0].become('failed');
      rig.run(10);
      assert.equal(a.interfaceTo(b).adjacent, false);
      for (const router of [a, b]) router.configureInterfaces({ holdTime: 4 });
      rig.until(() => rig.assertConverged(), 30);
    });

    it('says that it has left adjacency SIDs out', () => {
      const [a, b] = line(2);
      const most = { isis: 25, ospf: 5450, ospfv3: 4000 }[protocol];
      const sids = (length) => Array.from({ length }, (_, at) => ({ label: 100_000 + at }));
      a.configureInterfaces({ adjacencySids: sids(most + 1) });
      rig.start();
      const { links } = [...b.topology.values()].find(({ name }) => name === 'r1');
      assert.equal(links[0].adjacencySids.length, most);
      assert.equal(a.igp.fault, `only the first ${most} adjacency SIDs of to-2 are advertised`);
      a.configureInterfaces({ adjacencySids: sids(most) });
      rig.until(() => assert.equal(a.igp.fault, undefined), 5);
    });

    it('advertises only the first 255 bytes of a name', () => {
      const [a, b] = line(2);
      a.hostname = `n${'é'.repeat(254)}`;
      rig.start();
      rig.assertConverged();
      const holds = (count) => b.entries.some((entry) => entry.bytes.includes(`n${'é'.repeat(count)}`));
      assert.deepEqual([holds(127), holds(128)], [true, false]);
    });

    it('takes multi-topology SIDs from the elected or the chosen node only, and only when they are on', () => {
      const codePoint = protocol === 'isis' ? 250 : 32768;
      const [a, b, c] = line(3, () => ({ multiTopologyCodePoint: codePoint }));
      b.advertise({ multiTopology: { mrtPriority: 5, electionPriority: 200, sids: { red: 901, blue: 902 } } });
      c.advertise({ multiTopology: { electionPriority: 100, sids: { red: 801, blue: 802 } } });
      rig.start();
      const learnedWith = (multiTopology) => {
        a.publisher.setPolicy({ segmentRouting: true, receiveBindings: true, multiTopology });
        return a.learned.filter((row) => row.startsWith('topology')).join();
      };
      assert.equal(learnedWith(undefined), '');
      assert.equal(learnedWith({}), 'topology:blue=902,topology:red=901');
      assert.equal(learnedWith({ advertiser: c.address }), 'topology:blue=802,topology:red=801');
      assert.equal(learnedWith({ candidate: { routerId: a.address, priority: 201 } }), '');
      assert.equal([...a.topology.values()].find(({ name }) => name === 'r2').mrtPriority, 5);
    });
  });
}
