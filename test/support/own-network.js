/**
 * Tests use fixed addresses and ports on loopback. Required by `npm test -- --parallel`, this gives each of mocha's workers
 * a loopback of its own, in a network namespace. That needs root, or `unshare -r`.
 */
import { execFileSync } from 'node:child_process';
import { loadLibc } from '#dist/common/libc.js';
import { until } from './until.js';

const CLONE_NEWNET = 0x40000000;

if (process.env.MOCHA_WORKER_ID !== undefined) {
  const { koffi, library } = await loadLibc();
  // It moves only the calling thread, and the threads and processes that it starts from now on.
  if (library.func('int unshare(int)')(CLONE_NEWNET) !== 0) throw new Error(`unshare failed: errno ${koffi.errno()}`);
  execFileSync('ip', ['link', 'set', 'lo', 'up']);
}

let atFirst;

/** Mocha kills its workers, so what a file leaves running would not hold the run open, and would go unnoticed. */
export const mochaHooks = {
  beforeAll() {
    atFirst = process.getActiveResourcesInfo();
  },
  async afterAll() {
    // Mocha starts this hook's own timer once it has the promise.
    await Promise.resolve();
    await until(() => {
      const open = process.getActiveResourcesInfo();
      for (const kind of [...atFirst, 'Timeout']) if (open.includes(kind)) open.splice(open.indexOf(kind), 1);
      if (open.length > 0) throw new Error(`the tests are over, but these are still open: ${open.join(', ')}`);
    });
  },
};
