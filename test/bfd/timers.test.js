import assert from 'node:assert/strict';
import fc from 'fast-check';
import { check } from '../support/property.js';
import { falls, gaps, MS, pair, Rig, SECOND } from './rig.js';
import { DOWN, INIT, UP } from './wire.js';

function assertGaps(packets, least, most) {
  const all = gaps(packets);
  assert.ok(all.length > 0 && Math.min(...all) >= least && Math.max(...all) <= most, `gaps of ${all}`);
}

describe('BFD timers (RFC 5880 §6.8.2 to §6.8.4, §6.8.7)', () => {
  it('jitters each interval between 75% and 100%', () => {
    const packets = new Rig().up().run(50 * SECOND);
    assertGaps(packets, 75 * MS, 100 * MS);
    assert.ok(gaps(packets).some((gap) => gap < 80 * MS) && gaps(packets).some((gap) => gap > 95 * MS));
  });

  it('jitters between 75% and 90% with a multiplier of 1', () => {
    assertGaps(new Rig({ multiplier: 1 }).up().run(20 * SECOND), 75 * MS, 90 * MS);
  });

  it('sends no faster than the peer can receive', () => {
    const peer = { rx: 400 * MS };
    assertGaps(new Rig().up(peer).run(10 * SECOND, peer), 300 * MS, 400 * MS);
  });

  it('sends once a second while it is not Up', () => {
    const rig = new Rig().up();
    rig.wait(300 * MS);
    const packets = rig.wait(20 * SECOND);
    assertGaps(packets, 750 * MS, SECOND);
    assert.ok(packets.every(({ tx }) => tx === SECOND));
  });

  it('announces its real interval with a Poll as it comes Up', () => {
    const rig = new Rig();
    rig.hear({ state: INIT });
    assert.deepEqual([rig.last.state, rig.last.poll, rig.last.tx], [UP, true, 100 * MS]);
  });

  for (const [peer, expected] of [
    [{ multiplier: 5, tx: 20 * MS }, 500 * MS],
    [{ multiplier: 2, tx: 700 * MS }, 1400 * MS],
  ]) {
    it(`detects after the peer's multiplier times the slower interval: ${expected / MS} ms`, () => {
      const rig = new Rig().up(peer);
      const heard = rig.clock.now();
      rig.wait(10 * SECOND);
      assert.equal(falls(rig)[0].at - heard, expected);
    });
  }

  it('follows at once when the peer changes its multiplier without a Poll', () => {
    for (const multiplier of [1, 9]) {
      const rig = new Rig().up();
      rig.hear({ multiplier });
      const heard = rig.clock.now();
      rig.wait(10 * SECOND);
      assert.equal(falls(rig)[0].at - heard, multiplier * 100 * MS);
    }
  });

  it('keeps the old rate until the Final when it slows down', () => {
    const rig = new Rig().up();
    rig.retune({ desiredMinTx: 800 * MS });
    const polls = rig.run(2 * SECOND);
    assertGaps(polls, 75 * MS, 100 * MS);
    assert.ok(polls.every(({ poll, tx }) => poll && tx === 800 * MS));
    rig.hear({ final: true });
    const after = rig.run(5 * SECOND);
    assertGaps(after, 600 * MS, 800 * MS);
    assert.ok(after.every(({ poll }) => !poll));
  });

  it('speeds up at once', () => {
    const peer = { rx: 10 * MS };
    const rig = new Rig().up(peer);
    rig.retune({ desiredMinTx: 20 * MS });
    assertGaps(rig.run(SECOND, peer), 15 * MS, 20 * MS);
  });

  it('shortens the Detection Time only after the Final, and lengthens it at once', () => {
    const peer = { tx: 10 * MS };
    const rig = new Rig().up(peer);
    rig.retune({ requiredMinRx: 20 * MS });
    rig.run(SECOND, peer);
    assert.equal(rig.status.detectionTime, 300 * MS);
    rig.hear({ ...peer, final: true });
    assert.equal(rig.status.detectionTime, 60 * MS);
    rig.run(2 * SECOND, peer);
    rig.retune({ requiredMinRx: 500 * MS });
    assert.equal(rig.status.detectionTime, 1500 * MS);
  });

  it('reschedules at once when the peer lowers its Required Min RX', () => {
    const slow = { rx: 60 * SECOND };
    const rig = new Rig().up(slow);
    assert.deepEqual(rig.run(SECOND, slow), []);
    rig.hear({ rx: 100 * MS });
    assert.equal(rig.wait(1).length, 1);
  });

  it('sends no periodic packets to a peer whose Required Min RX is zero', () => {
    const rig = new Rig().up({ rx: 0 });
    assert.deepEqual(rig.run(5 * SECOND, { rx: 0 }), []);
    assert.ok(rig.run(SECOND).length >= 10);
  });

  it('does not fail for the silence that it asked for with a Required Min RX of zero', () => {
    const rig = new Rig({ requiredMinRx: 0 }).up();
    rig.wait(10 * SECOND);
    assert.equal(rig.session.state, UP);
  });

  it('holds a second change back until the first has its Final', () => {
    const rig = new Rig().up();
    rig.retune({ desiredMinTx: 200 * MS });
    rig.run(200 * MS);
    rig.retune({ desiredMinTx: 900 * MS });
    assert.ok(rig.run(300 * MS).every(({ tx }) => tx === 200 * MS));
    rig.hear({ final: true });
    rig.hear({ final: true });
    const packets = rig.run(3 * SECOND);
    assertGaps(packets, 150 * MS, 200 * MS);
    assert.deepEqual([packets.at(-1).poll, packets.at(-1).tx], [true, 900 * MS]);
  });

  it('does nothing when it is given the same parameters again', () => {
    const rig = new Rig().up();
    rig.retune({});
    assert.ok(rig.run(SECOND).every(({ poll, state }) => !poll && state === UP));
  });

  it('fuzz: no sequence of changes at either end makes a session flap', () => {
    const interval = fc.integer({ min: 10, max: 1500 }).map((ms) => ms * MS);
    const optional = fc.oneof(fc.constant(0), interval);
    const change = fc.record(
      {
        desiredMinTx: interval,
        requiredMinRx: interval,
        multiplier: fc.integer({ min: 2, max: 5 }),
        demand: fc.boolean(),
        desiredMinEchoTx: optional,
        requiredMinEchoRx: optional,
      },
      { requiredKeys: [] },
    );
    const steps = fc.array(fc.tuple(fc.boolean(), change, fc.oneof(fc.nat(5 * MS), fc.nat(2 * SECOND))));
    const property = fc.property(steps, (script) => {
      const { clock, a, b } = pair({ demandPoll: { interval: SECOND } });
      clock.advance(SECOND);
      for (const [first, changes, pause] of script) {
        (first ? a : b).retune(changes);
        clock.advance(pause);
      }
      clock.advance(15 * SECOND);
      assert.deepEqual([...falls(a), ...falls(b)], []);
      const wanted = Math.max(a.session.parameters.desiredMinTx, b.session.parameters.requiredMinRx);
      if (b.status.echoInterval === 0) assert.deepEqual([a.status.txInterval, b.status.rxInterval], [wanted, wanted]);
    });
    check(property, 150);
  });
});

