import { setTimeout as sleep } from 'node:timers/promises';

const CLEAR_SCREEN = '\x1b[H\x1b[2J';

/**
 * Reads again and again until the session or the program ends, and prints what has changed. With a title, a
 * terminal is redrawn in place.
 */
export async function watch(read: () => Promise<string>, seconds: number, title?: string): Promise<never> {
  for (let shown: string | undefined; ; await sleep(seconds * 1000)) {
    const text = await read();
    if (text === shown) continue;
    const start = process.stdout.isTTY ? CLEAR_SCREEN : shown === undefined ? '' : '\n';
    console.log(title === undefined ? text : `${start}${title}, as of ${new Date().toISOString()}\n${text}`);
    shown = text;
  }
}
