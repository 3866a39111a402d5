/** OSPFv3's packets against those that BIRD 2.0.12 and FRR 8.4.4 sent, and against the figures of the RFCs. */
import assert from 'node:assert/strict';
import { createHash, createHmac } from 'node:crypto';
import fc from 'fast-check';
import { ospfv3 } from '#dist/igp/index.js';
import { orRejection } from '#dist/igp/rejection.js';
import { check } from '../support/property.js';
import { key, Rig } from './rig.js';
import { bytes } from './wire.js';

const { packets } = ospfv3(6);
const GROUP = 'ff02::5';
const OURS = { linkLocalAddress: 'fe80::1' };

/** Hellos on a point-to-point link. The key is `secret`, of security association 7. */
const PLAIN = ['fe80::e462:d5ff:fe66:c7a0', '03010024c000020200000000ba4d00000000000201000113000100040000000000000000'];
const SIGNED = {
  'hmac-sha-1': [
    'fe80::10e1:c1ff:fec4:8afb',
    '03010024c00002020000000000000000000000030100051300010004000000000000000000010024000000070000000000000001d3b81b2477db555650bfc50ae6286b69d68affdb',
  ],
  'hmac-sha-256': [
    'fe80::4c19:f4ff:fe96:8172',
    '03010024c00002020000000000000000000000040100051300010004000000000000000000010030000000070000000000000002b4eba479f5cc5c522158cb26a82db0814f4e13326174172cd6cc8278f0a2caf6',
  ],
  'hmac-sha-384': [
    'fe80::f813:49ff:fef5:62d5',
    '03010024c00002020000000000000000000000050100051300010004000000000000000000010040000000070000000000000003a401e210a350afe493a9e34babdf916f9e565a5eb0a4fde784867d0ecf684f4b925e638e5c7f03f21525fa69dbad4e4c',
  ],
  'hmac-sha-512': [
    'fe80::604e:a1ff:fe30:a45a',
    '03010024c000020200000000000000000000000601000513000100040000000000000000000100500000000700000000000000044edbb9d879cfe52c2e4e127a2d16317b6866ea78f13cb6d03fbed0314bdf0a378f9d6877fd88650082c9c83536b4b13172fbfbc19c07952e0d6b56f58d0d6bb6',
  ],
};
const SIGNED_BY_FRR = [
  'fe80::7804:f9ff:fea7:49ab',
  '03010024c000020300000000000000000000000201000413000100280000000000000000000100300000000700000000000000019b2c5160b112c2e856e73851a75a134e6e6ba99b63a99b57213342e6ba844b0b',
];
const HELLO = {
  priority: 1,
  options: 0x113,
  helloInterval: 1,
  deadInterval: 4,
  designatedRouter: '0.0.0.0',
  backup: '0.0.0.0',
  neighbors: [],
};
/** RFC 5613 §2.2: three words, with the TLV of extended options. */
const SIGNALLING = 'fff6 0003 0001 0004 00000001';

const keyOf = (algorithm = 'hmac-sha-256', secret = 'secret', more) => key(algorithm, secret, { id: 7, ...more });

function verify([source, text], keys, destination = GROUP) {
  const received = { bytes: bytes(text), source, destination };
  return packets.verify(received, packets.decode(received.bytes), { ...OURS, keys }, 0);
}

function hello(linkLocalAddress, id, more) {
  const sender = { routerId: '192.0.2.2', areaId: '0.0.0.0', config: { linkLocalAddress }, destination: GROUP };
  return packets.encode('hello', packets.helloBytes(HELLO, { id }), { ...sender, ...more }).toString('hex');
}

/** RFC 7166 §4.5 from fe80::2, for a key that is ready for HMAC. */
function signed(text, prepared) {
  const start = `${text} 0001 0030 0000 0007 0000000000000009`;
  const apad = `fe80 ${'00'.repeat(13)} 02 ${'878fe1f3'.repeat(4)}`;
  const digest = createHmac('sha256', prepared).update(bytes(start + apad));
  return ['fe80::2', start + digest.digest('hex')];
}

