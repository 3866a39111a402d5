/**
 * The latest events of one sort, in memory and in a file of JSON lines: a header, then `[time, xml, serial]` for each.
 * The file is written within a moment and not flushed, so that no edit waits for it. Trouble with it never stops an event.
 */
import fs from 'node:fs';
import type { Clock, Timer } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import { replaceFile } from '../../common/files.js';
import type { Logger } from '../../common/log.js';
import type { Microseconds } from '../../common/units.js';
import { isTime } from '../../common/yang-types.js';
import { jsonLine, readJsonLines, RETRY_DELAY, WRITE_DELAY } from './json-lines.js';

export interface LoggedEvent {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** As its EventRecord gives it. Format 1 holds XML, which is only stored here. */
  readonly xml: string;
  /** Its place among the events of all shelves, which the time cannot tell. Earlier versions wrote none. */
  readonly serial?: number;
}

type Row = readonly [time: number, xml: string, serial?: unknown];

interface Header {
  readonly format: number;
  readonly created: number;
  readonly aged?: number;
}

const FORMAT = 1;
/** The limit counts events. This bounds the log when they are large. */
const MOST_CHARACTERS = 32 * 2 ** 20;
/** Holds the place of an event until the array is cut, so that its text is freed at once. */
const PUSHED_OUT: LoggedEvent = { time: 0, xml: '' };

export class Shelf {
  created: number;
  /** The time of the last event that was pushed out. */
  aged: number | undefined;
  /** Those before `first` have been pushed out, but may still be in the file. */
  private events: LoggedEvent[] = [];
  private first = 0;
  private characters = 0;
  private agedCharacters = 0;
  /** How many of `events` the file holds. Undefined if it must be written anew. */
  private written: number | undefined;
  private timer: Timer | undefined;
  private isHalted = false;

  constructor(
    private readonly file: string,
    private readonly capacity: number,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    this.created = clock.wallTime();
    this.load();
    this.saveAfter(WRITE_DELAY);
  }

  get lastSerial(): number {
    return this.events.findLast(({ serial }) => serial !== undefined)?.serial ?? 0;
  }

  append(event: LoggedEvent): void {
    this.keep(event);
    this.saveAfter(WRITE_DELAY);
  }

  /** Writes what is due at once. False if the disk has refused it. */
  saveNow(): boolean {
    return !this.timer || this.save();
  }

  since(start: number): LoggedEvent[] {
    return this.events.filter(({ time }, index) => index >= this.first && time >= start);
  }

  /** What is not written yet is lost. */
  halt(): void {
    this.timer?.cancel();
    [this.timer, this.isHalted] = [undefined, true];
  }

  close(): void {
    this.saveNow();
    this.timer?.cancel();
  }

  private keep(event: LoggedEvent): void {
    this.events.push(event);
    this.characters += event.xml.length;
    while (this.events.length - this.first > this.capacity || this.characters > MOST_CHARACTERS) {
      const { time, xml } = this.events[this.first] as LoggedEvent;
      this.events[this.first++] = PUSHED_OUT;
      this.aged = time;
      this.characters -= xml.length;
      this.agedCharacters += xml.length;
    }
    if (this.first > this.capacity || this.agedCharacters > MOST_CHARACTERS) this.forgetAged();
  }

  private forgetAged(): void {
    this.events = this.events.slice(this.first);
    this.first = this.agedCharacters = 0;
    this.written = undefined;
  }

  private load(): void {
    const stored = readJsonLines<Header, Row>(this.file, FORMAT, isRow, this.log, 'replay log restarted');
    if (!stored) return;
    const { created, aged } = stored.header;
    [this.created, this.aged] = [isTime(created) ? created : this.created, isTime(aged) ? aged : undefined];
    this.written = stored.isWhole && isTime(created) ? stored.rows.length : undefined;
    for (const [time, xml, serial] of stored.rows)
      this.keep({ time, xml, serial: typeof serial === 'number' ? serial : undefined });
  }

  private saveAfter(delay: Microseconds): void {
    if (this.isHalted) return;
    this.timer ??= this.clock.after(delay, () => {
      this.timer = undefined;
      if (!this.save()) this.saveAfter(RETRY_DELAY);
    });
  }

  private save(): boolean {
    try {
      if (this.written === undefined || this.written < this.first) this.rewrite();
      else if (this.written < this.events.length) fs.appendFileSync(this.file, this.linesFrom(this.written));
      this.written = this.events.length;
      return true;
    } catch (error) {
      this.written = undefined;
      this.log.warn({ file: this.file, reason: messageOf(error) }, 'replay log not written');
      return false;
    }
  }

  private rewrite(): void {
    this.forgetAged();
    const header: Header = { format: FORMAT, created: this.created, aged: this.aged };
    replaceFile(this.file, jsonLine(header) + this.linesFrom(0), { mode: 0o600, flush: false });
  }

  private linesFrom(index: number): string {
    return this.events
      .slice(index)
      .map(({ time, xml, serial }) => jsonLine([time, xml, serial]))
      .join('');
  }
}

function isRow(value: unknown): value is Row {
  return Array.isArray(value) && isTime(value[0]) && typeof value[1] === 'string';
}
