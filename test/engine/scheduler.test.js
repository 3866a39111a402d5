import assert from 'node:assert/strict';
import { Scheduler } from '#dist/engine/index.js';
import { VirtualClock } from '../support/virtual-clock.js';

describe('the scheduler', () => {
  let clock, scheduler, done;
  beforeEach(() => {
    clock = new VirtualClock();
    // Virtual time stands still while work runs, so a slice of 0 is one step.
    [scheduler, done] = [new Scheduler(clock, 0), []];
  });

  const short = (name) => scheduler.task(() => void done.push(name));
  const long = (name, last = () => done.push(`${name}3`)) =>
    scheduler.task(function* () {
      done.push(`${name}1`);
      yield;
      done.push(`${name}2`);
      yield;
      last();
    });

  /** Runs at most one slice: a plain `advance` would also run those that follow. */
  async function tick() {
    clock.after = (_, action) => VirtualClock.prototype.after.call(clock, 2, action);
    clock.advance(1);
    await Promise.resolve();
  }

  it('runs a task later, and once for many requests', () => {
    const task = short('a');
    task.request();
    task.request();
    assert.deepEqual(done, []);
    clock.advance(0);
    assert.deepEqual(done, ['a']);
  });

  it('runs tasks in the order in which they were made, each to its end, and timers between the slices', () => {
    const [first, second] = [long('a'), short('b')];
    second.request();
    first.request();
    clock.after(0, () => done.push('timer'));
    clock.advance(0);
    assert.deepEqual(done, ['a1', 'timer', 'a2', 'a3', 'b']);
  });

  it('runs a task again that is asked for while it is under way, after the others have had their turn', () => {
    const [first, second] = [long('a'), short('b')];
    first.request();
    second.request();
    clock.after(0, () => first.request());
    clock.advance(0);
    assert.deepEqual(done, ['a1', 'a2', 'a3', 'b', 'a1', 'a2', 'a3']);
  });

  it('settles what fits in a slice at once, with no promise', () => {
    scheduler = new Scheduler(clock);
    const [first, second] = [short('a'), long('b', () => first.request())];
    second.request();
    assert.equal(scheduler.settle(), undefined);
    assert.deepEqual(done, ['b1', 'b2', 'a']);
  });

  it('promises the end of longer work, and of the work that it asks for', async () => {
    const first = short('a');
    long('b', () => first.request()).request();
    const settled = scheduler.settle().then(() => [...done]);
    assert.deepEqual(done, ['b1']);
    clock.advance(0);
    assert.deepEqual(await settled, ['b1', 'b2', 'a']);
  });

  it('ends the wait after a few rounds if work keeps coming, and between two tasks', async () => {
    const [task, other] = [long('a'), short('b')];
    let isSettled = false;
    task.request();
    other.request();
    void scheduler.settle().then(() => (isSettled = true));
    for (let step = 0; step < 100 && !isSettled; step++) {
      task.request();
      await tick();
    }
    assert.ok(isSettled);
    assert.deepEqual(done, ['a1', 'a2', 'a3', 'b', 'a1', 'a2', 'a3', 'a1', 'a2', 'a3']);
  });

  it('waits for as many rounds as the tasks ask for themselves', async () => {
    const task = long('a', () => done.length < 20 && task.request());
    let seen;
    task.request();
    void scheduler.settle().then(() => (seen = done.length));
    while (!seen) await tick();
    assert.equal(seen, 20);
  });

  it('runs one slice for many who wait', () => {
    long('a').request();
    for (let reader = 0; reader < 3; reader++) void scheduler.settle();
    assert.deepEqual(done, ['a1']);
  });

  it('goes on with the other tasks after a failure', async () => {
    long('a', () => assert.fail('a bug')).request();
    short('b').request();
    const settled = scheduler.settle();
    clock.advance(0);
    await assert.rejects(settled, /a bug/);
    assert.deepEqual(done, ['a1', 'a2', 'b']);
  });

  it('finishes one task on demand, and ignores that from within it', () => {
    const other = short('a');
    const task = long('b', () => task.finish());
    other.request();
    task.request();
    task.finish();
    assert.deepEqual(done, ['b1', 'b2']);
  });

  it('gives a failure to those who wait, and throws it if nobody does', async () => {
    const task = long('a', () => assert.fail('a bug'));
    task.request();
    const settled = scheduler.settle();
    clock.advance(0);
    await assert.rejects(settled, /a bug/);
    task.request();
    assert.throws(() => clock.advance(0), /a bug/);
  });

  it('tells those who wait of a failure that a reader met', async () => {
    const task = long('a', () => assert.fail('a bug'));
    task.request();
    const settled = scheduler.settle();
    assert.throws(() => task.finish(), /a bug/);
    await assert.rejects(settled, /a bug/);
  });

  it('drops a task that is closed while it is under way, and goes on with the next', () => {
    const [first, second] = [long('a'), short('b')];
    first.request();
    second.request();
    clock.after(0, () => first.close());
    clock.advance(0);
    first.request();
    clock.advance(0);
    assert.deepEqual(done, ['a1', 'b']);
  });

  it('runs nothing once it is closed, and leaves nobody waiting', async () => {
    long('a').request();
    const settled = scheduler.settle();
    scheduler.close();
    await settled;
    clock.advance(0);
    assert.deepEqual(done, ['a1']);
  });
});
