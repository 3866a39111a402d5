/** Keeps a process small that is the agent's alone. The library leaves its host's process as it is. */
import v8 from 'node:v8';
import { loadLibc } from '../common/libc.js';

/** By then V8 has finished compiling, in the background, the parts of libyang that the start made hot. */
const SETTLED_MS = 1000;

/** Left alone, V8 lets a heap grow to four times what is alive. */
const GROWTH_PERCENT = { filling: 50, settled: 15 };

/**
 * Call it once started: set earlier, a flag would void Node's code cache. Until `filled`, the heap is known to grow, and
 * to collect it at every small step would take longer than the work.
 */
export async function economiseMemory(filled?: Promise<unknown>): Promise<void> {
  v8.setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT[filled ? 'filling' : 'settled']}`);
  if (filled) return void filled.then(() => economiseMemory());
  const trim = await mallocTrim();
  trim?.(0);
  setTimeout(() => trim?.(0), SETTLED_MS).unref();
}

/** glibc keeps up to 30 MiB that V8's compiler has freed, until it is asked to return them. Only glibc has this call. */
async function mallocTrim(): Promise<((pad: number) => unknown) | undefined> {
  try {
    return (await loadLibc()).library.func('int malloc_trim(size_t)');
  } catch {
    return undefined;
  }
}
