import assert from 'node:assert/strict';
import { BlockList } from 'node:net';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { MS } from './rig.js';
import { keyOf } from './keys.js';
import { ReflectorRig, request } from './sbfd-rig.js';
import { ADMIN_DOWN, build, DOWN, PEER, UP } from './wire.js';

const EVERYBODY = { allowed: ['0.0.0.0/0', '::/0'] };

describe('the S-BFD reflector (RFC 7880 §7.2, RFC 7881 §6)', () => {
  it('answers as §7.2.2 lays out, for each of its discriminators', () => {
    const rig = new ReflectorRig();
    const asked = { state: DOWN, diagnostic: 1, multiplier: 9, tx: 12_345, echoRx: 77, independent: true };
    const answer = { state: UP, multiplier: 9, my: PEER, your: 50, tx: 12_345, rx: 10 * MS };
    assert.deepEqual(rig.ask(request(asked)).bytes, build(answer));
    assert.deepEqual(
      rig.ask(request({ ...asked, your: 7, poll: true })).bytes,
      build({ ...answer, my: 7, final: true }),
    );
    assert.deepEqual(rig.ask(request({ ...asked, final: true }), { source: '2001:db8::1' }).bytes, build(answer));
    rig.retune({ adminDown: true });
    assert.deepEqual(rig.ask(request(asked)).bytes, build({ ...answer, state: ADMIN_DOWN, diagnostic: 7 }));
    assert.equal(rig.reflector.counts.answered, 4);
  });

  for (const [reason, fields, from] of [
    ['reflection', { demand: false }],
    ['unknown-discriminator', { your: 8 }],
    ['unknown-discriminator', { your: 0 }],
    ['bad-version', { version: 0 }],
    ['zero-my-discriminator', { my: 0 }],
    ['truncated', { length: 25 }],
    ['unexpected-authentication', { auth: { type: 1, id: 1, secret: 'x' } }],
    ['bad-source-port', {}, { sourcePort: 7784 }],
    ['bad-source-port', {}, { sourcePort: 0 }],
    ['source-not-allowed', {}, { source: '192.0.3.1' }],
    ['source-not-allowed', {}, { source: 'c000:201::' }],
  ]) {
    it(`counts ${JSON.stringify({ ...fields, ...from })} as ${reason}`, () => {
      const rig = new ReflectorRig();
      assert.deepEqual([rig.ask(request(fields), from), rig.reflector.counts.drops[reason]], [reason, 1]);
    });
  }

  it('answers nobody without an allowed source, and never a martian', () => {
    assert.equal(new ReflectorRig({ allowed: [] }).ask(request()), 'source-not-allowed');
    const rig = new ReflectorRig(EVERYBODY);
    const martians = ['0.0.0.0', '0.1.2.3', '127.0.0.1', '224.0.0.1', '240.0.0.1', '255.255.255.255'];
    for (const source of [...martians, '::', '::1', '::ffff:192.0.2.1', 'fe80::1', 'ff02::1'])
      assert.equal(rig.ask(request(), { source }), 'martian-source', source);
    assert.equal(rig.ask(request(), { source: '127.0.0.1', scope: 'host' }).state, UP);
    assert.equal(rig.ask(request(), { source: 'fe80::1', scope: 'link' }).state, UP);
  });

  it('fuzz: matches prefixes as node:net does', () => {
    const near = fc
      .nat(2 ** 17)
      .map((n) => [`10.${n >> 16}.${(n >> 8) & 255}.${n & 255}`, `2001:db8::${n >> 16}:${(n & 0xffff).toString(16)}`]);
    const property = fc.property(near, near, fc.nat(32), fc.nat(1), (prefix, source, shorter, v6) => {
      const [length, family, list] = [(v6 ? 128 : 32) - shorter, v6 ? 'ipv6' : 'ipv4', new BlockList()];
      list.addSubnet(prefix[v6], length, family);
      const rig = new ReflectorRig({ allowed: [`${prefix[v6]}/${length}`] });
      assert.equal(rig.ask(request(), { source: source[v6] }).state === UP, list.check(source[v6], family));
      assert.equal(rig.ask(request(), { source: prefix[v6] }).state, UP);
    });
    return check(property);
  });

  for (const [type, algorithm] of ['cleartext', 'md5', 'md5', 'sha-1', 'sha-1'].map((name, i) => [i + 1, name])) {
    it(`returns the key and any sequence number of authentication type ${type} (§11)`, () => {
      const expired = { accept: { from: 0, until: 1 } };
      const keys = [keyOf(1, algorithm, 'sesame'), keyOf(2, 'sha-1', 'newer'), keyOf(3, algorithm, 'sesame', expired)];
      const rig = new ReflectorRig({ keys });
      const auth = { type, id: 1, secret: 'sesame' };
      for (const sequence of [0xfffffff0, 5, 5, 4]) {
        const signed = { auth: { ...auth, sequence } };
        assert.deepEqual(rig.ask(request(signed)).bytes, build({ state: UP, your: 50, rx: 10 * MS, ...signed }));
      }
      assert.equal(rig.ask(request()), 'missing-authentication');
      assert.equal(rig.ask(request({ auth: { ...auth, secret: 'barley' } })), 'bad-secret');
      assert.equal(rig.ask(request({ auth: { ...auth, id: 3 } })), 'unknown-key');
    });
  }

  /** The answers that each source gets in 4 s, by its packets in 10 ms. */
  function answersTo(demands, answersPerSecond) {
    const rig = new ReflectorRig({ answersPerSecond });
    const packet = request();
    const answers = demands.map(() => 0);
    for (let tick = 0; tick < 400; tick++, rig.clock.advance(10 * MS)) {
      demands.forEach((count, i) => {
        for (let n = 0; n < count; n++) if (rig.ask(packet, { source: `192.0.2.${i + 1}` }).bytes) answers[i]++;
      });
    }
    return answers;
  }

  it('gives one source the whole rate', () => assert.deepEqual(answersTo([10], 1000), [4000]));

  it('takes what is beyond its rate from the noisy sources alone', () => {
    const [first, second, ...quiet] = answersTo([30, 15, 1, 1, 1], 1000);
    assert.deepEqual(quiet, [400, 400, 400]);
    assert.ok(first + second + 1200 >= 4000 && first + second + 1200 <= 5000, `${first} and ${second}`);
    assert.ok(Math.abs(first - second) < first / 10, `${first} and ${second}`);
  });

  it('spends none of its rate on what it does not answer', () => {
    const rig = new ReflectorRig({ answersPerSecond: 1 });
    rig.ask(request({ your: 8 }));
    rig.ask(request(), { source: '198.51.100.1' });
    assert.deepEqual([rig.ask(request()).state, rig.ask(request())], [UP, 'rate-limited']);
  });

  it('fuzz: counts every packet once, never amplifies, and never answers its own answer', () => {
    const auth = { type: 5, id: 1, secret: 'sesame', sequence: 1 };
    const rigs = [new ReflectorRig(), new ReflectorRig({ keys: [keyOf(1, 'sha-1', 'sesame')] })];
    const damage = fc.array(fc.tuple(fc.nat(51), fc.nat(255)), { maxLength: 3 });
    const asked = [0, 0];
    const property = fc.property(fc.nat(1), damage, fc.nat(160), fc.uint8Array(), (signed, changes, size, rest) => {
      const [rig, sound] = [rigs[signed], request({ auth: signed ? auth : undefined })];
      const packet = Buffer.concat([sound, rest]).subarray(0, size);
      for (const [at, value] of changes) packet[at] = value;
      const { bytes, demand, my } = rig.ask(packet);
      asked[signed] += bytes ? 2 : 1;
      if (bytes) {
        assert.ok(bytes.length <= packet.length && !demand && [7, PEER].includes(my));
        if (signed) assert.deepEqual(packet.subarray(0, sound.length), sound);
        assert.equal(rig.ask(bytes), 'reflection');
      }
      const { answered, drops } = rig.reflector.counts;
      assert.equal(
        Object.values(drops).reduce((sum, count) => sum + count, answered),
        asked[signed],
      );
    });
    check(property, 2000);
    for (const { reflector } of rigs) assert.ok(reflector.counts.answered > 50);
  });
});
