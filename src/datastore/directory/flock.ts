/** flock(2), which Node lacks. */
import { spawnSync } from 'node:child_process';
import os from 'node:os';

import { describeErrno, messageOf, reasonOf } from '../../common/errors.js';
import { loadLibc, type Libc } from '../../common/libc.js';

const LOCK_EX_NB = 2 | 4;

/** False if another holds the lock. Throws if it cannot be had for another reason. */
export function flock(descriptor: number): Promise<boolean> {
  return loadLibc().then(
    (libc) => byCall(descriptor, libc),
    (error) => byProgram(descriptor, messageOf(error)),
  );
}

function byCall(descriptor: number, { koffi, library }: Libc): boolean {
  if (library.func('int flock(int, int)')(descriptor, LOCK_EX_NB) === 0) return true;
  if (koffi.errno() === os.constants.errno.EWOULDBLOCK) return false;
  throw new Error(describeErrno(koffi.errno()));
}

/** The lock belongs to the open file, which the child shares with us, so it outlasts the child. */
function byProgram(descriptor: number, lacking: string): boolean {
  const { status, stderr, error } = spawnSync('flock', ['-n', '0'], { stdio: [descriptor, 'ignore', 'pipe'] });
  const complaint = error ? reasonOf(error) : stderr.toString().trim();
  if (status === 0 || (status === 1 && complaint === '')) return status === 0;
  throw new Error(`that needs ${lacking}; or the program flock, which fails: ${complaint}`);
}
