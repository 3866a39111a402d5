/** Telling a want of file descriptors from other faults. */
import fs from 'node:fs';
import os from 'node:os';
import { codeOf, messageOf } from './errors.js';

export const RAISE_THE_LIMIT = 'raise the limit with ulimit -n';

/** Node opens all the files that a module imports at once, so loading code takes up to this many for a moment. */
const TO_LOAD_CODE = 128;

export function canOpen(count: number): boolean {
  const opened: number[] = [];
  try {
    while (opened.length < count) opened.push(fs.openSync(os.devNull, 'r'));
    return true;
  } catch (error) {
    return codeOf(error) !== 'EMFILE' && codeOf(error) !== 'ENFILE';
  } finally {
    for (const descriptor of opened) fs.closeSync(descriptor);
  }
}

/** By its words, since an error that crossed a thread or the dynamic linker has lost its code. */
export function tellsOfDescriptors(error: unknown): boolean {
  return /\bE[MN]FILE\b|too many open files/i.test(messageOf(error));
}

/** Node takes a package.json that it cannot open for a missing one, so any failure to load code may be this. */
export function mayLackDescriptors(error: unknown): boolean {
  return tellsOfDescriptors(error) || !canOpen(TO_LOAD_CODE);
}
