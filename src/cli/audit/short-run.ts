/** V8's defaults are for a process that lives long. The audit of most captures is over within a second. */
import v8 from 'node:v8';

/** With the defaults, the compiler takes more CPU than the audit, and much of its code comes when the work is done. */
const QUICK_COMPILER = [
  '--max-inlined-bytecode-size=60',
  '--max-inlined-bytecode-size-cumulative=120',
  '--no-turbo-loop-peeling',
  '--no-turbo-store-elimination',
  '--interrupt-budget=1000000',
  '--no-baseline-batch-compilation',
];

/** Nobody waits for a pause to end, and fresh pages cost more than the collections that they would save. */
const PLAIN_COLLECTOR = [
  '--no-incremental-marking',
  '--no-parallel-scavenge',
  '--semi-space-growth-factor=1',
  '--no-allocation-site-pretenuring',
];

/** Call it once all is loaded, since a flag voids the bytecode that was kept. */
export function tuneForShortRun(): void {
  // A later V8 has another tier of compiler, and complains of a flag that it has dropped.
  if (!process.versions.v8.startsWith('11.')) return;
  // Node loads this only now, and long work asks it for the time.
  performance.now();
  v8.setFlagsFromString([...QUICK_COMPILER, ...PLAIN_COLLECTOR].join(' '));
}

/** Left alone, Node first waits for all that is still to be compiled. */
export async function exitOnceWritten(): Promise<never> {
  for (const stream of [process.stdout, process.stderr]) await new Promise((written) => stream.write('', written));
  // A failed write is heard of in the next turn.
  await new Promise(setImmediate);
  process.exit();
}
