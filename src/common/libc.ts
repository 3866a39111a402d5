/** The only way to koffi. Its native part may be missing, so it is loaded late, by code that can do without. */
import type Koffi from 'koffi';
import { messageOf } from './errors.js';

export interface Libc {
  readonly koffi: typeof Koffi;
  /** The process's own C library, be it glibc or musl. `func` throws for a function that it lacks. */
  readonly library: ReturnType<typeof Koffi.load>;
}

/** The message of a failure ends a sentence such as "this needs". */
export async function loadLibc(): Promise<Libc> {
  try {
    const { default: koffi } = await import('koffi');
    return { koffi, library: koffi.load(null) };
  } catch (cause) {
    throw new Error(`the package koffi, which does not load: ${messageOf(cause).split('\n')[0]}`, { cause });
  }
}
