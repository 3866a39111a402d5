import assert from 'node:assert/strict';
import { falls, MS, pair, Rig, SECOND } from './rig.js';
import { ADMIN_DOWN, DOWN, INIT, PEER, UP } from './wire.js';

const NAMES = ['AdminDown', 'Down', 'Init', 'Up'];

function rigIn(state) {
  const rig = new Rig({ adminDown: state === ADMIN_DOWN });
  if (state === INIT) rig.hear({ state: DOWN });
  if (state === UP) rig.up();
  assert.equal(rig.session.state, state);
  return rig;
}

describe('BFD state machine (RFC 5880 §6.2, §6.8.6)', () => {
  // Our state, the received state, our next state, and our diagnostic.
  for (const [local, received, next, diagnostic] of [
    [ADMIN_DOWN, ADMIN_DOWN, ADMIN_DOWN, 7],
    [ADMIN_DOWN, DOWN, ADMIN_DOWN, 7],
    [ADMIN_DOWN, INIT, ADMIN_DOWN, 7],
    [ADMIN_DOWN, UP, ADMIN_DOWN, 7],
    [DOWN, ADMIN_DOWN, DOWN, 0],
    [DOWN, DOWN, INIT, 0],
    [DOWN, INIT, UP, 0],
    [DOWN, UP, DOWN, 0],
    [INIT, ADMIN_DOWN, DOWN, 3],
    [INIT, DOWN, INIT, 0],
    [INIT, INIT, UP, 0],
    [INIT, UP, UP, 0],
    [UP, ADMIN_DOWN, DOWN, 3],
    [UP, DOWN, DOWN, 3],
    [UP, INIT, UP, 0],
    [UP, UP, UP, 0],
  ]) {
    it(`${NAMES[local]}, hearing ${NAMES[received]}, becomes ${NAMES[next]}`, () => {
      const rig = rigIn(local);
      const before = rig.sent.length;
      rig.hear({ state: received });
      assert.deepEqual([rig.session.state, rig.session.diagnostic], [next, diagnostic]);
      const atOnce = rig.sent.slice(before).map((packet) => [packet.state, packet.diagnostic, packet.your]);
      assert.deepEqual(atOnce, next === local ? [] : [[next, diagnostic, PEER]]);
    });
  }

  for (const [local, next, diagnostic] of [
    [ADMIN_DOWN, ADMIN_DOWN, 7],
    [DOWN, DOWN, 0],
    [INIT, DOWN, 1],
    [UP, DOWN, 1],
  ]) {
    it(`${NAMES[local]}, after a Detection Time of silence, is ${NAMES[next]} and forgets the peer`, () => {
      const rig = rigIn(local);
      rig.hear({ state: local === INIT ? DOWN : UP });
      rig.wait(300 * MS - 1);
      assert.deepEqual([rig.session.state, rig.status.remoteDiscriminator], [local, PEER]);
      rig.wait(1);
      assert.deepEqual([rig.session.state, rig.session.diagnostic], [next, diagnostic]);
      assert.equal(rig.wait(SECOND).at(-1).your, 0);
    });
  }

  for (const local of [DOWN, INIT, UP]) {
    it(`${NAMES[local]} can be disabled, and is Down when enabled again (§6.8.16)`, () => {
      const rig = rigIn(local);
      rig.retune({ adminDown: true });
      assert.deepEqual([rig.last.state, rig.last.diagnostic, rig.session.liveness], [ADMIN_DOWN, 7, 'unknown']);
      assert.ok(rig.wait(5 * SECOND).length >= 4);
      rig.retune({ adminDown: false });
      assert.equal(rig.last.state, DOWN);
    });
  }

  it('starts with the initial values of §6.8.1', () => {
    const rig = new Rig();
    const [{ bytes, my }] = rig.wait(1);
    const discriminator = my.toString(16).padStart(8, '0');
    assert.notEqual(my, 0);
    assert.equal(bytes.toString('hex'), `20400318${discriminator}00000000000f4240000186a000000000`);
  });

  it('takes a failure from outside, with its diagnostic (§6.8.15)', () => {
    const rig = rigIn(UP);
    rig.session.fail(5);
    assert.deepEqual([rig.last.state, rig.last.diagnostic], [DOWN, 5]);
  });

  it('is silent in the passive role until it hears the peer, and again when the peer is gone', () => {
    const rig = new Rig({ passive: true });
    assert.deepEqual(rig.wait(10 * SECOND), []);
    rig.up();
    assert.equal(rig.last.state, UP);
    rig.wait(300 * MS);
    assert.deepEqual(rig.wait(10 * SECOND), []);
  });

  it('comes Up against itself, goes Down at both ends when one direction fails, and recovers', () => {
    const { clock, a, b, link } = pair();
    clock.advance(SECOND);
    link.passes = (sender) => sender === b;
    clock.advance(SECOND);
    assert.deepEqual([falls(a)[0].diagnostic, falls(b)[0].diagnostic], [3, 1]);
    link.passes = () => true;
    clock.advance(2 * SECOND);
    assert.deepEqual([a.session.state, b.session.state, a.session.diagnostic], [UP, UP, 0]);
  });

  describe('for clients (RFC 5882 §3)', () => {
    it('reports no failure of a session that was never Up', () => {
      const rig = rigIn(INIT);
      rig.wait(10 * SECOND);
      assert.deepEqual(new Set(rig.changes.map(({ liveness }) => liveness)), new Set(['unknown']));
    });

    it('reports a failure until the session is Up again', () => {
      const rig = rigIn(UP);
      rig.wait(SECOND);
      rig.up();
      const story = rig.changes.map(({ liveness }) => liveness);
      assert.deepEqual(story, ['unknown', 'up', 'failed', 'failed', 'up']);
    });

    it("does not take the peer's AdminDown for a failure of the path, even if silence follows", () => {
      const rig = rigIn(UP);
      rig.hear({ state: ADMIN_DOWN });
      rig.wait(10 * SECOND);
      assert.deepEqual([rig.session.state, rig.session.liveness], [DOWN, 'unknown']);
      assert.ok(rig.changes.every(({ liveness }) => liveness !== 'failed'));
    });

    it('says AdminDown for a Detection Time when it is deleted, and then nothing', () => {
      const rig = rigIn(UP);
      const [from, start] = [rig.sent.length, rig.clock.now()];
      rig.session.close();
      rig.wait(10 * SECOND);
      const farewell = rig.sent.slice(from);
      assert.ok(farewell.every(({ state, diagnostic }) => state === ADMIN_DOWN && diagnostic === 7));
      assert.ok(farewell.length >= 3 && farewell[0].at === start && farewell.at(-1).at <= start + 3 * SECOND);
      assert.equal(rig.hear({}), 'unknown-discriminator');
    });
  });
});
