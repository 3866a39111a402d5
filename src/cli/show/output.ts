/** Text that is made as it is printed, so that a slow reader holds it up and it is never whole. */
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { formatJson } from '../terminal.js';

const CHUNK = 64 * 1024;

/** `pieces` can be called again. They have no line feed at their end. */
export interface Printout {
  pieces(): Iterable<string>;
  close?(): void;
}

export async function print(pieces: Iterable<string>): Promise<void> {
  let chunk = '';
  for (const piece of pieces) {
    if ((chunk += piece).length < CHUNK) continue;
    // Waiting also lets a failed write be heard of.
    await (process.stdout.write(chunk) ? nextTurn() : once(process.stdout, 'drain'));
    chunk = '';
  }
  process.stdout.write(`${chunk}\n`);
}

export function* joined(lines: Iterable<string>): Generator<string> {
  let before = '';
  for (const line of lines) {
    yield before + line;
    before = '\n';
  }
}

/** As `formatJson` prints an array. */
export function* jsonArray(items: Iterable<unknown>, indent: number | undefined): Generator<string> {
  const close = indent ? '\n]' : ']';
  let before = '[';
  for (const item of items) {
    yield before + formatJson([item], indent).slice(1, -close.length);
    before = ',';
  }
  yield before === '[' ? '[]' : close;
}
