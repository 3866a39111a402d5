import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { BlockHasher } from '#dist/bfd/digest.js';
import { check } from '../support/property.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { falls, MS, pair, Rig, SECOND } from './rig.js';
import { ALWAYS, keyOf as key } from './keys.js';
import { build, DOWN, INIT, UP } from './wire.js';

const START = new VirtualClock().wallTime();

const TYPES = [
  [1, 'Simple Password', 'cleartext', false],
  [2, 'Keyed MD5', 'md5', false],
  [3, 'Meticulous Keyed MD5', 'md5', true],
  [4, 'Keyed SHA1', 'sha-1', false],
  [5, 'Meticulous Keyed SHA1', 'sha-1', true],
];

describe('BFD authentication (RFC 5880 §6.7)', () => {
  for (const [type, name, algorithm, meticulous] of TYPES) {
    describe(name, () => {
      const auth = (sequence, more) => ({ type, id: 7, secret: 'sesame', sequence, ...more });
      function up(sequence = 100) {
        const rig = new Rig({ authentication: { keys: [key(7, algorithm, 'sesame')], meticulous } });
        rig.hear({ state: INIT, auth: auth(sequence) });
        assert.deepEqual([rig.session.state, rig.status.remoteAuthType], [UP, type]);
        return rig;
      }

      it('sends what the RFC lays out', () => {
        const packets = up().wait(250 * MS);
        assert.ok(packets.length >= 2);
        const first = type === 1 ? 0 : packets[0].bytes.readUInt32BE(28);
        packets.forEach((packet, i) => assert.deepEqual(packet.bytes, build({ ...packet, auth: auth(first + i) })));
      });

      for (const [what, reason, more] of [
        ['no authentication', 'missing-authentication'],
        ['another key id', 'unknown-key', { id: 8 }],
        ['another type', 'bad-authentication-type', { type: (type % 5) + 1 }],
        ['another secret', 'bad-secret', { secret: 'sesamE' }],
      ]) {
        it(`discards a packet with ${what}`, () => {
          const rig = up();
          assert.equal(rig.hear({ state: DOWN, auth: more && auth(101, more) }), reason);
          assert.equal(rig.hear({ auth: auth(101) }), undefined);
          assert.deepEqual(falls(rig), []);
        });
      }

      it('discards a wrong Auth Len, and a section that is cut short', () => {
        const rig = up();
        const bytes = build({ your: rig.session.discriminator, auth: auth(101) });
        bytes[25]++;
        assert.equal(rig.deliver(bytes), 'bad-authentication-length');
        for (const length of [26, 27, bytes.length - 1]) {
          assert.equal(rig.hear({ length, auth: auth(101) }), 'bad-authentication-length');
        }
      });

      if (type === 1) return;

      it('takes sequence numbers up to three times Detect Mult ahead, around the wrap too', () => {
        for (const last of [100, 2 ** 31 - 2, 2 ** 32 - 2]) {
          const fates = [-1, 0, 1, 9, 10].map((ahead) => up(last).hear({ auth: auth(last + ahead) }));
          const repeat = meticulous ? 'bad-sequence' : undefined;
          assert.deepEqual(fates, ['bad-sequence', repeat, undefined, undefined, 'bad-sequence']);
        }
      });

      it('forgets the sequence number after twice the Detection Time', () => {
        const rig = up();
        rig.wait(600 * MS - 1);
        assert.equal(rig.hear({ state: DOWN, auth: auth(5) }), 'bad-sequence');
        rig.wait(1);
        assert.equal(rig.hear({ state: DOWN, auth: auth(5) }), undefined);
      });

      it('fuzz: accepts no packet with a changed bit', () => {
        const property = fc.property(fc.nat((type < 4 ? 48 : 52) * 8 - 1), (bit) => {
          const rig = up();
          const bytes = build({ your: rig.session.discriminator, state: UP, auth: auth(101) });
          bytes[bit >> 3] ^= 1 << (bit & 7);
          assert.notEqual(rig.deliver(bytes), undefined);
        });
        check(property, 100);
      });
    });
  }

  it('rolls over from key to key by their lifetimes, and loses no packet', () => {
    const keys = [
      key(1, 'md5', 'old', { send: { ...ALWAYS, until: START + 5000 }, accept: { ...ALWAYS, until: START + 6000 } }),
      key(2, 'sha-1', 'new', { send: { ...ALWAYS, from: START + 5000 }, accept: { ...ALWAYS, from: START + 4000 } }),
    ];
    const { clock, a, b } = pair({ authentication: { keys, meticulous: true } });
    clock.advance(10 * SECOND);
    for (const { bytes, at } of a.sent) assert.equal(bytes[26], at < 5 * SECOND ? 1 : 2);
    assert.deepEqual([falls(a), b.session.state, b.status.statistics.receivedInvalid], [[], UP, 0]);
    assert.equal(a.hear({ auth: { type: 3, id: 1, secret: 'old', sequence: 0 } }), 'unknown-key');
  });

  it('sends nothing, rather than something unauthenticated, when its last key has expired', () => {
    const keys = [key(1, 'md5', 'old', { send: { ...ALWAYS, until: START + 2000 } })];
    const rig = new Rig({ authentication: { keys, meticulous: false } });
    rig.wait(2 * SECOND);
    assert.deepEqual([rig.wait(5 * SECOND), rig.status.lacksKey], [[], true]);
    assert.ok(rig.status.statistics.sendFailed >= 5);
  });

  it('fuzz: hashes as node:crypto does', () => {
    const hasher = new BlockHasher();
    const messages = fc.uint8Array({ maxLength: 55, size: 'max' });
    const property = fc.property(fc.constantFrom('md5', 'sha1'), messages, (algorithm, message) => {
      const expected = createHash(algorithm).update(message).digest();
      hasher.block.set(message);
      hasher[algorithm](message.length);
      assert.deepEqual(hasher.block.subarray(0, expected.length), expected);
    });
    check(property);
  });
});
