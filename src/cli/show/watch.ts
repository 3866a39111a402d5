import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { print, type Printout } from './output.js';

const CLEAR_SCREEN = '\x1b[H\x1b[2J';

/**
 * Reads again and again until the session or the program ends, and prints what has changed. With a title, a
 * terminal is redrawn in place.
 */
export async function watch(read: () => Promise<Printout>, seconds: number, title?: string): Promise<never> {
  for (let shown: string | undefined; ; await sleep(seconds * 1000)) {
    const output = await read();
    const digest = digestOf(output);
    if (digest !== shown) {
      const start = process.stdout.isTTY ? CLEAR_SCREEN : shown === undefined ? '' : '\n';
      await print(after(title === undefined ? '' : `${start}${title}, as of ${new Date().toISOString()}\n`, output));
    }
    shown = digest;
    output.close?.();
  }
}

function digestOf(output: Printout): string {
  const hash = createHash('sha256');
  for (const piece of output.pieces()) hash.update(piece);
  return hash.digest('base64');
}

function* after(heading: string, output: Printout): Generator<string> {
  yield heading;
  yield* output.pieces();
}
