import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { hop, OWN, OWN_V6, REMOTES, Rig, udpLink } from './rig.js';
import { datagram, ELI, GAL, labelled } from './wire.js';

describe('label switching', () => {
  let rig;
  beforeEach(() => (rig = new Rig()));
  const fec = (prefix, entry, topology) => rig.apply({ kind: 'fec', prefix, topology, entry });
  const forwards = (...nextHops) => ({ action: 'forward', nextHops });

  it('swaps the top label, lowers its TTL, and keeps its class and all below it', () => {
    rig.forward(16005, hop('east', 17005));
    // 16005, class 5, TTL 64; then 99, bottom of stack, TTL 200; then a payload that is not IP.
    const out = rig.receive(Buffer.from('03e85a40' + '000631c8' + 'cafe', 'hex'));
    assert.equal(out.link, 'east');
    assert.equal(out.bytes.toString('hex'), '0426da3f' + '000631c8' + 'cafe');
    assert.deepEqual(rig.traffic({ kind: 'label', label: 16005 }), { packets: 1, octets: 10 });
  });

  it('forwards by the label below a Router Alert, and puts that back unless it would be the last (RFC 3032 §2.1)', () => {
    rig.forward(100, hop('east', 101));
    rig.forward(200, hop('east'));
    rig.label(50, { action: 'pop' });
    for (const [received, sent] of [
      [
        [1, 100],
        [1, 101],
      ],
      [
        [50, 1, 0, 100, 99],
        [1, 101, 99],
      ],
      [
        [100, 1, 99],
        [101, 1, 99],
      ],
      [
        [1, 200, ELI, 5000, 99],
        [1, 99],
      ],
      [
        [1, 200, 1, 99],
        [1, 99],
      ],
      [[1, 200], [0]],
      [[100], [101]],
    ]) {
      const { labels, entries } = rig.receive(labelled(received));
      assert.deepEqual([labels, entries[0].ttl], [sent, 63]);
    }
  });

  it('picks the path of an OAM packet to ::1 by its flow label (RFC 9570 §4)', () => {
    rig.forward(100, hop('east', 101), hop('north', 102));
    const links = Array.from({ length: 32 }, (_, flow) => {
      const packet = datagram({ to: '::1', ttl: 1 }).fill(flow, 3, 4);
      return rig.receive(labelled([100], packet)).link;
    });
    assert.equal(new Set(links).size, 2);
  });

  it('pushes several labels for one, the highest label too', () => {
    rig.forward(100, hop('east', 0xfffff, 201, 202));
    assert.deepEqual(rig.receive(labelled([100, 99])).labels, [0xfffff, 201, 202, 99]);
    rig.forward(0xfffff, hop('east', 16));
    assert.deepEqual(rig.receive(labelled([0xfffff])).labels, [16]);
  });

  it('gives a label that a pop exposes the TTL of the popped one (RFC 3032 §2.4.2)', () => {
    rig.forward(100, hop('east'));
    const out = rig.receive(
      labelled([
        { label: 100, ttl: 9 },
        { label: 99, ttl: 255 },
      ]),
    );
    assert.deepEqual(out.entries, [{ label: 99, tc: 0, ttl: 8 }]);
  });

  for (const [to, label] of [
    ['192.0.2.9', 0],
    ['2001:db8::9', 2],
  ]) {
    it(`puts explicit null ${label} in place of the last label on a UDP link (RFC 8663 §3.2.1)`, () => {
      rig.forward(100, hop('east'));
      assert.deepEqual(
        rig.receive(labelled([100], datagram({ to }))).bytes,
        labelled([{ label, ttl: 63 }], datagram({ to })),
      );
    });
  }

  it('pops its own labels and explicit nulls at any depth, for one hop of TTL', () => {
    rig.label(50, { action: 'pop' });
    rig.forward(100, hop('east', 101));
    assert.deepEqual(rig.receive(labelled([0, 50, 2, 50, 100])).entries, [{ label: 101, tc: 0, ttl: 63 }]);
  });

  it('looks up the labels of a next hop without an interface in its own table', () => {
    rig.forward(100, { labels: [200, 300] });
    rig.forward(200, hop('north', 201));
    assert.deepEqual(rig.receive(labelled([100, 99])).labels, [201, 300, 99]);
  });

  it('keeps the counters of an entry that is replaced, and forgets one that is removed', () => {
    rig.forward(100, hop('east', 101));
    rig.receive(labelled([100]));
    rig.forward(100, hop('north', 102));
    assert.equal(rig.receive(labelled([100])).link, 'north');
    assert.equal(rig.traffic({ kind: 'label', label: 100 }).packets, 2);
    rig.label(100, undefined);
    assert.equal(rig.receive(labelled([100])), undefined);
    assert.equal(rig.traffic({ kind: 'label', label: 100 }).packets, 0);
  });

  describe('of an exposed IP packet', () => {
    it('takes the FEC with the longest prefix, in either family', () => {
      const prefixes = { '0.0.0.0/0': 20, '198.51.100.0/23': 21, '198.51.100.128/25': 22, '2001:db8:8000::/33': 23 };
      for (const [prefix, label] of Object.entries(prefixes)) fec(prefix, forwards(hop('east', label)));
      const labelFor = (to) => rig.receive(labelled([0], datagram({ to })))?.labels[0];
      const addresses = ['8.8.8.8', '198.51.101.255', '198.51.100.128', '2001:db8:ffff::1', '2001:db8:7fff::1'];
      assert.deepEqual(addresses.map(labelFor), [20, 21, 22, 23, undefined]);
    });

    for (const to of ['198.51.100.1', '2001:db8:5::1']) {
      it(`gives it and its new label the lower of both TTLs, for ${to}`, () => {
        fec(to.includes(':') ? '::/0' : '0.0.0.0/0', forwards(hop('east', 20)));
        const out = (labelTtl, ttl) =>
          rig.receive(labelled([{ label: 0, ttl: labelTtl }], datagram({ to, ttl })))?.bytes;
        assert.deepEqual(out(10, 64), labelled([{ label: 20, ttl: 9 }], datagram({ to, ttl: 9 })));
        assert.deepEqual(out(255, 5), labelled([{ label: 20, ttl: 4 }], datagram({ to, ttl: 4 })));
        assert.equal(out(255, 1), undefined);
        assert.deepEqual(rig.drops, { 'ttl-expired': 1 });
      });
    }

    it("follows a FEC in 127/8, where a lab's nodes are", () => {
      fec('127.100.0.2/32', forwards(hop('east', 20)));
      assert.deepEqual(rig.receive(labelled([0], datagram({ to: '127.100.0.2' }))).labels, [20]);
    });

    it('is no open relay: nothing goes to a destination that only the packet names', () => {
      fec('0.0.0.0/0', forwards(hop('east', 20)));
      fec('203.0.113.0/24', { action: 'local' });
      for (const to of ['127.0.0.1', '::ffff:127.0.0.1', '::1', OWN, OWN_V6, '203.0.113.5', '2001:db8:9::1']) {
        assert.equal(rig.receive(labelled([0], datagram({ to }))), undefined, to);
      }
      assert.deepEqual(rig.drops, { 'no-route': 1, 'no-listener': 6 });
    });
  });

  describe('with multi-topology SIDs', () => {
    const RED = 1;
    beforeEach(() => {
      rig.label(901, { action: 'pop', topology: RED });
      rig.label(50, { action: 'pop' });
      rig.forward(100, hop('east', 101));
      rig.label(100, forwards(hop('north', 1901, 102)), RED);
      rig.forward(200, hop('east', 201));
    });

    it('pops the SID, takes the next hop of its tree, and pushes it again', () => {
      const out = rig.receive(labelled([901, 100, 99]));
      assert.deepEqual([out.link, out.labels], ['north', [1901, 102, 99]]);
    });

    it('returns to the default topology where the segment ends', () => {
      const out = rig.receive(labelled([901, 50, 100]));
      assert.deepEqual([out.link, out.labels], ['east', [101]]);
    });

    it('never lets a packet of a tree fall back to the shortest path', () => {
      fec('0.0.0.0/0', forwards(hop('east', 20)));
      assert.equal(rig.receive(labelled([901, 200])), undefined);
      assert.equal(rig.receive(labelled([901])), undefined);
      assert.deepEqual(rig.drops, { 'unknown-label': 1, 'no-route': 1 });
    });

    it('looks up an IP packet in the tree, unless it ends here', () => {
      fec('192.0.2.0/24', forwards(hop('north', 1901)), RED);
      fec('192.0.2.77/32', { action: 'local' });
      assert.equal(rig.receive(labelled([901])).link, 'north');
      assert.equal(rig.receive(labelled([901], datagram({ to: '192.0.2.77' }))), undefined);
    });
  });

  describe('drops and counts', () => {
    const corrupt = (bytes, at) => Buffer.from(bytes).fill(bytes[at] ^ 1, at, at + 1);
    const cases = [
      ['truncated', 'an empty packet', Buffer.alloc(0)],
      ['truncated', 'half a label', Buffer.from('0006', 'hex')],
      ['truncated', 'a stack without a bottom', labelled([100, 100]).subarray(0, 6)],
      ['truncated', 'a stack without a payload', labelled([100], Buffer.alloc(0))],
      ['stack-too-deep', '65 labels', labelled(Array(65).fill(100))],
      ['stack-too-deep', 'a push past 64 labels', labelled([110, ...Array(63).fill(99)])],
      ['unknown-label', 'a label that is not in the table', labelled([4711])],
      ['ttl-expired', 'a TTL of 1', labelled([{ label: 100, ttl: 1 }])],
      ['ttl-expired', 'a TTL of 0', labelled([{ label: 100, ttl: 0 }])],
      ['reserved-label', 'implicit null', labelled([3, 100])],
      ['reserved-label', 'an indicator at the bottom (RFC 6790 §4.1)', labelled([ELI])],
      ['reserved-label', 'a Router Alert at the bottom', labelled([1])],
      ['reserved-label', 'a GAL that is not at the bottom', labelled([GAL, 100])],
      ['no-next-hop', 'a next hop on an unknown interface', labelled([120])],
      ['no-path', 'a binding SID without its steering', labelled([130])],
      ['lookup-loop', 'a label that leads to itself', labelled([140])],
      ['bad-payload', 'a GAL without a channel header', labelled([GAL])],
      ['bad-payload', 'a payload that is not IP', labelled([0], Buffer.alloc(40))],
      ['bad-payload', 'an IP packet that is cut short', labelled([0], datagram().subarray(0, 30))],
      ['bad-payload', 'a wrong IPv4 checksum', labelled([0], corrupt(datagram(), 10))],
      ['bad-payload', 'a wrong UDP checksum', labelled([0], corrupt(datagram({ to: OWN }), 30))],
      ['no-listener', 'an unknown channel', labelled([GAL], Buffer.from('10007fff00', 'hex'))],
      ['too-big', 'a packet that outgrows a jumbo frame', labelled([110], Buffer.alloc(9212))],
    ];
    for (const [reason, what, bytes] of cases) {
      it(`${what} as ${reason}`, () => {
        rig.forward(100, hop('east', 101));
        rig.forward(110, hop('east', 111, 112));
        rig.forward(120, hop('nowhere', 121));
        rig.label(130, { action: 'steer', steering: 'tunnel:none' });
        rig.forward(140, { labels: [140] });
        assert.equal(rig.receive(bytes), undefined);
        assert.deepEqual(rig.drops, { [reason]: 1 });
        const [{ counters }] = rig.service.queries.links('west');
        assert.equal(counters.inDiscards + counters.inErrors, 1);
      });
    }

    it('a packet from an address that is no neighbour, or no longer is', () => {
      rig.forward(100, hop('east', 101));
      assert.equal(rig.receive(labelled([100]), '10.0.0.77'), undefined);
      rig.apply({ kind: 'interface', name: 'west' });
      assert.equal(rig.receive(labelled([100])), undefined);
      assert.deepEqual(rig.drops, { 'not-a-neighbor': 2 });
    });

    it('a packet on a disabled interface', () => {
      rig.forward(100, hop('east', 101));
      rig.link('west', udpLink(REMOTES.west), false);
      assert.equal(rig.receive(labelled([100])), undefined);
      assert.deepEqual(rig.drops, { 'link-disabled': 1 });
    });
  });

  it('fuzz: any packet is either sent on as a well-formed one, or dropped with one reason', () => {
    rig.forward(100, hop('east', 101));
    rig.forward(101, hop('east'), hop('north'));
    rig.forward(102, { labels: [100, 'entropy', 103] });
    rig.label(103, { action: 'pop', topology: 1 });
    fec('0.0.0.0/1', forwards(hop('south', 20, 'entropy')));
    fec('::/0', forwards(hop('south')));
    const label = fc.oneof(fc.constantFrom(0, 2, ELI, GAL, 100, 101, 102, 103), fc.nat(0xfffff));
    const entry = fc.record({ label, ttl: fc.constantFrom(0, 1, 2, 255), tc: fc.nat(7) });
    const ip = fc
      .constantFrom('10.1.1.1', '127.0.0.1', OWN, OWN_V6, '2001:db8:5::1')
      .map((to) => datagram({ to, port: 9 }));
    const payload = fc.oneof(ip, fc.uint8Array({ maxLength: 60 }).map(Buffer.from));
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
    const stack = fc.oneof(fc.array(entry, { maxLength: 4 }), fc.array(entry, { minLength: 60, maxLength: 70 }));
    const dropped = () => Object.values(rig.drops).reduce((sum, count) => sum + count, 0);
    check(
      fc.property(stack, payload, damage, fc.nat(3), (entries, body, changes, cut) => {
        const whole = labelled(entries, body);
        for (const [at, value] of changes) whole[at % whole.length] = value;
        const bytes = whole.subarray(0, Math.max(0, whole.length - Math.max(0, cut - 2)));
        const before = dropped();
        const out = rig.receive(bytes);
        assert.equal(dropped() - before, out ? 0 : 1);
        if (!out) return;
        assert.ok(out.entries.length <= 64 && out.payload.length > 0);
        assert.ok(out.entries[0].ttl > 0 && out.entries[0].ttl < bytes[3]);
      }),
      1500,
    );
  });
});
