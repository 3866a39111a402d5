import assert from 'node:assert/strict';
import { createHash, createHmac } from 'node:crypto';
import { key, Rig } from './rig.js';
import { ascii, bytes, hex, ip, isis, isisTlv, systemIdOf } from './wire.js';

describe('IS-IS', () => {
  let rig, a, b, c;
  const line = (config) => ([a, b, c] = (rig = new Rig('isis')).line(3, config));
  const lspOf = (router, id) => router.entries.find((lsp) => lsp.key === id);

  /** Router 3 falls silent, and the test speaks in its name. Its adjacency lasts for the holding time. */
  function impersonate() {
    line();
    rig.start();
    c.crash();
    let sequence = 100;
    return (tlvs, id = `${systemIdOf(3)}.00-00`) => {
      const own = id.startsWith(`${systemIdOf(3)}.00-00`) ? [isis.link(`${systemIdOf(2)}.00`)] : [];
      const lsp = isis.lsp(id, [...own, ...tlvs], { sequence: sequence++ });
      b.hear(c, lsp);
      rig.run(0.1);
      return lsp;
    };
  }
  const fromThree = () => a.learned.filter((row) => row !== '10.255.0.2/32=2');

  describe('adjacencies', () => {
    it('do not come up over a link that works in one direction', () => {
      line();
      rig.filter = (from) => from !== a;
      rig.start();
      assert.deepEqual([a.adjacencyTo(b).state, b.adjacencyTo(a)], ['init', undefined]);
    });

    it('keep the levels apart, and need a common area for level 1', () => {
      line((number) => ({ levels: [[1], [1, 2], [1, 2]][number - 1], areas: [number === 3 ? '490002' : '490001'] }));
      rig.start();
      assert.deepEqual([b.adjacencyTo(a).levels, b.adjacencyTo(c).levels], [[1], [2]]);
      assert.deepEqual([a.learned, c.learned], [['10.255.0.2/32=2'], ['10.255.0.2/32=2']]);
      assert.deepEqual(b.learned, ['10.255.0.1/32=1', '10.255.0.3/32=3']);
      a.configure({ areas: ['490003'] });
      rig.run(2);
      assert.deepEqual([b.interfaceTo(a).adjacent, b.dropsFrom(a)['area-mismatch'] > 0], [false, true]);
    });

    it('make one router, and one link, of what is in both levels', () => {
      line(() => ({ levels: [1, 2] }));
      rig.start();
      const { edges } = a.ask(({ directory }) => directory.network.graph.find(systemIdOf(2)));
      assert.deepEqual([a.entries.length, a.sids.size, edges.length], [6, 2, 2]);
    });

    it('come up with a router that lacks the three-way option, and outlive a malformed TLV', () => {
      line();
      c.start = () => undefined;
      rig.start();
      const hello = (more = '') => {
        const pdu = bytes(
          `83140100 11010000 02 ${systemIdOf(3)} 001e 0000 01 ${isisTlv(129, 'cc')} ${isisTlv(1, '03490001')}${more}`,
        );
        return pdu.fill(pdu.length, 18, 19);
      };
      b.hear(c, hello());
      for (const damage of [isisTlv(132, '0a00'), '84ff00']) {
        rig.run(25);
        b.hear(c, hello(damage));
      }
      assert.deepEqual([b.interfaceTo(c).adjacent, b.dropsFrom(c)], [true, { 'malformed-tlv': 2 }]);
    });

    /** Router 3's hello on its first circuit, to router 2's second. Each TLV can be replaced. */
    function helloOfThree(tlvs) {
      const sound = {
        protocols: isisTlv(129, 'cc'),
        areas: isisTlv(1, '03490001'),
        threeWay: isisTlv(240, `00 00000001 ${systemIdOf(2)} 00000002`),
      };
      const pdu = bytes(`83140100 11010000 01 ${systemIdOf(3)} 001e 0000 01 ${Object.values({ ...sound, ...tlvs })}`);
      return pdu.fill(pdu.length, 18, 19);
    }

    /** Router 2 has a level 1 adjacency with router 3, and then hears only this from it for three holding times. */
    function afterHearing(tlvs) {
      line(() => ({ levels: [1] }));
      rig.start();
      c.crash();
      for (let i = 0; i < 9; i++) {
        b.hear(c, helloOfThree(tlvs));
        rig.run(10);
      }
      return [b.adjacencyTo(c)?.state, b.interfaceTo(c).adjacencyChanges, b.dropsFrom(c)];
    }

    for (const [what, tlvs] of Object.entries({
      'an empty three-way option': { threeWay: isisTlv(240) },
      'half a circuit id': { threeWay: isisTlv(240, '00 0000') },
      "half a neighbor's id": { threeWay: isisTlv(240, '00 00000001 000000') },
      "half a neighbor's circuit id": { threeWay: isisTlv(240, `00 00000001 ${systemIdOf(2)} 00`) },
      'a three-way option that runs past the end': { threeWay: 'f00f 00' },
      'a TLV that runs over the three-way option': { protocols: '81ff cc' },
      'no protocol in the list': { protocols: isisTlv(129) },
      'no area in the list': { areas: isisTlv(1) },
      'an area of no bytes': { areas: isisTlv(1, '00') },
      'half an area': { areas: isisTlv(1, '0349') },
      'half an IPv6 address': { addresses: isisTlv(232, 'fe80') },
    })) {
      it(`live on hellos with ${what}`, () => assert.deepEqual(afterHearing(tlvs), ['up', 1, { 'malformed-tlv': 9 }]));
    }

    it('live on hellos whose three-way option ends after the state', () => {
      assert.deepEqual(afterHearing({ threeWay: isisTlv(240, '00') }), ['up', 1, {}]);
    });

    it('do not live on hellos with an invalid state, or for another router (RFC 5303 §3.2)', () => {
      assert.deepEqual(afterHearing({ threeWay: isisTlv(240, '03') }), [undefined, 2, { 'bad-header': 9 }]);
      const stray = { threeWay: isisTlv(240, `00 00000001 ${systemIdOf(9)}`), addresses: isisTlv(132, '0a') };
      assert.deepEqual(afterHearing(stray), [undefined, 2, { 'malformed-tlv': 9, 'wrong-neighbor': 9 }]);
    });

    it('start over with a neighbor that has restarted, though its hellos have a malformed TLV', () => {
      assert.equal(afterHearing({ threeWay: isisTlv(240, '02 00000001'), addresses: isisTlv(132, '0a') })[0], 'init');
    });

    it('do not come up without a handshake because the three-way option is damaged', () => {
      line(() => ({ levels: [1] }));
      b.start();
      for (const threeWay of [isisTlv(240, '02 0000'), 'f00f 02']) b.hear(c, helloOfThree({ threeWay }));
      assert.deepEqual([b.adjacencyTo(c), b.dropsFrom(c)], [undefined, { 'malformed-tlv': 2 }]);
    });

    it('pad hellos to a jumbo frame only for a neighbor that does, and flood an LSP of that size', () => {
      line();
      for (const router of [a, b, c]) router.configureInterfaces({ padHellos: true, mtu: 9000 });
      rig.start();
      c.crash();
      b.hear(c, isis.lsp(`${systemIdOf(9)}.00-00`, Array(30).fill(isisTlv(200, '00'.repeat(255)))));
      const threeWay = isisTlv(240, `00 00000001 ${systemIdOf(2)} 00000002`);
      const tlvs = isisTlv(129, 'cc') + isisTlv(1, '03490001') + threeWay + isisTlv(8, '00'.repeat(255)).repeat(16);
      const hello = bytes(`83140100 11010000 02 ${systemIdOf(3)} 001e 0000 01 ${tlvs}`);
      hello.writeUInt16BE(hello.length, 17);
      b.hear(c, hello);
      const lengths = {};
      rig.filter = (from, to, pdu) => void (from === b && pdu[4] === 17 && (lengths[to.number] = pdu.length));
      rig.run(2);
      assert.deepEqual(lengths, { 1: 1497, 3: hello.length });
      assert.equal(lspOf(a, `${systemIdOf(9)}.00-00`).bytes.length, 27 + 30 * 257);
    });

    it('name the keys when only those of the LSPs differ', () => {
      line((number) => ({ keys: { 2: [key('md5', `secret ${number}`)] } }));
      rig.start();
      assert.ok(a.interfaceTo(b).adjacent);
      assert.match(a.interfaceTo(b).diagnosis.fault, /matches none of our keys/);
    });

    it('pad hellos to the MTU, and say what to do about a LAN hello', () => {
      line();
      a.configureInterfaces({ padHellos: true, mtu: 1400 });
      const lengths = new Set();
      rig.filter = (from, to, pdu) => void (from === a && pdu[4] === 17 && lengths.add(pdu.length));
      rig.start();
      assert.deepEqual([...lengths], [1397]);
      a.hear(b, bytes(`831b0100 10010000 ${'00'.repeat(19)}`));
      assert.match(a.interfaceTo(b).lastDrop, /make the neighbor's end point-to-point/);
    });
  });

  describe('LSPs of other routers', () => {
    it('are read as the examples of RFC 8667 §2.4.6 have it', () => {
      impersonate()([
        isisTlv(149, '0000 0004 20 c0000201 0306 0000 00000001'),
        isisTlv(149, '0000 0007 18 0a0101 0306 0000 00000033'),
        isisTlv(149, '8000 0004 30 20010db80001 0306 0000 00000097'),
      ]);
      assert.equal(fromThree().length, 15);
      for (const row of ['192.0.2.4/32=4', '10.1.7.0/24=57', '2001:db8:4::/48=154'])
        assert.ok(a.learned.includes(row), row);
    });

    it('give no SID of an algorithm that is not named, with bad flags, of local meaning, or for a mirror', () => {
      impersonate()([
        isis.capability('10.255.0.3', isisTlv(19, '00 80')),
        isis.prefix('192.0.2.1', isis.sid(11), isis.sid(12, 0x40, 1), isis.sid(13, 0x40, 128)),
        isis.prefix('192.0.2.2', isis.sid(14, 0x48)),
        isis.prefix('192.0.2.3', isisTlv(3, '0c00', hex(5000, 3))),
        isisTlv(149, '4000 0001 20 c0000204', isisTlv(1, hex(15, 4))),
      ]);
      assert.deepEqual(fromThree(), ['192.0.2.1/32=11', '192.0.2.1/32=13']);
    });

    it('give their flags, their first SRGB, their label depths and their IPv6 topology', () => {
      impersonate()([
        isis.capability('10.255.0.3', isis.srgb([100, 100], [1000, 100]), isisTlv(23, '010a 0207')),
        isis.capability('10.255.0.3', isis.srgb([500, 5])),
        isis.prefix('192.0.2.1', isis.sid(11, 0x70), isisTlv(4, '30')),
        isis.prefix('192.0.2.2', isis.sid(12, 0x50), isisTlv(4, '40')),
        isisTlv(237, '0002 0000000a 20 20 20010db8 08', isis.sid(13, 0)),
      ]);
      const { srgb, maxSidDepth, readableLabelDepth, entropyCapable, prefixes } = a.topology.get(systemIdOf(3));
      assert.deepEqual(srgb, [
        { first: 100, size: 100 },
        { first: 1000, size: 100 },
      ]);
      assert.deepEqual([maxSidDepth, readableLabelDepth, entropyCapable], [10, 7, true]);
      assert.deepEqual(
        prefixes.map(({ lastHop, node, readvertised }) => [lastHop, node, readvertised]),
        [
          ['explicit-null', true, false],
          ['php', false, true],
        ],
      );
      assert.ok(a.learned.includes('2001:db8::/32=13'));
    });

    it('tell a prefix of level 1 from one of level 2, and from one that was leaked down', () => {
      line(() => ({ levels: [1, 2] }));
      rig.start();
      c.crash();
      const prefix = (address, down) => isisTlv(135, hex(0, 4), down ? 'a0' : '20', ip(address));
      for (const level of [1, 2]) {
        const tlvs = [isis.link(`${systemIdOf(2)}.00`), prefix(`192.0.${level}.0`), prefix(`192.0.${level}.1`, true)];
        b.hear(c, isis.lsp(`${systemIdOf(3)}.00-00`, tlvs, { level, sequence: 100 }));
      }
      rig.run(1);
      const types = [1, 2]
        .flatMap((level) => a.reports.get(`level-${level} ${systemIdOf(3)}`).router.prefixes)
        .map(({ prefix, routeType }) => `${prefix} ${routeType}`);
      assert.deepEqual(types, [
        '192.0.1.0/32 level-1',
        '192.0.1.1/32 level-2-to-1',
        '192.0.2.0/32 level-2',
        '192.0.2.1/32 level-2',
      ]);
    });

    it('lead across a LAN, and count only with their first fragment and a link back', () => {
      const send = impersonate();
      const [lan, four] = [`${systemIdOf(3)}.1f`, `${systemIdOf(4)}.00`];
      send([isis.link(lan, 10, isisTlv(32, '3000', systemIdOf(4), hex(15004, 3)))]);
      send([isis.link(`${systemIdOf(3)}.00`, 0), isis.link(four, 0)], `${lan}-00`);
      send([isis.link(lan), isis.prefix('192.0.2.4', isis.sid(4))], `${four}-01`);
      assert.deepEqual(fromThree(), []);
      send([], `${four}-00`);
      assert.deepEqual(fromThree(), ['192.0.2.4/32=4']);
      const [{ label, lanNeighbor }] = a.topology.get(systemIdOf(3)).links[1].adjacencySids;
      assert.deepEqual([label, lanNeighbor, a.topology.get(lan).pseudonode], [15004, systemIdOf(4), true]);
      send([isis.link(`${systemIdOf(3)}.00`, 0)], `${lan}-00`);
      assert.deepEqual(fromThree(), []);
    });

    it('are flooded unchanged with unknown and malformed TLVs, whose neighbors still count', () => {
      const sent = impersonate()([
        isisTlv(200, 'c0ffee'),
        isisTlv(135, '00000000 7f'),
        isisTlv(149, '0000 0009 20 fffffffe', isis.sid(1)),
        isis.prefix('192.0.2.1', isis.sid(11)),
        isisTlv(137, ascii('r\u001b[2J3')),
        '87ff00',
      ]);
      assert.deepEqual(lspOf(a, `${systemIdOf(3)}.00-00`).bytes.subarray(12), sent.subarray(12));
      assert.deepEqual([fromThree(), a.topology.get(systemIdOf(3)).name], [['192.0.2.1/32=11'], 'r\ufffd[2J3']);
      assert.deepEqual([b.dropsFrom(c), b.interfaceTo(c).adjacent], [{ 'malformed-tlv': 1 }, true]);
    });

    it('are dropped and counted with a bad checksum, length or version', () => {
      impersonate();
      const lsp = () => isis.lsp(`${systemIdOf(9)}.00-00`, [isisTlv(137, '41')]);
      for (const bad of [lsp().fill(0x42, 29), lsp().subarray(0, 29), lsp().fill(2, 5, 6), lsp().fill(8, 3, 4)])
        b.hear(c, bad);
      assert.deepEqual(b.dropsFrom(c), {
        'bad-checksum': 1,
        'bad-length': 1,
        'bad-version': 1,
        'id-length-mismatch': 1,
      });
      assert.equal(b.entries.length, 3);
    });
  });

  describe('our own LSP', () => {
    const ours = `${systemIdOf(2)}.00-00`;

    it('outbids a copy and a purge, and a fragment that we do not have is purged', () => {
      impersonate();
      b.hear(c, isis.lsp(ours, [], { sequence: 500 }));
      b.hear(c, isis.lsp(`${systemIdOf(2)}.00-07`, [isis.prefix('192.0.2.1', isis.sid(11))]));
      rig.run(2);
      assert.deepEqual([lspOf(a, ours).sequence, lspOf(b, `${systemIdOf(2)}.00-07`).purged], [501, true]);
      b.hear(c, isis.lsp(ours, [], { sequence: 501, lifetime: 0 }));
      rig.run(2);
      assert.deepEqual([lspOf(a, ours).sequence, lspOf(a, ours).purged], [502, false]);
    });

    it('rests when its sequence numbers run out, and starts again at 1', () => {
      impersonate();
      b.hear(c, isis.lsp(ours, [], { sequence: 0xffffffff }));
      rig.run(1250);
      assert.deepEqual(a.learned, []);
      rig.run(30);
      assert.deepEqual([lspOf(a, ours).sequence, a.learned], [1, ['10.255.0.2/32=2']]);
    });

    it('has the binding TLV of RFC 8667, with the flags that were asked for', () => {
      line();
      const flags = new Set('SA');
      b.advertise({
        mappings: [
          { prefix: '2001:db8:1::/48', count: 4, algorithm: 0, index: 151 },
          { prefix: '10.1.1.0/24', count: 7, algorithm: 0, index: 51, flags },
          { prefix: '192.0.2.1/32', count: 1, algorithm: 0, index: 9, flags: new Set('M') },
        ],
      });
      rig.start();
      const expected = [
        isisTlv(149, '8000 0004 30 20010db80001 0306 0000 00000097'),
        isisTlv(149, '2800 0007 18 0a0101 0306 0000 00000033'),
        isisTlv(149, '4000 0001 20', ip('192.0.2.1'), '0104 00000009'),
      ];
      assert.ok(lspOf(a, ours).bytes.toString('hex').endsWith(expected.join('')));
    });

    it('says so when 256 fragments are not enough', () => {
      line(() => ({ lspMtu: 512 }));
      const mapping = (_, at) => ({ prefix: `172.16.${at >> 8}.${at & 255}/32`, count: 1, algorithm: 0, index: at });
      a.advertise({ mappings: Array.from({ length: 7000 }, mapping) });
      a.start();
      rig.run(1);
      assert.ok(a.entries.length === 256 && a.entries.every((lsp) => lsp.bytes.length <= 512));
      assert.match(a.igp.fault, /^\d+ prefixes or mappings do not fit/);
    });

    it('is signed as RFC 5310 §3.3 says, and cannot be purged by zeroing its lifetime', () => {
      const secret = 'longer than the thirty-two bytes of the digest';
      line(() => ({ keys: { 2: [key('hmac-sha-256', secret, { id: 258 })] } }));
      rig.start();
      const lsp = Buffer.from(lspOf(a, ours).bytes);
      assert.equal(lsp.toString('hex', 27, 32), '0a23030102');
      const signed = Buffer.from(lsp).fill(0, 10, 12).fill(0, 24, 26).fill(bytes('878fe1f3'), 32, 64);
      assert.deepEqual(
        lsp.subarray(32, 64),
        createHmac('sha256', createHash('sha256').update(secret).digest()).update(signed).digest(),
      );
      lsp.fill(0, 10, 12);
      a.hear(b, lsp);
      assert.deepEqual([lspOf(a, ours).purged, a.dropsFrom(b)['authentication-failure']], [false, 1]);
    });
  });
});
