/** A file of JSON lines that opens with a header, and that a crash may have cut short. */
import fs from 'node:fs';
import { codeOf, messageOf } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import { milliseconds, seconds } from '../../common/units.js';

export const WRITE_DELAY = milliseconds(20);
export const RETRY_DELAY = seconds(10);

interface JsonLines<Header, Row> {
  readonly header: Header;
  readonly rows: Row[];
  /** No line was passed over, so more can be appended. */
  readonly isWhole: boolean;
}

export const jsonLine = (value: unknown): string => `${JSON.stringify(value)}\n`;

/** Undefined if there is no such file, or none of this format. The second is logged as `complaint`. */
export function readJsonLines<Header, Row>(
  file: string,
  format: number,
  isRow: (value: unknown) => value is Row,
  log: Logger,
  complaint: string,
): JsonLines<Header, Row> | undefined {
  try {
    const [header, ...lines] = fs.readFileSync(file, 'utf8').split('\n').map(parseLine);
    if ((header as { format?: unknown } | undefined)?.format !== format) throw new Error('its format is not known');
    const rows = lines.filter(isRow);
    // After the last line feed comes nothing, unless a crash cut a line short.
    return { header: header as Header, rows, isWhole: rows.length === lines.length - 1 && lines.at(-1) === '' };
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') log.warn({ file, reason: messageOf(error) }, complaint);
    return undefined;
  }
}

function parseLine(line: string): unknown {
  try {
    return line && JSON.parse(line);
  } catch {
    return undefined;
  }
}
