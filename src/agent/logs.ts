/** Structured logs: JSON lines for programs, or the same fields as text for people. */
import type { Writable } from 'node:stream';
import { pino } from 'pino';
import type { Logger, LogOptions } from '../common/log.js';
import { printable, printableLines, shortened } from '../common/text.js';

/** A reader that has stopped must neither stall the agent nor fill its memory. */
const MOST_UNREAD_BYTES = 16 * 2 ** 20;

const MOST_LINE_BYTES = 16 * 1024;
const MOST_FIELD_CHARACTERS = 2048;
/** A list keeps an item for each this many characters that a text may have. */
const CHARACTERS_AN_ITEM = 16;

export type LogStream = Pick<Writable, 'writableLength'> & { write(text: string): unknown };

type Fields = Record<string, unknown>;

export function createLogger({ level, format }: LogOptions, stream: LogStream): Logger {
  let dropped = 0;
  const write = (json: string): void => {
    if (stream.writableLength > MOST_UNREAD_BYTES) return void dropped++;
    stream.write(lineOf(json, format));
    const lines = dropped;
    dropped = 0;
    if (lines > 0) logger.warn({ lines }, 'log lines dropped, as nobody read them');
  };
  const formatters = { level: (label: string) => ({ level: label }) };
  const logger = pino({ level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime, formatters }, { write });
  const withFormat = (other: LogOptions['format']): Logger => createLogger({ level, format: other }, stream);
  return Object.assign(logger, { withFormat });
}

/** The log of a node that has a level or a format of its own. A program's logger keeps its format. */
export function adjusted(log: Logger | undefined, { level, format }: Partial<LogOptions>): Logger {
  if (!log) return createLogger({ level: level ?? 'info', format: format ?? 'json' }, process.stderr);
  const { withFormat } = log as { withFormat?: (format: LogOptions['format']) => Logger };
  const formatted = format && withFormat ? withFormat(format) : log;
  return level ? formatted.child({}, { level }) : formatted;
}

/** Works on pino's JSON, which has the fields of child loggers and the insides of errors too. */
function lineOf(json: string, format: LogOptions['format']): string {
  // JSON leaves some characters alone that terminals act on.
  if (format === 'json' && json.length <= MOST_FIELD_CHARACTERS) return printableLines(json);
  const { time, level, msg, ...fields } = JSON.parse(json) as Fields;
  for (let most = MOST_FIELD_CHARACTERS; ; most /= 2) {
    const all = { level, time, ...(bounded(fields, most) as Fields), msg };
    const line = `${printable(format === 'json' ? JSON.stringify(all) : asText(all))}\n`;
    if (Buffer.byteLength(line) <= MOST_LINE_BYTES || most < CHARACTERS_AN_ITEM) return line;
  }
}

function bounded(value: unknown, most: number): unknown {
  if (typeof value === 'string') return shortened(value, most);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value);
  const kept = entries
    .slice(0, Math.floor(most / CHARACTERS_AN_ITEM))
    .map(([name, item]): [string, unknown] => [shortened(name, most), bounded(item, most)]);
  if (kept.length < entries.length) kept.push(['omitted', `[${entries.length - kept.length} more]`]);
  return Array.isArray(value) ? kept.map(([, item]) => item) : Object.fromEntries(kept);
}

function asText({ time, level, msg, ...fields }: Fields): string {
  const pairs = Object.entries(fields).map(([name, value]) => {
    const plain = typeof value === 'string' && /^[\w.:/@-]+$/.test(value);
    return ` ${name}=${plain ? value : JSON.stringify(value)}`;
  });
  return `${String(time)} ${String(level).toUpperCase().padEnd(5)} ${String(msg)}${pairs.join('')}`;
}
