import assert from 'node:assert/strict';
import { Throttle } from '#dist/engine/sids/index.js';
import { VirtualClock } from '../support/virtual-clock.js';

const SECOND = 1_000_000;

describe('the throttle of SID notifications', () => {
  let clock, throttle, sent, resolved;
  const offer = (...ids) => {
    throttle.beginBatch();
    for (const id of ids) {
      throttle.offer({ id, stillTrue: () => !resolved.has(id), send: () => sent.set(id, clock.now()) });
    }
  };

  beforeEach(() => {
    [clock, sent, resolved] = [new VirtualClock(), new Map(), new Set()];
    throttle = new Throttle(clock, 2);
  });

  it('sends the first at once, and the others at least 5 s apart', () => {
    offer('a', 'b', 'c');
    assert.deepEqual([...sent.keys()], ['a']);
    clock.advance(11 * SECOND);
    assert.ok(sent.get('b') >= 5 * SECOND && sent.get('c') - sent.get('b') >= 5 * SECOND);
  });

  it('judges nothing by a commit that is half applied', () => {
    let isPaused = false;
    throttle = new Throttle(clock, 2, () => isPaused);
    offer('a', 'b');
    isPaused = true;
    resolved.add('b');
    clock.advance(6 * SECOND);
    assert.equal(throttle.pending, 1);
    isPaused = false;
    resolved.clear();
    clock.advance(SECOND);
    assert.deepEqual([...sent.keys()], ['a', 'b']);
  });

  it('leaves out what is resolved while it waits, without wasting its turn', () => {
    offer('a', 'b', 'c');
    resolved.add('b');
    clock.advance(6 * SECOND);
    assert.deepEqual([...sent.keys()], ['a', 'c']);
  });

  it('counts what a full queue drops, and takes more once some is resolved', () => {
    offer('a', 'b', 'c', 'd');
    resolved.add('b');
    offer('e');
    clock.advance(60 * SECOND);
    assert.deepEqual([[...sent.keys()], throttle.dropped], [['a', 'c', 'e'], 1]);
  });
});
