import assert from 'node:assert/strict';
import { falls, gaps, MS, Rig, SECOND } from './rig.js';
import { keyOf } from './keys.js';
import { initiator, joined, SBFD } from './sbfd-rig.js';
import { ADMIN_DOWN, build, DOWN, INIT, PEER, UP } from './wire.js';

const story = ({ changes }) => changes.map(({ state, liveness }) => [state, liveness]);

function assertGaps(packets, least, most) {
  assert.ok(packets.length > 3);
  for (const gap of gaps(packets)) assert.ok(gap >= least && gap <= most, `a gap of ${gap}`);
}

describe('the S-BFD initiator (RFC 7880 §7.3)', () => {
  it('sends what §7.3.2 lays out, and at most once a second while nobody answers', () => {
    const rig = initiator();
    assertGaps(rig.wait(10 * SECOND), SECOND, 1.4 * SECOND);
    const common = { demand: true, my: rig.session.discriminator, your: PEER, rx: 0, echoRx: 0 };
    assert.deepEqual(rig.last.bytes, build({ ...common, state: DOWN, tx: SECOND }));
    rig.hear({}, SBFD);
    assert.deepEqual(rig.wait(100 * MS).at(-1).bytes, build({ ...common, state: UP, tx: 100 * MS }));
  });

  it('is Up after one round trip, Down after a Detection Time, and keeps the discriminator to come back', () => {
    const { rig, path } = joined();
    rig.wait(2 * MS);
    assert.deepEqual(story(rig), [[UP, 'up']]);
    assertGaps(rig.wait(SECOND), 75 * MS, 100 * MS);
    path.isCut = true;
    const lastAnswer = rig.last.at + path.roundTrip;
    rig.wait(400 * MS);
    assert.deepEqual(rig.changes[1], { state: DOWN, diagnostic: 1, liveness: 'failed', at: lastAnswer + 300 * MS });
    assertGaps(rig.wait(6 * SECOND), SECOND, 1.4 * SECOND);
    path.isCut = false;
    rig.wait(1.4 * SECOND);
    assert.deepEqual(story(rig).slice(2), [[UP, 'up']]);
  });

  it('holds on a path whose round trip is longer than the Detection Time, through every change of rate', () => {
    const { rig, far } = joined({ desiredMinTx: 10 * MS }, { requiredMinRx: 50 * MS }, 400 * MS);
    const changes = [
      () => far.retune({ requiredMinRx: MS }),
      () => rig.retune({ desiredMinTx: 200 * MS }),
      () => rig.retune({ desiredMinTx: 5 * MS }),
      () => rig.session.bootstrap(7),
    ];
    for (const change of [() => undefined, ...changes]) {
      change();
      rig.wait(2 * SECOND);
    }
    assert.deepEqual(story(rig), [[UP, 'up']]);
    assert.deepEqual([rig.status.detectionTime, rig.last.your], [15 * MS, 7]);
  });

  it('finds a cut at once after a late answer has brought it Up again, however old it is', () => {
    const { rig, path } = joined({ desiredMinTx: 10 * MS });
    rig.wait(10 * SECOND);
    path.roundTrip = 400 * MS;
    rig.wait(SECOND);
    assert.deepEqual(story(rig).slice(1), [
      [DOWN, 'failed'],
      [UP, 'up'],
    ]);
    path.isCut = true;
    const lastAnswer = rig.last.at + path.roundTrip;
    rig.wait(SECOND);
    assert.deepEqual(rig.changes[3], { state: DOWN, diagnostic: 1, liveness: 'failed', at: lastAnswer + 30 * MS });
  });

  it('fails with its path while the reflector is out of service', () => {
    const { rig } = joined({}, { adminDown: true });
    rig.wait(SECOND);
    assert.equal(rig.session.reachesPeer, true);
    rig.session.fail(5);
    assert.deepEqual([rig.session.reachesPeer, rig.status.diagnostic, story(rig).at(-1)], [false, 5, [DOWN, 'failed']]);
  });

  it("slows to the reflector's Required Min RX, and takes a zero for no wish at all", () => {
    const { rig } = joined({}, { requiredMinRx: 400 * MS });
    assertGaps(rig.wait(3 * SECOND), 300 * MS, 400 * MS);
    assert.deepEqual([rig.status.txInterval, rig.status.detectionTime], [400 * MS, 1200 * MS]);
    rig.wire = () => rig.clock.after(MS, () => rig.hear({ rx: 0 }, SBFD));
    rig.wait(SECOND);
    assertGaps(rig.wait(SECOND), 75 * MS, 100 * MS);
    assert.deepEqual(falls(rig), []);
  });

  it('notices silence whatever its own Required Min RX is', () => {
    const { rig, path } = joined({ requiredMinRx: 0 });
    rig.wait(SECOND);
    path.isCut = true;
    rig.wait(SECOND);
    assert.equal(rig.session.liveness, 'failed');
  });

  it('takes AdminDown for no loss and backs off, but silence after it for a loss', () => {
    const { rig, far, path } = joined();
    rig.wait(SECOND);
    far.retune({ adminDown: true });
    rig.wait(110 * MS);
    assertGaps([rig.last, ...rig.wait(10 * SECOND)], SECOND, 1.4 * SECOND);
    assert.deepEqual(story(rig).slice(1), [[DOWN, 'unknown']]);
    path.isCut = true;
    rig.wait(10 * SECOND);
    assert.deepEqual(story(rig).slice(2), [[DOWN, 'failed']]);
    assert.deepEqual([rig.status.remoteState, rig.status.diagnostic], [DOWN, 1]);
    path.isCut = false;
    rig.wait(2 * SECOND);
    far.retune({ adminDown: false });
    rig.wait(2 * SECOND);
    assert.deepEqual(story(rig).slice(3), [
      [DOWN, 'unknown'],
      [UP, 'up'],
    ]);
  });

  it('answers a Poll in its next packet, and no sooner', () => {
    const { rig } = joined();
    rig.wait(SECOND);
    const { length } = rig.sent;
    rig.hear({ poll: true }, SBFD);
    assert.equal(rig.sent.length, length);
    const [first, second] = rig.wait(200 * MS);
    assert.deepEqual([first.final, first.poll, second.final], [true, false, false]);
  });

  it('is silent while it is AdminDown, and while it knows no discriminator', () => {
    const rig = new Rig({ adminDown: true }, { sbfd: true, remoteDiscriminator: PEER });
    assert.deepEqual([rig.hear({}, SBFD), rig.session.state, rig.wait(3 * SECOND)], ['admin-down', ADMIN_DOWN, []]);
    rig.session.bootstrap(0);
    rig.retune({ adminDown: false });
    assert.deepEqual(rig.wait(3 * SECOND), []);
    rig.session.bootstrap(9);
    assert.equal(rig.wait(MS)[0].your, 9);
  });

  for (const [what, reason, fields, arrival = SBFD] of [
    ['its own packet, looped', 'not-a-reflection', { demand: true }],
    ['the state Down', 'not-a-reflection', { state: DOWN }],
    ['the state Init', 'not-a-reflection', { state: INIT }],
    ['another reflector', 'wrong-reflector', { my: 8 }],
    ['a packet of classic BFD', 'wrong-path', {}, { channel: 'multihop' }],
  ]) {
    it(`drops ${what}`, () => {
      const rig = initiator();
      assert.deepEqual([rig.hear(fields, arrival), rig.session.state, rig.table.drops[reason]], [reason, DOWN, 1]);
    });
  }

  it('is the only kind that takes a reflection (§7.1)', () => {
    assert.equal(new Rig().hear({ state: INIT }, SBFD), 'wrong-path');
  });

  for (const [algorithm, meticulous] of [
    ['md5', false],
    ['sha-1', true],
  ]) {
    it(`takes only the answers to what it has lately sent, and each once, with ${algorithm} (§11)`, () => {
      const keys = [keyOf(1, algorithm, 'sesame')];
      const { rig, far, path } = joined(
        { desiredMinTx: 10 * MS, authentication: { keys, meticulous } },
        { keys },
        300 * MS,
      );
      rig.wait(2 * SECOND);
      assert.deepEqual([story(rig), rig.status.statistics.receivedInvalid], [[[UP, 'up']], 0]);
      path.isCut = true;
      const withheld = far.ask(rig.wait(20 * MS)[0].bytes).bytes;
      rig.wait(SECOND);
      assert.equal(rig.deliver(path.answers.at(-1), SBFD), 'bad-sequence');
      const auth = { type: meticulous ? 5 : 2, id: 1, secret: 'sesame', sequence: rig.last.bytes.readUInt32BE(28) + 1 };
      assert.equal(rig.hear({ auth }, SBFD), 'bad-sequence');
      assert.equal(rig.deliver(withheld, SBFD), 'bad-sequence');
      rig.wait(100 * SECOND);
      path.isCut = false;
      rig.wait(2 * SECOND);
      assert.deepEqual(story(rig).slice(1), [
        [DOWN, 'failed'],
        [UP, 'up'],
      ]);
    });
  }
});
