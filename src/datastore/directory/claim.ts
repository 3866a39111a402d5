/** Who holds a data directory. See docs/storage.md. */
import fs from 'node:fs';
import path from 'node:path';

import { codeOf, InputError, messageOf } from '../../common/errors.js';
import { flushDirectory } from '../../common/files.js';
import { flock } from './flock.js';

/** The directories that it makes outlast a power cut. */
function makeDirectory(dataDir: string): void {
  const first = fs.mkdirSync(path.resolve(dataDir), { recursive: true, mode: 0o700 });
  for (
    let made = path.resolve(dataDir);
    first !== undefined && made.length >= first.length;
    made = path.dirname(made)
  ) {
    flushDirectory(path.dirname(made));
  }
}

/** The flag with which `open` itself takes a lock. Linux has none. */
const O_EXLOCK: Partial<Record<NodeJS.Platform, number>> = {
  win32: 0x10000000,
  darwin: 0x20,
  freebsd: 0x20,
  openbsd: 0x20,
  netbsd: 0x20,
};

/**
 * Creates the directory if need be, and keeps others out of it until the returned function is called. The kernel holds
 * the lock, so it goes with the process however that ends.
 */
export async function claimDirectory(dataDir: string): Promise<() => void> {
  const file = path.join(dataDir, 'lock');
  const { O_CREAT, O_RDWR, O_NONBLOCK = 0 } = fs.constants;
  const exclusive = O_EXLOCK[process.platform];
  let descriptor: number;
  try {
    makeDirectory(dataDir);
    descriptor = fs.openSync(file, O_CREAT | O_RDWR | O_NONBLOCK | (exclusive ?? 0), 0o600);
  } catch (error) {
    if (codeOf(error) === 'EAGAIN' || codeOf(error) === 'EBUSY') throw taken(dataDir, '');
    throw new InputError(`cannot use the data directory ${dataDir}: ${messageOf(error)}`);
  }
  try {
    if (exclusive === undefined && !(await flock(descriptor)))
      throw taken(dataDir, fs.readFileSync(descriptor, 'utf8').trim());
  } catch (error) {
    fs.closeSync(descriptor);
    throw error instanceof InputError ? error : new InputError(`cannot lock ${file}: ${messageOf(error)}`);
  }
  try {
    fs.writeSync(descriptor, `${String(process.pid).padEnd(10)}\n`, 0);
  } catch {
    // The number only improves a message, and a full disk must not keep the agent from starting.
  }
  return () => fs.closeSync(descriptor);
}

function taken(dataDir: string, holder: string): InputError {
  const who = /^\d+$/.test(holder) ? `process ${holder}` : 'another process';
  return new InputError(`the data directory ${dataDir} is in use by ${who}; stop it, or give another --data-dir`);
}
