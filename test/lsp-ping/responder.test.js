import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Malformed } from '#dist/common/bytes.js';
import { decodeFec, decodeTlvs, encodeFec, encodeTlvs } from '#dist/lsp-ping/index.js';
import { Initiator, DEFAULT_CODE_POINTS, Series } from '#dist/lsp-ping/index.js';
import { check } from '../support/property.js';
import { ANYCAST, BEYOND, INGRESS, Rig, SELF } from './rig.js';
import * as wire from './wire.js';

const { adjacencyFec, hex, mapping, message, nilFec, prefixFec, replyPath, target, tlv, word } = wire;
const TO_SELF = target(prefixFec(SELF));
const codes = ({ code, subcode }) => [code, subcode];

describe('LSP ping responder (RFC 8029, RFC 8287)', () => {
  it('copies the handle, the sequence number and the time stamp, and replies to the source over IP', () => {
    const reply = new Rig().ask([TO_SELF]);
    // 1 January 2026 is 0xed003780 seconds after 1900.
    assert.deepEqual(reply.bytes, hex('0001 0000 02 02 03 01 0000004d 00000005 0102030405060708 ed003780 00000000'));
    assert.deepEqual([reply.destination, reply.destinationPort, reply.tunnel], [INGRESS, 50000, undefined]);
  });

  it('pairs a Router Alert with a FEC only if it has a Nil FEC', () => {
    const ask = (labels, ...fecs) => codes(new Rig().ask([target(...fecs)], { labels, ttl: 1 }));
    assert.deepEqual(ask([16009, 1, 16001], prefixFec(SELF), prefixFec(BEYOND), prefixFec(INGRESS)), [8, 3]);
    assert.deepEqual(ask([16009, 1, 16001], prefixFec(BEYOND), nilFec(1), prefixFec(INGRESS)), [8, 3]);
    assert.deepEqual(ask([16009, 1, 16001], prefixFec(INGRESS), prefixFec(INGRESS)), [10, 2]);
    assert.deepEqual(ask([16100, 1], prefixFec(SELF)), [10, 1]);
  });

  describe('in transit, with FECs that a Nil FEC on top leaves unchecked', () => {
    function trace(fecs, equalPaths = 1) {
      const rig = new Rig();
      const [way] = rig.plane.switching(16009);
      rig.plane.switching = () => Array(equalPaths).fill(way);
      return rig.ask([target(...fecs), mapping('10.0.0.2', [16009])], { labels: [16009], ttl: 1 });
    }

    it('keeps its reply within one packet, however many FECs and equal paths there are', () => {
      const { code, types, bytes } = trace(Array(255).fill(nilFec(0)), 64);
      assert.deepEqual([code, types, bytes.length < 9216], [15, [20], true]);
      assert.equal(trace(Array(256).fill(nilFec(0))).code, 1);
    });

    it('pops a FEC without naming it, if it is too long for the length octet', () => {
      const reply = trace([nilFec(0), tlv(11, Buffer.alloc(300)), nilFec(0)]);
      assert.deepEqual(reply.tlv(20).subarray(-12), tlv(3, hex('02 01 00 00 0a000102')));
    });
  });

  for (const [what, fecs, arrival, expected] of [
    ['its prefix after the penultimate hop has popped', [prefixFec(SELF)], {}, [3, 1]],
    ['its prefix under its label', [prefixFec(SELF)], { labels: [16008] }, [3, 1]],
    ['its prefix under Explicit Null', [prefixFec(SELF)], { labels: [0] }, [3, 1]],
    ['its prefix above an entropy label', [prefixFec(SELF)], { labels: [16008, 7, 99999] }, [3, 1]],
    ['its prefix from IS-IS', [prefixFec(SELF, 2)], {}, [3, 1]],
    ['its prefix from a protocol that has no name', [prefixFec(SELF, 9)], {}, [3, 1]],
    ['its adjacency', [adjacencyFec('10.0.0.1', '10.0.0.2')], {}, [3, 1]],
    ['a Nil FEC', [nilFec(0)], {}, [3, 1]],
    ['a prefix that it does not know', [prefixFec('192.0.2.77')], {}, [4, 1]],
    ['an LDP FEC', [tlv(1, hex('c0000208 20'))], {}, [4, 1]],
    ['a label that it switches', [prefixFec(BEYOND)], { labels: [16009], ttl: 1 }, [8, 1]],
    ['the prefix of another node without a label', [prefixFec(BEYOND)], {}, [10, 1]],
    ['its prefix under another of its labels', [prefixFec(SELF)], { labels: [16100] }, [10, 1]],
    ['a prefix that must not be popped, popped', [prefixFec(ANYCAST)], {}, [10, 1]],
    ['a switched label of another prefix', [prefixFec(BEYOND)], { labels: [16001], ttl: 1 }, [10, 1]],
    ['an unknown label', [prefixFec(SELF)], { labels: [16008, 20000, 16009], ttl: 1 }, [11, 2]],
    ['a protocol that does not run on the interface', [prefixFec(SELF, 1)], {}, [12, 1]],
    ['its adjacency on another interface', [adjacencyFec('10.0.0.1', '10.0.0.2')], { on: 'out' }, [35, 1]],
  ]) {
    it(`answers ${what} with code ${expected[0]}`, () => {
      assert.deepEqual(codes(new Rig().ask([target(...fecs)], arrival)), expected);
    });
  }

  describe('in a traceroute', () => {
    const addresses = '05dc 01 00 0a000102 0a000102';

    it('describes the next hop', () => {
      const reply = new Rig().ask([target(prefixFec(BEYOND)), mapping('10.0.0.2', [16009])], {
        labels: [16009],
        ttl: 1,
      });
      assert.deepEqual([reply.code, reply.tlvs], [8, [tlv(20, hex(`${addresses} 0000 0008 0002 0004 03e89106`))]]);
    });

    it('pops the FEC of the segment that ends there', () => {
      const request = [target(prefixFec(SELF), prefixFec(BEYOND)), mapping('10.0.0.2', [3, 16009])];
      const reply = new Rig().ask(request, { labels: [16009], ttl: 1 });
      const subTlvs = Buffer.concat([tlv(2, hex('03e89106')), tlv(3, hex('02 01 0c 00 0a000102'), prefixFec(SELF))]);
      assert.deepEqual([reply.code, reply.tlvs], [15, [tlv(20, hex(addresses), word(subTlvs.length), subTlvs)]]);
    });

    it('finds an adjacency segment that came out on the wrong link', () => {
      const request = [
        target(adjacencyFec('10.0.9.1', '10.0.9.2'), prefixFec(BEYOND)),
        mapping('10.0.0.2', [3, 16009]),
      ];
      assert.deepEqual(codes(new Rig().ask(request, { labels: [16009], ttl: 1 })), [35, 2]);
    });

    it('shows how a request arrived that was announced otherwise', () => {
      for (const announced of [mapping('10.0.9.2', [16009]), mapping('10.0.0.2', [16001])]) {
        const reply = new Rig().ask([target(prefixFec(BEYOND)), announced], { labels: [16009], ttl: 1 });
        assert.deepEqual([reply.code, reply.tlvs], [5, [tlv(7, hex('01000000 0a000002 0a000002 03e89101'))]]);
      }
    });

    it('takes the Explicit Null that MPLS-in-UDP puts in place of a popped stack', () => {
      assert.equal(new Rig().ask([TO_SELF, mapping('10.0.0.2', [3])], { labels: [0] }).code, 3);
    });
  });

  for (const [what, tlvs, header] of [
    ['no target FEC', []],
    ['an empty target FEC stack', [target()]],
    ['two target FEC stacks', [TO_SELF, TO_SELF]],
    ['a TLV that is longer than the message', [TO_SELF.subarray(0, -1)]],
    ['half a TLV header', [TO_SELF, hex('0003')]],
    ['a prefix FEC of the wrong length', [target(tlv(34, hex('c0000208 20')))]],
    ['a prefix of 33 bits', [target(tlv(34, hex('c0000208 21000000')))]],
    ['an IS-IS adjacency with 4-byte node ids', [target(tlv(36, hex('04020000'), Buffer.alloc(16)))]],
    ['a zero discriminator', [TO_SELF, wire.discriminator(0)]],
    ['version 2', [TO_SELF], { version: 2 }],
    ['reply mode 5 without a path', [TO_SELF], { mode: 5 }],
  ]) {
    it(`calls a request with ${what} malformed`, () => {
      const rig = new Rig();
      assert.deepEqual([...codes(rig.ask(tlvs, header)), rig.responder.counts.malformed], [1, 0, 1]);
    });
  }

  it('returns the unknown mandatory TLVs, and ignores the optional ones', () => {
    const [mandatory, optional] = [tlv(1234, hex('aabbcc')), tlv(40000, hex('01'))];
    const reply = new Rig().ask([TO_SELF, optional, mandatory]);
    assert.deepEqual([...codes(reply), reply.tlvs], [2, 0, [tlv(9, mandatory)]]);
    assert.equal(new Rig().ask([TO_SELF, optional]).code, 3);
  });

  it('copies a Pad TLV only if it says so, and honours Reply TOS', () => {
    assert.deepEqual(new Rig().ask([TO_SELF, tlv(3, hex('02ffff'))]).tlvs, [tlv(3, hex('02ffff'))]);
    const reply = new Rig().ask([TO_SELF, tlv(3, hex('01ffff')), tlv(10, hex('b8000000'))]);
    assert.deepEqual([reply.tlvs, reply.tos], [[], 0xb8]);
  });

  it('is silent in reply mode 1, to a reply, to a stump, and with the T flag while the TTL lasts', () => {
    const rig = new Rig();
    assert.equal(rig.ask([TO_SELF], { mode: 1 }), undefined);
    assert.equal(rig.ask([TO_SELF], { type: 2 }), undefined);
    assert.equal(rig.deliver(message([]).subarray(0, 31)), undefined);
    assert.equal(rig.ask([TO_SELF], { flags: 2, labels: [16008] }), undefined);
  });

  describe('with a Reply Path TLV (RFC 7110)', () => {
    it('replies on the path, to the destination of the request, and names the path', () => {
      for (const subTlv of [
        prefixFec(INGRESS),
        wire.mplsTunnel(16001),
        wire.labelSegment(16001),
        wire.nodeSegment('2001:db8::1', 16001),
      ]) {
        const reply = new Rig().ask([TO_SELF, replyPath(0, subTlv)], { mode: 5 });
        assert.deepEqual([reply.tunnel, reply.destination], [{ kind: 'labels', labels: [16001] }, '127.1.2.3']);
        assert.deepEqual(reply.tlvs, [tlv(21, hex('0003 0000'), subTlv)]);
      }
    });

    it('calls a request malformed if a segment has the wrong length (RFC 9716 §5.2)', () => {
      for (const [type, length] of [
        [46, 4],
        [46, 12],
        [47, 4],
        [47, 16],
        [48, 8],
        [48, 28],
      ]) {
        const segment = tlv(type, Buffer.alloc(length));
        assert.deepEqual(codes(new Rig().ask([TO_SELF, replyPath(0, segment)], { mode: 5 })), [1, 0]);
        assert.deepEqual(codes(new Rig().ask([TO_SELF, wire.discriminator(9), wire.reversePath(segment)])), [1, 0]);
      }
    });

    it('does not understand a segment in the Target FEC Stack (RFC 9716 §4)', () => {
      assert.equal(new Rig().ask([target(wire.labelSegment(16008))]).code, 2);
    });

    for (const [what, path, code] of [
      ['is not found', replyPath(0, prefixFec('192.0.2.77')), 5],
      ['is not understood', replyPath(0, tlv(999, word(0))), 2],
      ['has both flags', replyPath(3), 1],
    ]) {
      it(`replies over IP with path code ${code} if the path ${what}`, () => {
        const reply = new Rig().ask([TO_SELF, path], { mode: 5 });
        assert.deepEqual(
          [reply.tunnel, reply.destination, reply.tlvs],
          [undefined, INGRESS, [tlv(21, word(code << 16))]],
        );
      });
    }
  });
});

