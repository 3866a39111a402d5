/** Talking to whoever runs a command: questions, colour, and text that cannot take over the terminal. */
import readline from 'node:readline';
import { Writable } from 'node:stream';
import { printableLines } from '../common/text.js';
import type { Logger } from '../common/log.js';
import type { Prompter } from '../ssh/client/index.js';

export type Tone = 'good' | 'bad' | 'warning' | 'heading';

const STYLES: Readonly<Record<Tone, number>> = { good: 32, bad: 31, warning: 33, heading: 1 };

/** In colour only on a terminal, and not with NO_COLOR. */
export function paint(text: string, tone: Tone | undefined): string {
  const { stdout, env } = process;
  return tone && stdout.isTTY && !env.NO_COLOR && env.TERM !== 'dumb' ? `\x1b[${STYLES[tone]}m${text}\x1b[0m` : text;
}

/** JSON leaves some control characters as they are. Its own escapes mean the same, so they can stand in. */
export function formatJson(value: unknown, indent?: number): string {
  return printableLines(JSON.stringify(value, undefined, indent));
}

/** For a command that keeps no log, and whose output must stay clean. */
export async function warnings(): Promise<Logger> {
  return (await import('../agent/logs.js')).createLogger({ level: 'warn', format: 'text' }, process.stderr);
}

function question(prompt: string, hidden: boolean): Promise<string | undefined> {
  if (!process.stdin.isTTY) return Promise.resolve(undefined);
  const output = hidden ? new Writable({ write: (_text, _encoding, done) => done() }) : process.stderr;
  const lines = readline.createInterface({ input: process.stdin, output, terminal: true });
  if (hidden) process.stderr.write(prompt);
  return new Promise<string | undefined>((resolve) => {
    lines.once('close', () => resolve(undefined)).question(prompt, resolve);
    lines.once('SIGINT', () => {
      lines.close();
      process.kill(process.pid, 'SIGINT');
    });
  }).finally(() => {
    lines.close();
    if (hidden) process.stderr.write('\n');
  });
}

export const operator: Prompter = {
  ask: (prompt) => question(prompt, false),
  askSecret: (prompt) => question(prompt, true),
  tell: (news) => process.stderr.write(`sr-agent: ${printableLines(news)}\n`),
};
