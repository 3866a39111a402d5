import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { Lsa, OSPF_V2 } from '#dist/igp/index.js';
import { key, Rig } from './rig.js';
import { bytes, hex, ip, ospf, ospfTlv } from './wire.js';

const [TWO, THREE] = ['10.255.0.2', '10.255.0.3'];

describe('OSPF', () => {
  let rig, a, b, c;
  const line = (config) => ([a, b, c] = (rig = new Rig('ospf')).line(3, config));
  const lsaOf = (router, type, id) => router.entries.find(({ header }) => header.type === type && header.id === id);
  const beyondTwo = () => a.learned.filter((row) => !row.startsWith('10.255.0.'));

  /** Router 3 falls silent, and the test speaks in its name. Its adjacency lasts for the dead interval. */
  function impersonate(roles) {
    line();
    rig.start();
    if (roles) c.giveRoles(roles);
    c.crash();
    return (...lsas) => {
      b.hear(c, ospf.update(THREE, lsas));
      rig.run(1.5);
    };
  }
  const three = (...links) => ospf.router(THREE, [ospf.link(1, TWO, '0.0.0.1'), ...links], { sequence: 0x80000100 });

  describe('neighbors', () => {
    for (const [reason, change] of Object.entries({
      'hello-interval-mismatch': () => a.configureInterfaces({ helloInterval: 2 }),
      'dead-interval-mismatch': () => a.configureInterfaces({ holdTime: 41 }),
      'area-mismatch': () => {
        a.configure({ areas: [{ id: '0.0.0.1', type: 'normal' }] });
        a.configureInterfaces({ areaId: '0.0.0.1' });
      },
      'option-mismatch': () => a.configure({ areas: [{ id: '0.0.0.0', type: 'stub' }] }),
      'mtu-mismatch': () => a.configureInterfaces({ mtu: 9000 }),
      'duplicate-id': () => a.configure({ routerId: TWO }),
    })) {
      it(`are refused for ${reason}`, () => {
        line();
        change();
        rig.start();
        assert.deepEqual([b.interfaceTo(a).adjacent, b.dropsFrom(a)[reason] > 0], [false, true]);
      });
    }

    it('get our router-LSA with the new link as soon as they are full, and not the one before it', () => {
      line();
      b.configureInterfaces({ up: false });
      rig.start();
      b.configureInterfaces({ up: true });
      for (let left = 1000; left > 0 && !lsaOf(a, 1, TWO); left--) rig.run(0.01);
      assert.equal(lsaOf(a, 1, TWO).header.sequence, lsaOf(b, 1, TWO).header.sequence);
      assert.ok(lsaOf(a, 1, TWO).bytes.includes(ip('10.255.0.1'), 'hex'));
    });

    it('converge when a late copy of a proposal follows an exchange that was abandoned', () => {
      rig = new Rig('ospf', 463011265);
      rig.line(6);
      rig.loss = 0.06;
      rig.start();
      rig.until(() => rig.assertConverged(), 60);
    });

    it('may have a larger MTU if that is to be ignored', () => {
      line();
      a.configureInterfaces({ mtu: 9000 });
      b.configureInterfaces({ ignoreMtu: true });
      rig.start();
      rig.assertConverged();
    });

    it('are named if they refuse our MTU, and get no larger packets than theirs if they ignore it', () => {
      line();
      a.configureInterfaces({ mtu: 9000 });
      a.advertise({
        mappings: Array.from({ length: 99 }, (_, index) => ({
          prefix: `172.16.0.${index}/32`,
          count: 1,
          algorithm: 0,
          index,
        })),
      });
      rig.start(45);
      assert.match(a.interfaceTo(b).diagnosis.fault, /it has MTU 1500, and we have 9000/);
      rig.filter = (from, to, packet) => packet.length <= 1480;
      b.configureInterfaces({ ignoreMtu: true });
      rig.until(() => assert.equal(b.learned.length, 101), 10);
    });

    it('start over when they ask for an LSA that does not exist', () => {
      line();
      rig.start();
      b.hear(c, ospf.packet(3, THREE, bytes(`00000001 ${ip('9.9.9.9')} ${ip('9.9.9.9')}`)));
      assert.equal(b.adjacencyTo(c).state, 'exstart');
      rig.run(5);
      rig.assertConverged();
    });

    it('sign as RFC 5709 §3.3 says, and refuse a packet that is replayed', () => {
      line();
      for (const router of [a, b]) router.configureInterfaces({ keys: [key('hmac-sha-256', 'secret', { id: 7 })] });
      let first;
      rig.filter = (from, to, packet) => void (from === a && (first ??= packet));
      rig.start();
      const packet = first.subarray(0, -32);
      assert.equal(packet.toString('hex', 12, 20), '0000000200000720');
      assert.deepEqual(
        first.subarray(-32),
        createHmac('sha256', 'secret')
          .update(packet)
          .update(bytes('878fe1f3'.repeat(8)))
          .digest(),
      );
      b.hear(a, first);
      assert.match(b.interfaceTo(a).lastDrop, /replayed/);
      assert.ok(b.interfaceTo(a).adjacent);
    });
  });

  describe('LSAs of other routers', () => {
    it('give a range as in RFC 8665 §5, and no SID that is doubled, unnamed or in a later LSA', () => {
      impersonate()(
        ospf.lsa(10, '7.0.0.20', THREE, [ospfTlv(2, '1e00 0007 00000000', ip('192.0.2.0'), ospf.sid(51, 0x20))]),
        ospf.lsa(10, '7.0.0.21', THREE, [ospf.prefix('198.51.100.1', ospf.sid(61), ospf.sid(62))]),
        ospf.lsa(10, '7.0.0.22', THREE, [ospf.prefix('198.51.100.2', ospf.sid(63, 0, 128), ospf.sid(64))]),
        ospf.lsa(10, '7.0.0.100', THREE, [ospf.prefix('198.51.100.2', ospf.sid(65))]),
      );
      assert.equal(beyondTwo().length, 8);
      for (const row of ['192.0.2.24/30=57', '198.51.100.2/32=64']) assert.ok(a.learned.includes(row), row);
    });

    it('give no range that reaches into 224.0.0.0/3 (RFC 8665 §4)', () => {
      const range = (address, length, size, index) =>
        ospfTlv(2, hex(length), '00', hex(size, 2), '00000000', ip(address), ospf.sid(index, 0x20));
      impersonate()(
        ospf.lsa(10, '7.0.0.20', THREE, [range('223.255.254.0', 24, 2, 50), range('0.0.0.0', 0, 1, 60)]),
        ospf.lsa(10, '7.0.0.21', THREE, [range('223.255.255.254', 32, 3, 70)]),
        ospf.lsa(10, '7.0.0.22', THREE, [range('240.0.0.0', 8, 1, 80)]),
      );
      assert.deepEqual(beyondTwo(), ['0.0.0.0/0=60', '223.255.254.0/24=50', '223.255.255.0/24=51']);
      assert.deepEqual([b.dropsFrom(c), b.interfaceTo(c).adjacent], [{ 'malformed-tlv': 2 }, true]);
    });

    it('lead across a LAN', () => {
      impersonate()(
        three(ospf.link(2, '10.0.0.3', '10.0.0.3')),
        ospf.lsa(2, '10.0.0.3', THREE, [ip('255.255.255.0'), ip(THREE), ip('4.4.4.4')]),
        ospf.router('4.4.4.4', [ospf.link(2, '10.0.0.3', '10.0.0.4'), ospf.link(3, '4.4.4.4', '255.255.255.255', 0)]),
        ospf.information('4.4.4.4', ospf.srgb(100, 100), ospf.srgb(1000, 100), ospfTlv(12, '010a 0207')),
        ospf.lsa(10, '7.0.0.1', '4.4.4.4', [ospf.prefix('4.4.4.4', ospf.sid(44, 0x50))]),
        ospf.lsa(10, '8.0.0.1', '4.4.4.4', [
          ospfTlv(1, '02000000', ip('10.0.0.3'), ip('10.0.0.4'), ospfTlv(3, '60000000', ip(THREE), hex(15003, 3))),
        ]),
      );
      const { srgb, links, prefixes, maxSidDepth, readableLabelDepth } = a.topology.get('4.4.4.4');
      assert.deepEqual(beyondTwo(), ['4.4.4.4/32=44']);
      assert.deepEqual([srgb.map(({ first }) => first), maxSidDepth, readableLabelDepth], [[100, 1000], 10, 7]);
      assert.deepEqual([prefixes[0].lastHop, prefixes[0].node], ['explicit-null', true]);
      assert.deepEqual([links[0].to, links[0].adjacencySids[0].lanNeighbor], ['lan:10.0.0.3', THREE]);
      assert.equal(a.topology.get('lan:10.0.0.3').prefixes[0].prefix, '10.0.0.0/24');
    });

    it('give summaries, and the externals and SIDs of a router in another area while a border router reaches it', () => {
      const send = impersonate({ areaBorder: true });
      const border = (options) => ospf.lsa(4, '5.5.5.5', THREE, ['00000000', hex(30, 4)], options);
      send(
        ospf.lsa(3, '172.16.0.0', THREE, [ip('255.255.0.0'), hex(20, 4)]),
        ospf.lsa(5, '203.0.113.0', '5.5.5.5', [ip('255.255.255.0'), '80000014', '00'.repeat(8)]),
        ospf.lsa(11, '7.0.0.1', '5.5.5.5', [ospfTlv(1, '05180000', ip('203.0.113.0'), ospf.sid(55, 0x40))]),
      );
      assert.deepEqual(a.topology.get(THREE).prefixes.at(-1), {
        prefix: '172.16.0.0/16',
        metric: 20,
        routeType: 'inter-area',
        lastHop: 'no-php',
        readvertised: true,
        node: false,
      });
      assert.deepEqual(beyondTwo(), []);
      send(border());
      assert.deepEqual(
        [beyondTwo(), a.topology.get(THREE).links.at(-1)],
        [['203.0.113.0/24=55'], { to: 'asbr:5.5.5.5', metric: 30 }],
      );
      send(border({ age: 3600 }));
      assert.deepEqual(beyondTwo(), []);
    });

    it('are flooded unchanged when unknown or with a wrong value, but not beyond their scope', () => {
      const odd = [
        ospf.lsa(10, '200.0.0.1', THREE, ['c0ffee00']),
        ospf.lsa(10, '7.0.0.9', THREE, [
          ospfTlv(1, '01ff0000 00000000'),
          ospfTlv(999, '01'),
          ospf.prefix('192.0.2.1', ospf.sid(11)),
        ]),
      ];
      impersonate()(...odd, ospf.lsa(9, '201.0.0.0', THREE, ['00000000']));
      assert.deepEqual(
        [lsaOf(a, 10, '200.0.0.1'), lsaOf(a, 10, '7.0.0.9')].map((lsa) => lsa.bytes.subarray(2)),
        odd.map((lsa) => lsa.subarray(2)),
      );
      assert.deepEqual(
        [beyondTwo(), b.dropsFrom(c), b.interfaceTo(c).adjacent],
        [['192.0.2.1/32=11'], { 'malformed-tlv': 1 }, true],
      );
      const holders = [...b.igp.interfaces.values()].filter(({ linkScope }) =>
        linkScope.database.all().includes(lsaOf(b, 9, '201.0.0.0')),
      );
      assert.deepEqual([lsaOf(a, 9, '201.0.0.0'), holders.map(({ name }) => name)], [undefined, ['to-3']]);
    });

    const sound = ospf.prefix('192.0.2.1', ospf.sid(11));
    for (const [fault, id, body] of [
      ['a TLV that runs past the end', '7.0.0.9', [sound, '0001ffff']],
      ['a sub-TLV that runs past its TLV', '8.0.0.9', [ospfTlv(1, '01000000', ip(TWO), ip(THREE), '00020008')]],
      ['less than a TLV header left', '7.0.0.9', [sound, '0001']],
      ['a SID of five bytes', '7.0.0.9', [sound, ospf.prefix('192.0.2.2', ospfTlv(2, '00000000 0000000001'))]],
    ]) {
      it(`are not stored, acknowledged or flooded with ${fault} (RFC 7684 §5)`, () => {
        const send = impersonate();
        const types = new Set();
        rig.filter = (from, to, packet) => void (from === b && types.add(packet[1]));
        send(ospf.lsa(10, id, THREE, body));
        assert.deepEqual([lsaOf(b, 10, id), [...types]], [undefined, [1]]);
        assert.deepEqual([b.dropsFrom(c), b.interfaceTo(c).adjacent], [{ 'malformed-tlv': 1 }, true]);
      });
    }

    it('do not keep an adjacency from becoming full when one that was asked for cannot be parsed', () => {
      line();
      rig.start();
      const unparsable = new Lsa(OSPF_V2.lsas, ospf.lsa(10, '7.0.0.9', THREE, ['0001ffff']), rig.clock.now());
      b.igp.areas.get('0.0.0.0').scope.install(unparsable);
      a.start();
      rig.run(10);
      assert.deepEqual([a.interfaceTo(b).adjacent, lsaOf(a, 10, '7.0.0.9'), a.learned.length], [true, undefined, 2]);
    });

    it('give a host name of at most 255 bytes', () => {
      const name = ospfTlv(7, '61'.repeat(300), '00'.repeat(60_000), '62');
      impersonate()(ospf.lsa(10, '4.0.0.0', THREE, [name], { sequence: 0x80000100 }));
      assert.equal(a.topology.get(THREE).name, 'a'.repeat(255));
    });

    it('leave nothing of a router in another area once the database is cleared', () => {
      impersonate()(ospf.lsa(4, '5.5.5.5', THREE, ['00000000', hex(30, 4)]));
      const known = () => a.routers.scopes.get('0.0.0.0').routers.has('asbr:5.5.5.5');
      assert.ok(known());
      b.crash();
      a.igp.clearDatabase();
      rig.run(1);
      assert.ok(!known());
    });

    it('are dropped and counted with a bad checksum, length or type, while the rest of the packet counts', () => {
      const send = impersonate();
      const summary = (id) => ospf.lsa(3, id, THREE, [ip('255.0.0.0'), hex(1, 4)]);
      send(summary('1.0.0.0').fill(9, 27), ospf.lsa(7, '2.0.0.0', THREE, []), summary('3.0.0.0'));
      send(summary('4.0.0.0').subarray(0, 24));
      b.hear(c, ospf.update(THREE, [summary('5.0.0.0')]).fill(0, 12, 14));
      assert.deepEqual(b.dropsFrom(c), { 'bad-checksum': 2, 'unknown-type': 1, 'bad-length': 1 });
      assert.deepEqual(
        a.entries.filter(({ header }) => header.type === 3).map(({ header }) => header.id),
        ['3.0.0.0'],
      );
    });
  });

  describe('our own LSAs', () => {
    it('outbid a copy, flush one that we do not have, and wrap their sequence number', () => {
      const send = impersonate();
      send(ospf.router(TWO, [], { sequence: 0x1000 }), ospf.lsa(3, '1.0.0.0', TWO, ['ff000000 00000001']));
      rig.run(5);
      assert.deepEqual([lsaOf(a, 1, TWO).header.sequence, lsaOf(a, 3, '1.0.0.0')], [0x1001, undefined]);
      send(ospf.router(TWO, [], { sequence: 0x7fffffff }));
      rig.until(
        () => assert.deepEqual([lsaOf(a, 1, TWO)?.header.sequence < 0, a.learned], [true, [`${TWO}/32=2`]]),
        60,
      );
    });

    it('end a range before 224.0.0.0/3, and say what was left out (RFC 8665 §4)', () => {
      line();
      b.advertise({
        mappings: [
          { prefix: '223.255.254.0/24', count: 5, algorithm: 0, index: 50 },
          { prefix: '239.0.0.1/32', count: 1, algorithm: 0, index: 60 },
        ],
      });
      rig.start();
      assert.deepEqual([beyondTwo(), a.dropsFrom(b)], [['223.255.254.0/24=50', '223.255.255.0/24=51'], {}]);
      assert.match(b.igp.fault, /^4 mapped prefixes lie in 224.0.0.0\/3/);
    });

    it('have the maximum metric on links but not on prefixes, and the addresses of a loopback', () => {
      line(() => ({ overload: true }));
      const [circuit] = a.config.interfaces;
      const loopback = {
        ...circuit,
        name: 'lo',
        passive: true,
        loopback: true,
        cost: 0,
        addresses: ['127.0.0.1/8', '192.0.2.9/24', '::1/128'],
      };
      a.configure({ interfaces: [{ ...circuit, addresses: ['10.0.0.1/30'] }, loopback] });
      rig.start();
      const links = [
        ospf.link(1, TWO, '10.0.0.1', 0xffff),
        ospf.link(3, '10.0.0.0', '255.255.255.252'),
        ospf.link(3, '192.0.2.9', '255.255.255.255', 0),
        ospf.link(3, '10.255.0.1', '255.255.255.255', 0),
      ];
      assert.deepEqual(lsaOf(c, 1, a.address).bytes.subarray(20), bytes(`00000004 ${links.join('')}`));
    });
  });
});