describe('LSP ping TLVs', () => {
  it('have the lengths of RFC 8690 for each kind of adjacency', () => {
    const nodes = { any: '0.0.0.0', ospf: '192.0.2.1', isis: '0000.0000.0001' };
    const lengths = ['10.0.0.1', '2001:db8::1'].flatMap((address) =>
      Object.entries(nodes).map(([protocol, node]) => {
        const ends = { localInterface: address, remoteInterface: address, advertisingNode: node, receivingNode: node };
        const encoded = encodeFec({ kind: 'adjacency', protocol, ...ends });
        assert.deepEqual(decodeFec(encoded), { kind: 'adjacency', protocol, ...ends });
        return encoded.value.length;
      }),
    );
    assert.deepEqual(lengths, [20, 20, 24, 44, 44, 48]);
  });

  const bytes = (maxLength) => fc.uint8Array({ maxLength }).map((array) => Buffer.from(array));
  const types = fc.constantFrom(
    1,
    2,
    3,
    5,
    10,
    14,
    15,
    16,
    17,
    20,
    21,
    22,
    34,
    35,
    36,
    46,
    47,
    48,
    16384,
    31740,
    31741,
    40000,
  );
  const leaf = fc.oneof(
    fc.tuple(types, bytes(24)).map(([type, value]) => tlv(type, value)),
    fc.constantFrom(
      prefixFec(SELF),
      prefixFec(INGRESS),
      nilFec(16001),
      wire.mplsTunnel(16001),
      wire.nodeSegment(INGRESS, 16001),
      word(0),
    ),
  );
  const nested = fc.tuple(types, fc.array(leaf, { maxLength: 3 })).map(([type, parts]) => tlv(type, ...parts));
  const valid = fc.subarray([
    TO_SELF,
    wire.discriminator(9),
    mapping('10.0.0.2', [16009]),
    replyPath(0, nilFec(16001)),
  ]);
  const bodies = fc
    .tuple(
      valid,
      fc.array(fc.oneof(leaf, nested), { maxLength: 2 }),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 }),
    )
    .map(([first, more, changes]) => {
      const body = Buffer.concat([...first, ...more]);
      for (const [at, value] of changes) body[at % body.length] = value;
      return body;
    });

  it('fuzz: are read back as they were written, and any other bytes are read or called malformed', () => {
    const tlvs = fc.array(fc.tuple(fc.nat(0xffff), bytes(40)).map(([type, value]) => ({ type, value })));
    const property = fc.property(tlvs, bytes(64), (list, noise) => {
      assert.deepEqual(encodeTlvs(list), Buffer.concat(list.map(({ type, value }) => tlv(type, value))));
      assert.deepEqual(decodeTlvs(encodeTlvs(list)), list);
      try {
        decodeTlvs(noise);
      } catch (error) {
        assert.ok(error instanceof Malformed);
      }
    });
    check(property);
  });

  it('fuzz: get a well-formed reply or none, and a session only with code 3', () => {
    const labels = fc.array(fc.constantFrom(0, 1, 7, 16008, 16009, 20000), { maxLength: 3 });
    const property = fc.property(bodies, fc.constantFrom(2, 5), labels, (body, mode, stack) => {
      const rig = new Rig();
      const reply = rig.ask([body], { mode, labels: stack, ttl: 1 });
      assert.deepEqual([reply.type, reply.handle, reply.sequence], [2, 77, 5]);
      assert.deepEqual(Buffer.concat(reply.tlvs), reply.bytes.subarray(32));
      assert.ok(rig.running.size === 0 || reply.code === 3);
    });
    check(property, 1000);
  });

  it('fuzz: in a reply end a request at most once, and never throw', () => {
    const property = fc.property(bodies, (body) => {
      const { clock, plane } = new Rig();
      const initiator = new Initiator(clock, plane, () => {}, DEFAULT_CODE_POINTS);
      const [series, results] = [new Series(), []];
      const request = { fecs: [], replyPath: { kind: 'labels', labels: [16001] } };
      initiator.send(series, { request, timeout: 10 }, (result) => results.push(result));
      const reply = message([body], { type: 2, handle: series.handle, sequence: 1 });
      for (const source of [SELF, SELF]) initiator.receive({ message: reply, source, interface: 'in', stack: [] });
      clock.advance(10);
      assert.equal(results.length, 1);
    });
    check(property, 500);
  });
});
