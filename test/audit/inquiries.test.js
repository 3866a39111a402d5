import assert from 'node:assert/strict';
import { limitsWith } from '#dist/common/limits.js';
import { stepsOf } from '#dist/common/steps.js';
import { Inquiries } from '#dist/engine/audit/index.js';
import { scopeOf, viewOf } from './views.js';

describe('the questions that a node is asked', () => {
  const ring = (size) =>
    viewOf(scopeOf(Array.from({ length: size }, (_, at) => `r${at}-r${(at + 1) % size}`).join(' ')));
  let now, view, inquiries;
  const ask = (signal = new AbortController().signal) => inquiries.whatIf({ everyLink: true }, false, signal);

  beforeEach(() => {
    [now, view] = [0, ring(250)];
    const audit = { view: () => stepsOf(view), isConverging: true };
    const limits = limitsWith({ 'what-if-calls': 2 });
    inquiries = new Inquiries({ clock: { now: () => now }, limits, audit, paths: { whenSettled: (read) => read() } });
  });

  it('leave the thread to others, and make room as soon as their session ends', async () => {
    const session = new AbortController();
    const calls = [ask(session.signal), ask(session.signal)];
    await assert.rejects(ask(), /exceeds the limit what-if-calls=2/);
    setImmediate(() => session.abort());
    await Promise.all(calls.map((call) => assert.rejects(call, /the session has ended/)));
    view = ring(3);
    assert.deepEqual((await ask()).coverage.blind, ['the network is still converging']);
  });

  it('end when their time is up', async () => {
    setImmediate(() => (now = 151e6));
    await assert.rejects(ask(), /exceeds the limit what-if-seconds=150/);
  });
});
