import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ControlPacket } from '#dist/bfd/index.js';
import { check } from '../support/property.js';
import { MS, Rig } from './rig.js';
import { ADMIN_DOWN, build, DOWN, INIT, parse, PEER, UP } from './wire.js';

describe('BFD reception (RFC 5880 §6.8.6)', () => {
  // Each would take the session Down, if it were accepted.
  for (const [what, reason, fields, arrival] of [
    ['version 0', 'bad-version', { version: 0 }],
    ['version 2', 'bad-version', { version: 2 }],
    ['a Length of 23', 'bad-length', { length: 23 }],
    ['a Length of 25 with the A bit', 'bad-length', { length: 25, auth: { type: 1, id: 1, secret: 'x' } }],
    ['a Length past the payload', 'truncated', { length: 25 }],
    ['a zero Detect Mult', 'zero-multiplier', { multiplier: 0 }],
    ['the Multipoint bit', 'multipoint', { multipoint: true }],
    ['both Poll and Final', 'poll-and-final', { poll: true, final: true }],
    ['a zero My Discriminator', 'zero-my-discriminator', { my: 0 }],
    ['an unknown Your Discriminator', 'unknown-discriminator', { your: 0xffffffff }],
    ['Init with a zero Your Discriminator', 'zero-your-discriminator', { your: 0, state: INIT }],
    ['Up with a zero Your Discriminator', 'zero-your-discriminator', { your: 0, state: UP }],
    ['a zero Your Discriminator from a stranger', 'no-session', { your: 0 }, { select: () => undefined }],
    ['the A bit where none is in use', 'unexpected-authentication', { auth: { type: 1, id: 1, secret: 'x' } }],
    ['what its transport rejects', 'bad-ttl', {}, { ttl: 254 }],
  ]) {
    it(`discards and counts ${what}`, () => {
      const rig = new Rig({}, { transport: { check: ({ ttl }) => (ttl < 255 ? 'bad-ttl' : undefined) } }).up();
      rig.wait(200 * MS);
      assert.equal(rig.hear({ state: DOWN, ...fields }, arrival), reason);
      const counted = Object.entries(rig.table.drops).filter(([, count]) => count > 0);
      assert.deepEqual(counted, [[reason, 1]]);
      assert.equal(rig.session.state, UP);
      rig.wait(100 * MS);
      assert.equal(rig.session.diagnostic, 1, 'a discarded packet does not restart the Detection Time');
    });
  }

  it('discards every truncation of a packet', () => {
    const rig = new Rig();
    for (let size = 0; size < 24; size++) assert.equal(rig.deliver(build().subarray(0, size)), 'truncated');
  });

  it('accepts padding after the packet, the C bit and a diagnostic without a name', () => {
    const rig = new Rig();
    assert.equal(rig.deliver(Buffer.concat([build({ independent: true, diagnostic: 31 })], 1400)), undefined);
    assert.deepEqual([rig.session.state, rig.status.remoteDiagnostic], [INIT, 31]);
  });

  for (const state of [DOWN, ADMIN_DOWN]) {
    it(`accepts state ${state} with a zero Your Discriminator while Up, as from a peer that restarted`, () => {
      const rig = new Rig().up();
      assert.equal(rig.hear({ state, your: 0, my: 77 }), undefined);
      assert.deepEqual([rig.last.state, rig.last.diagnostic, rig.last.your], [DOWN, 3, 77]);
    });
  }

  it('learns from a packet while AdminDown, then discards it without answering its Poll', () => {
    const rig = new Rig({ adminDown: true });
    assert.equal(rig.hear({ poll: true }), 'admin-down');
    assert.deepEqual([rig.status.remoteDiscriminator, rig.sent], [PEER, []]);
  });

  for (const state of [DOWN, INIT, UP]) {
    it(`answers a Poll at once with a Final, in state ${state}`, () => {
      const rig = new Rig();
      rig.hear({ state: [undefined, UP, DOWN, INIT][state], poll: true });
      const answers = rig.sent.map((packet) => [packet.state, packet.poll, packet.final]);
      assert.deepEqual(answers, [[state, false, true]]);
    });
  }

  it("counts a session's valid and invalid packets", () => {
    const rig = new Rig().up();
    rig.hear({ auth: { type: 1, id: 1, secret: 'x' } });
    const { received, receivedInvalid, lastDrop, sent } = rig.status.statistics;
    assert.deepEqual([received, receivedInvalid, lastDrop, sent], [5, 1, 'unexpected-authentication', rig.sent.length]);
  });

  it('lets a Final that came another way end a Poll Sequence, and do nothing else', () => {
    const rig = new Rig({}, { transport: { accept: ({ channel }) => channel !== 'multihop' } }).up();
    rig.session.poll();
    assert.ok(rig.run(100 * MS).at(-1).poll);
    rig.hear({ state: DOWN, final: true }, { channel: 'multihop' });
    assert.deepEqual([rig.session.state, rig.run(100 * MS).at(-1).poll], [UP, false]);
  });

  const word = fc.oneof(fc.constantFrom(0, 1, 2 ** 31, 2 ** 32 - 1), fc.integer({ min: 0, max: 2 ** 32 - 1 }));
  const mutations = fc.array(fc.tuple(fc.nat(51), fc.nat(255)), { maxLength: 4 });
  const mutate = (bytes, changes, size) => {
    const mutant = Buffer.concat([bytes], size);
    for (const [at, value] of changes) mutant[at] = value;
    return mutant;
  };

  it('fuzz: the decoder accepts exactly the well-formed packets, and reads them as the RFC lays them out', () => {
    const words = fc.record({ my: word, your: word, tx: word, rx: word, echoRx: word, state: fc.nat(3) });
    const size = fc.oneof(fc.constant(24), fc.nat(60));
    const property = fc.property(words, mutations, size, (fields, changes, length) => {
      const bytes = mutate(build(fields), changes, length);
      const packet = new ControlPacket();
      const reason = packet.decode(bytes, 0, length);
      if (length < 24) return assert.equal(reason, 'truncated');
      const p = parse(bytes);
      const sized = p.length >= (p.authenticated ? 26 : 24) && p.length <= length;
      const sane = p.version === 1 && p.multiplier > 0 && !p.multipoint && !(p.poll && p.final) && p.my !== 0;
      assert.equal(reason === undefined, sized && sane && (p.your !== 0 || p.state <= DOWN));
      if (reason) return;
      const { myDiscriminator, yourDiscriminator, desiredMinTx, requiredMinRx, requiredMinEchoRx } = packet;
      const read = [myDiscriminator, yourDiscriminator, desiredMinTx, requiredMinRx, requiredMinEchoRx];
      assert.deepEqual(read, [p.my, p.your, p.tx, p.rx, p.echoRx]);
      const encoded = Buffer.alloc(24);
      packet.encode(encoded);
      assert.deepEqual(parse(encoded), { ...p, independent: false });
    });
    check(property, 2000);
  });

  it('fuzz: whatever a peer says, we send only legal packets, and no faster than configured', () => {
    const flag = fc.boolean();
    const said = { state: fc.nat(3), poll: flag, final: flag, demand: flag, tx: word, rx: word, echoRx: word };
    const steps = fc.array(fc.tuple(fc.record({ ...said, multiplier: fc.nat(255) }), fc.nat(400 * MS)));
    const property = fc.property(flag, steps, (demand, script) => {
      const rig = new Rig({ demand, desiredMinEchoTx: 50 * MS }).up();
      for (const [fields, pause] of script) {
        rig.hear(fields);
        assert.ok(rig.wait(pause).length <= 2 + pause / (75 * MS));
      }
      for (const packet of rig.sent) {
        assert.ok(!(packet.poll && packet.final) && (packet.state === UP || (packet.tx >= 1e6 && !packet.demand)));
        assert.ok(packet.your !== 0 || packet.state <= DOWN);
      }
    });
    check(property);
  });
});