describe('OSPFv3 packets', () => {
  it("read BIRD's hello, and make the same", () => {
    const { body, ...header } = packets.decode(bytes(PLAIN[1]));
    assert.deepEqual(header, { kind: 'hello', routerId: '192.0.2.2', areaId: '0.0.0.0', instanceId: 0, length: 36 });
    assert.deepEqual(packets.readHello(body), { ...HELLO, interfaceId: 2 });
    assert.equal(verify(PLAIN), undefined);
    assert.equal(hello(PLAIN[0], 2), PLAIN[1]);
  });

  it('have a checksum over both addresses, and a link-local source', () => {
    assert.throws(() => verify(['fe80::3', PLAIN[1]]), { reason: 'bad-checksum' });
    assert.throws(() => verify(PLAIN, undefined, 'ff02::6'), { reason: 'bad-checksum' });
    assert.throws(() => verify(['2001:db8::2', hello('2001:db8::2', 2)]), /2001:db8::2, which is not link-local/);
  });

  it('may have a signalling block, inside the checksum or not', () => {
    const withL = (checksum) => PLAIN[1].replace('ba4d', checksum).replace('01000113', '01000313') + SIGNALLING;
    // The L bit takes 0x200 off the checksum, and the block's 12 bytes in the pseudo-header 12 more.
    for (const checksum of ['b84d', 'b841']) assert.equal(verify([PLAIN[0], withL(checksum)]), undefined);
    assert.throws(() => verify([PLAIN[0], withL('b84e')]), { reason: 'bad-checksum' });
  });

  it('lay out descriptions and requests as RFC 5340 A.3.3 and A.3.4 do', () => {
    const description = { options: 0x113, mtu: 1500, flags: 7, sequence: 9 };
    assert.deepEqual(packets.descriptionBytes(description, []), bytes('00 000113 05dc 00 07 00000009'));
    const name = { type: 0x2001, id: '0.0.0.5', router: '192.0.2.2' };
    assert.deepEqual(packets.requestBytes(name), bytes('0000 2001 00000005 c0000202'));
    const request = packets.decode(bytes('0303001c c0000202 00000000 00000000 ffff 2001 00000005 c0000202'));
    assert.deepEqual(packets.readRequests(request.body), [name]);
  });

  it('tell the IPv6 MTU apart in the IPv4 family, if the M6 bit says so', () => {
    const read = (family, options, flags, after = '') => {
      const all = bytes(`0302001c c0000202 00000000 0000 4000 00${options} 05dc 00${flags} 00000009 ${after}`);
      const codec = ospfv3(family).packets;
      const description = codec.readDescription(codec.decode(all), all);
      return [description.options, description.mtu, description.packetMtu];
    };
    const block = '0000 0005 0001 0004 00000001 0011 0004 00000578';
    assert.deepEqual(read(4, '000712', '17', block), [0x112, 1500, 1400]);
    assert.deepEqual(read(4, '000112', '17'), [0x112, 1500, 1280]);
    assert.deepEqual(read(4, '000312', '17', '0000 0009'), [0x112, 1500, 1280]);
    assert.deepEqual(read(4, '000312', '07', block), [0x112, 1500, undefined]);
    assert.deepEqual(read(6, '000313', '17', block), [0x113, 1500, undefined]);
  });

  it('need the AF bit only in the IPv4 family', () => {
    const read = (family) => ospfv3(family).packets.readHello(packets.decode(bytes(SIGNED_BY_FRR[1])).body);
    assert.equal(read(6).options, 0x413);
    assert.throws(() => read(4), { reason: 'option-mismatch', message: /AF bit/ });
  });

  it('fuzz: are read or rejected with a reason, however they are damaged', () => {
    const description = `0302001c c0000202 00000000 0000 4000 00000312 05dc 0017 00000009 ${SIGNALLING}`;
    const samples = [PLAIN[1], SIGNED['hmac-sha-256'][1], description];
    const edits = fc.array(fc.tuple(fc.nat(90), fc.nat(255)), { maxLength: 4 });
    const { packets: codec } = ospfv3(4);
    check(
      fc.property(fc.constantFrom(...samples), edits, fc.nat(200), (sample, changes, length) => {
        const whole = bytes(sample);
        for (const [at, value] of changes) whole[at % whole.length] = value;
        const received = { bytes: whole.subarray(0, length), source: SIGNED['hmac-sha-256'][0], destination: GROUP };
        const packet = () => codec.decode(received.bytes);
        orRejection(() => codec.verify(received, packet(), OURS, 0));
        orRejection(() => codec.readHello(packet().body));
        orRejection(() => codec.readDescription(packet(), received.bytes));
        orRejection(() => codec.readRequests(packet().body));
        const isAccepted = !orRejection(() => codec.verify(received, packet(), { ...OURS, keys: [keyOf()] }, 0));
        assert.equal(isAccepted, received.bytes.equals(bytes(SIGNED['hmac-sha-256'][1])));
      }),
      500,
    );
  });
});

