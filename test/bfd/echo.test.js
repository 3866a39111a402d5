import assert from 'node:assert/strict';
import { falls, gaps, MS, pair, Rig, SECOND } from './rig.js';
import { DOWN, INIT, UP } from './wire.js';

const ECHO = { channel: 'echo' };

describe('BFD Echo function (RFC 5880 §6.4, §6.8.5, §6.8.9)', () => {
  function echoing() {
    const ends = pair({ desiredMinEchoTx: 20 * MS }, { requiredMinEchoRx: 40 * MS });
    ends.clock.advance(3 * SECOND);
    return ends;
  }

  it('sends at the slower of the two rates, and asks for Control packets only once a second', () => {
    const { a, b } = echoing();
    assert.ok(gaps(a.echoes).every((gap) => gap >= 30 * MS && gap <= 40 * MS));
    assert.deepEqual([a.status.echoInterval, a.last.rx, b.status.txInterval], [40 * MS, SECOND, SECOND]);
    assert.deepEqual(b.echoes, []);
  });

  it('sends none before the session is Up, or to a peer that does not allow them', () => {
    const rig = new Rig({ desiredMinEchoTx: 20 * MS });
    rig.run(SECOND, { state: DOWN, echoRx: 10 * MS });
    rig.up().run(SECOND);
    assert.deepEqual(rig.echoes, []);
  });

  it('stops at once, without a failure, when the peer withdraws its leave', () => {
    const { clock, a, b } = echoing();
    b.retune({ requiredMinEchoRx: 0 });
    clock.advance(SECOND);
    const count = a.echoes.length;
    clock.advance(5 * SECOND);
    assert.deepEqual([a.echoes.length, falls(a), a.last.rx], [count, [], 100 * MS]);
  });

  it('goes Down with diagnostic 2 when they stop coming back', () => {
    const { clock, a } = echoing();
    a.echoWire = undefined;
    const lastBack = a.echoes.at(-1).at + 2 * MS;
    clock.advance(200 * MS);
    assert.deepEqual([falls(a)[0].diagnostic, falls(a)[0].at - lastBack], [2, 120 * MS]);
  });

  it('discards a replayed or altered Echo packet', () => {
    const { a } = echoing();
    a.echoWire = undefined;
    a.wait(45 * MS);
    const { bytes } = a.echoes.at(-1);
    const altered = Buffer.from(bytes);
    altered[9] ^= 1;
    const fates = [altered, bytes, bytes].map((packet) => a.deliver(packet, ECHO));
    assert.deepEqual(fates, ['bad-echo', undefined, 'bad-echo']);
  });
});

describe('Unaffiliated BFD Echo (RFC 9747)', () => {
  function looped(parameters, roundTrip = MS) {
    const rig = new Rig({ desiredMinTx: 20 * MS, ...parameters }, { unaffiliated: true });
    rig.wire = (bytes) => rig.clock.after(roundTrip, () => rig.deliver(bytes, ECHO));
    rig.wait(5 * SECOND);
    return rig;
  }

  it('comes Up on its own packets, through Init, at no more than one a second', () => {
    const { sent, session, changes } = looped();
    const own = session.discriminator;
    assert.deepEqual(
      sent.slice(0, 3).map(({ state, my, your }) => [state, my, your]),
      [
        [DOWN, own, 0],
        [INIT, own, own],
        [UP, own, own],
      ],
    );
    assert.ok(gaps(sent)[0] >= SECOND);
    assert.equal(changes.length, 2);
  });

  it('then sends at the provisioned rate, with fixed interval fields and no Poll', () => {
    const packets = looped().wait(SECOND);
    assert.ok(gaps(packets).every((gap) => gap >= 15 * MS && gap <= 20 * MS));
    for (const { tx, rx, echoRx, poll } of packets) assert.deepEqual([tx, rx, echoRx, poll], [1e6, 1e6, 0, false]);
  });

  it('goes Down with diagnostic 2 after Detect Mult intervals, and slows down', () => {
    const rig = looped({ multiplier: 4 });
    rig.wire = undefined;
    const lastBack = rig.last.at + MS;
    const packets = rig.wait(10 * SECOND).filter(({ state }) => state === DOWN);
    assert.deepEqual([falls(rig)[0].diagnostic, falls(rig)[0].at - lastBack], [2, 80 * MS]);
    assert.ok(gaps(packets).every((gap) => gap >= SECOND) && packets.every(({ your }) => your === 0));
  });

  it('notices a cut with a Required Min RX of zero too', () => {
    const rig = looped({ requiredMinRx: 0 });
    rig.wire = undefined;
    rig.wait(SECOND);
    assert.equal(falls(rig).length, 1);
  });

  it('changes its rate without a flap', () => {
    const rig = looped();
    for (const desiredMinTx of [900 * MS, 5 * MS, 300 * MS]) {
      rig.retune({ desiredMinTx });
      rig.wait(2500 * MS);
    }
    assert.deepEqual(falls(rig), []);
  });

  it('holds on a path whose round trip is longer than the Detection Time, and still finds a cut on time', () => {
    const rig = looped({ desiredMinTx: 10 * MS }, 200 * MS);
    for (const desiredMinTx of [150 * MS, 10 * MS]) {
      rig.retune({ desiredMinTx });
      rig.wait(2500 * MS);
    }
    assert.deepEqual([rig.session.state, falls(rig)], [UP, []]);
    rig.wire = undefined;
    const lastBack = rig.last.at + 200 * MS;
    rig.wait(SECOND);
    assert.equal(falls(rig)[0].at - lastBack, 30 * MS);
  });

  it('sends nothing while it is disabled, for it does not use AdminDown', () => {
    const rig = looped();
    const count = rig.sent.length;
    rig.retune({ adminDown: true });
    rig.wait(5 * SECOND);
    assert.equal(rig.sent.length, count);
  });
});
