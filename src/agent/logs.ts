/** Structured logs: JSON lines for programs, or the same fields as text for people. */
import type { Writable } from 'node:stream';
import { pino } from 'pino';
import type { Logger } from '../common/log.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export const LOG_FORMATS = ['text', 'json'] as const;

export interface LogOptions {
  readonly level: (typeof LOG_LEVELS)[number];
  readonly format: (typeof LOG_FORMATS)[number];
}

/** A reader that has stopped must neither stall the agent nor fill its memory. */
const MOST_UNREAD_BYTES = 16 * 2 ** 20;

/** JSON leaves these alone, but terminals act on them. */
const TERMINAL_CONTROLS = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

export function createLogger({ level, format }: LogOptions, stream: Writable): Logger {
  let dropped = 0;
  const write = (json: string): void => {
    if (stream.writableLength > MOST_UNREAD_BYTES) return void dropped++;
    const line = format === 'json' ? json : asText(JSON.parse(json) as Record<string, unknown>);
    stream.write(
      line.replace(TERMINAL_CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`),
    );
    const lines = dropped;
    dropped = 0;
    if (lines > 0) logger.warn({ lines }, 'log lines dropped, as nobody read them');
  };
  const formatters = { level: (label: string) => ({ level: label }) };
  const logger = pino({ level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters }, { write });
  return logger;
}

function asText({ time, level, msg, ...fields }: Record<string, unknown>): string {
  const pairs = Object.entries(fields).map(([name, value]) => {
    const plain = typeof value === 'string' && /^[\w.:/@-]+$/.test(value);
    return ` ${name}=${plain ? value : JSON.stringify(value)}`;
  });
  return `${String(time)} ${String(level).toUpperCase().padEnd(5)} ${String(msg)}${pairs.join('')}\n`;
}