describe('the authentication trailer', () => {
  Object.entries(SIGNED).forEach(([algorithm, packet], at) => {
    it(`is that of BIRD with ${algorithm}`, () => {
      const sequence = BigInt(at + 1);
      assert.equal(verify(packet, [keyOf(algorithm)]), sequence);
      assert.equal(hello(packet[0], at + 3, { key: keyOf(algorithm), sequence }), packet[1]);
    });
  });

  it('names what differs', () => {
    const packet = SIGNED['hmac-sha-256'];
    for (const [sent, keys, reason, message] of [
      [packet, undefined, 'type', /sends an authentication trailer, and we have no key/],
      [PLAIN, [keyOf()], 'type', /sends no authentication trailer/],
      [packet, [keyOf(undefined, 'other')], 'failure', /none of our keys/],
      [packet, [keyOf('hmac-sha-512')], 'failure', /none of our keys/],
      [['fe80::3', packet[1]], [keyOf()], 'failure', /none of our keys/],
      [packet, [keyOf(undefined, undefined, { id: 8 })], 'failure', /security association 7/],
      [packet, [keyOf(undefined, undefined, { accept: { from: -9, until: 0 } })], 'failure', /no valid key/],
      [packet, [keyOf('md5')], 'failure', /no valid key/],
      [SIGNED_BY_FRR, [keyOf()], 'failure', /swaps the bytes of the protocol id/],
    ])
      assert.throws(() => verify(sent, keys), { reason: `authentication-${reason}`, message });
  });

  it('follows a signalling block, and covers it', () => {
    const text = PLAIN[1].replace('01000113', '01000713') + SIGNALLING;
    const [source, packet] = signed(text, 'secret\0\x01');
    assert.equal(verify([source, packet], [keyOf()]), 9n);
    assert.throws(() => verify([source, packet.replace('fff6', 'fff7')], [keyOf()]), /none of our keys/);
  });

  it('hashes a key that with the protocol id is longer than the digest', () => {
    const [text, secret] = [PLAIN[1].replace('01000113', '01000513'), 'k'.repeat(31)];
    const hashed = createHash('sha256').update(`${secret}\0\x01`).digest();
    assert.equal(verify(signed(text, hashed), [keyOf(undefined, secret)]), 9n);
  });
});

describe('OSPFv3 neighbors', () => {
  function pair(ofA, ofB = ofA) {
    const rig = new Rig('ospfv3');
    const [a, b] = rig.line(2);
    a.configureInterfaces(ofA);
    b.configureInterfaces(ofB);
    return [rig, a, b];
  }

  it('refuse a replay of each type of packet, but let one type overtake another', () => {
    const [rig, a, b] = pair({ keys: [keyOf()] });
    const last = new Map();
    rig.filter = (from, _, packet) => void (from === b && last.set(packet[1], packet));
    rig.start();
    rig.assertConverged();
    assert.ok(last.size >= 4);
    for (const packet of last.values()) a.hear(b, packet);
    assert.equal(a.dropsFrom(b)['authentication-failure'], last.size);

    let held;
    rig.filter = (from, _, packet) => from !== b || packet[1] !== 4 || !!held || !(held = packet);
    b.advertise({ index: 20 });
    rig.run(1.5);
    a.hear(b, held);
    rig.run(0.1);
    assert.equal(a.dropsFrom(b)['authentication-failure'], last.size);
    rig.assertConverged();
  });

  it('accept a router that restarts at once, as its sequence numbers have grown', () => {
    const [rig, a, b] = pair({ keys: [keyOf()] });
    rig.start(0);
    for (const seconds of [0.2, 5]) {
      rig.run(seconds);
      assert.ok(a.adjacencyTo(b).up);
      b.start();
    }
    rig.until(() => rig.assertConverged(), 10);
    assert.equal(a.dropsFrom(b)['authentication-failure'], undefined);
  });

  it('change keys without a drop, and never sign with one that has no place in a trailer', () => {
    const [rig, a, b] = pair({});
    const change = rig.clock.wallTime() + 10_000;
    const keys = [keyOf(), keyOf('hmac-sha-512', 'next', { id: 300, send: { from: change, until: Infinity } })];
    for (const router of [a, b]) router.configureInterfaces({ keys: [...keys, keyOf('md5', 'v2', { id: 999 })] });
    const ids = new Set();
    rig.filter = (_, __, packet) => void ids.add(packet.readUInt16BE(packet.readUInt16BE(2) + 6));
    rig.start(20);
    rig.assertConverged();
    assert.deepEqual([[...ids], a.interfaceTo(b).adjacencyChanges], [[7, 300], 1]);
  });

  it('name another instance id, but only while they hear nobody of their own', () => {
    const [rig, a, b] = pair({ instanceId: 1 }, { instanceId: 2 });
    let stranger;
    rig.filter = (from, _, packet) => void (from === b && (stranger ??= packet));
    rig.start();
    assert.equal(a.interfaceTo(b).diagnosis.fault, '10.255.0.2 has instance-id 2, not 1');
    b.configureInterfaces({ instanceId: 1 });
    rig.run(5);
    rig.assertConverged();
    a.hear(b, stranger);
    assert.equal(a.interfaceTo(b).diagnosis.fault, undefined);
  });

  it('start again when the instance id changes', () => {
    const [rig, a, b] = pair({});
    rig.start();
    a.configureInterfaces({ instanceId: 3 });
    rig.run(1);
    assert.deepEqual([a.interfaceTo(b).adjacent, b.interfaceTo(a).adjacent], [false, false]);
  });
});
