/**
 * What the events of the history have told so far, so that a restart goes on from there. It is a map of plain data in a
 * file of JSON lines: a header, then `[key, value]` for each change, or `[key]` for a deletion.
 */
import fs from 'node:fs';
import path from 'node:path';
import type { Clock, Timer } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import { DraftFile } from '../../common/files.js';
import type { Logger } from '../../common/log.js';
import { microseconds, type Microseconds } from '../../common/units.js';
import { jsonLine, readJsonLines, RETRY_DELAY, WRITE_DELAY } from './json-lines.js';

type Row = readonly [key: string, value?: unknown];

const FORMAT = 1;
/** A few milliseconds' work. */
const CHARACTERS_A_TURN = 256 * 1024;
/** The file is written anew when half of it, and at least this much, is rows that later ones replaced. */
const LEAST_WASTE = 2 ** 20;

const isRow = (value: unknown): value is Row => Array.isArray(value) && typeof value[0] === 'string';

export class Baseline {
  private readonly file: string;
  private readonly values = new Map<string, unknown>();
  private readonly unwritten = new Set<string>();
  /** The length of each key's last row, and the sums of those and of all others. */
  private readonly lengths = new Map<string, number>();
  private inUse = 0;
  private waste = 0;
  private canAppend = false;
  /** While the file is written anew. */
  private draft: DraftFile | undefined;
  private timer: Timer | undefined;
  private isClosed = false;

  /** `saveEvents` writes the history, and says whether it could. A baseline that got ahead of it would lose events. */
  constructor(
    dataDir: string,
    private readonly clock: Clock,
    private readonly log: Logger,
    private readonly saveEvents: () => boolean,
  ) {
    this.file = path.join(dataDir, 'baseline.jsonl');
    const stored = readJsonLines(this.file, FORMAT, isRow, log, 'baseline restarted');
    for (const row of stored?.rows ?? []) {
      this.keep(row[0], row[1]);
      this.count(row[0], jsonLine(row).length);
    }
    this.canAppend = stored?.isWhole ?? false;
  }

  entries(): Iterable<readonly [string, unknown]> {
    return this.values;
  }

  /** Undefined deletes. The value must not change afterwards. */
  set(key: string, value: unknown): void {
    if (this.isClosed) return;
    this.keep(key, value);
    this.unwritten.add(key);
    this.saveAfter(WRITE_DELAY);
  }

  /** What is not written yet is lost. */
  halt(): void {
    this.timer?.cancel();
    [this.timer, this.isClosed] = [undefined, true];
    this.dropDraft();
  }

  close(): void {
    if (this.timer) while (this.save() && this.unwritten.size > 0);
    this.halt();
  }

  private keep(key: string, value: unknown): void {
    if (value === undefined) this.values.delete(key);
    else this.values.set(key, value);
  }

  private count(key: string, length: number): void {
    const [replaced, kept] = [this.lengths.get(key) ?? 0, this.values.has(key) ? length : 0];
    this.inUse += kept - replaced;
    this.waste += replaced + length - kept;
    if (kept > 0) this.lengths.set(key, kept);
    else this.lengths.delete(key);
  }

  private saveAfter(delay: Microseconds): void {
    this.timer ??= this.clock.after(delay, () => {
      this.timer = undefined;
      if (!this.save()) this.saveAfter(RETRY_DELAY);
      else if (this.unwritten.size > 0) this.saveAfter(microseconds(0));
    });
  }

  /** One turn's worth. */
  private save(): boolean {
    if (!this.saveEvents()) return false;
    try {
      if (!this.draft && (!this.canAppend || this.waste > Math.max(this.inUse, LEAST_WASTE))) this.beginDraft();
      fs.appendFileSync(this.draft?.descriptor ?? this.file, this.takeLines(), { mode: 0o600 });
      if (this.unwritten.size === 0) {
        this.draft?.publish();
        this.dropDraft();
      }
      return (this.canAppend = true);
    } catch (error) {
      this.dropDraft();
      this.log.warn({ file: this.file, reason: messageOf(error) }, 'baseline not written');
      return (this.canAppend = false);
    }
  }

  private beginDraft(): void {
    this.draft = new DraftFile(this.file, { mode: 0o600 });
    fs.appendFileSync(this.draft.descriptor, jsonLine({ format: FORMAT }));
    for (const key of this.values.keys()) this.unwritten.add(key);
    this.lengths.clear();
    this.inUse = this.waste = 0;
  }

  private dropDraft(): void {
    this.draft?.close();
    this.draft = undefined;
  }

  private takeLines(): string {
    let text = '';
    for (const key of this.unwritten) {
      const line = jsonLine(this.values.has(key) ? [key, this.values.get(key)] : [key]);
      this.unwritten.delete(key);
      this.count(key, line.length);
      if ((text += line).length > CHARACTERS_A_TURN) break;
    }
    return text;
  }
}
