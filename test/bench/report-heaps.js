/** Preloaded into an agent's process: on SIGUSR2 it prints the bytes that are alive in all its threads. */
import { isMainThread } from 'node:worker_threads';
import { liveHeaps } from './heaps.js';

let reports = 0;
if (isMainThread) {
  process.on('SIGUSR2', async () => console.log(`heaps ${++reports} ${JSON.stringify(await liveHeaps())}`));
}
