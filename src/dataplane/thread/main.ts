/** The packet thread's entry point, and the only way to Linux's system calls. */
import { setImmediate } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { Loop } from './loop.js';
import { RUNNING, STOPPED } from './messages.js';

/** In microseconds. V8 does some of its housekeeping only from Node's event loop. */
const HOUSEKEEPING_INTERVAL = 100_000;

const state = workerData as Int32Array;
const running = (): boolean => Atomics.load(state, 0) === RUNNING;

function runUntil(loop: Loop, end: number): void {
  while (loop.now < end && running()) loop.turn();
}

try {
  const loop = new Loop(parentPort!);
  while (running()) {
    runUntil(loop, loop.now + HOUSEKEEPING_INTERVAL);
    if (running()) await setImmediate();
  }
  loop.close();
} finally {
  Atomics.store(state, 0, STOPPED);
  Atomics.notify(state, 0);
}