describe('BFD Demand mode (RFC 5880 §6.6)', () => {
  it('sets the D bit only when both ends are Up, and with a Poll', () => {
    const rig = new Rig({ demand: true });
    rig.hear({ state: INIT });
    rig.hear({ state: INIT, final: true });
    assert.ok(rig.run(SECOND, { state: INIT }).every(({ demand }) => !demand));
    const [first] = rig.run(SECOND).filter(({ demand }) => demand);
    assert.equal(first.poll, true);
  });

  it('stops sending to a peer in Demand mode, but answers its Polls', () => {
    const rig = new Rig().up({ demand: true });
    assert.deepEqual(rig.run(5 * SECOND, { demand: true }), []);
    rig.hear({ demand: true, poll: true });
    assert.equal(rig.last.final, true);
    assert.ok(rig.run(SECOND).length >= 10);
  });

  it('is silent in both directions, and stays Up', () => {
    const { clock, a, b } = pair({ demand: true });
    clock.advance(2 * SECOND);
    const sent = a.sent.length + b.sent.length;
    clock.advance(60 * SECOND);
    assert.deepEqual([a.session.state, b.session.state, a.sent.length + b.sent.length], [UP, UP, sent]);
  });

  it('fails a Detection Time after the first unanswered Poll', () => {
    const { clock, a, link } = pair({ demand: true, multiplier: 4 }, { demand: true });
    clock.advance(2 * SECOND);
    link.passes = () => false;
    a.session.poll();
    const [first] = a.wait(SECOND);
    assert.deepEqual([first.poll, falls(a)[0].at - first.at, falls(a)[0].diagnostic], [true, 400 * MS, 1]);
  });

  it('polls by itself at the configured pause', () => {
    const { clock, a, link } = pair({ demand: true, demandPoll: { interval: 2 * SECOND } }, { demand: true });
    clock.advance(3 * SECOND);
    assertGaps(a.wait(20 * SECOND), 2 * SECOND, 2010 * MS);
    link.passes = () => false;
    clock.advance(2400 * MS);
    assert.equal(a.session.state, DOWN);
  });

  it('expects no periodic packets until the peer has acknowledged the end of Demand mode', () => {
    const { clock, a, b } = pair({ demand: true, desiredMinTx: 2 * SECOND }, {});
    clock.advance(10 * SECOND);
    a.retune({ demand: false });
    clock.advance(10 * SECOND);
    assert.deepEqual([falls(a), a.status.demandActive, b.status.remoteDemand], [[], false, false]);
  });

  it('carries a new multiplier in a Poll Sequence', () => {
    const { clock, a, b } = pair({ demand: true });
    clock.advance(2 * SECOND);
    a.retune({ multiplier: 7 });
    assert.equal(a.wait(SECOND)[0].poll, true);
    assert.equal(b.status.remoteMultiplier, 7);
  });
});
