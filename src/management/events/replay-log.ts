/**
 * The latest events, in memory and in a file of JSON lines: a header, then `[time, xml]` for each event. The file is
 * written within a moment and not flushed, so that no edit waits for it. Trouble with it never stops an event.
 */
import fs from 'node:fs';
import type { Clock, Timer } from '../../common/clock.js';
import { codeOf, messageOf } from '../../common/errors.js';
import { replaceFile } from '../../common/files.js';
import type { Logger } from '../../common/log.js';
import { milliseconds, seconds, type Microseconds } from '../../common/units.js';

export interface LoggedEvent {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** As its EventRecord gives it. Format 1 holds XML, which is only stored here. */
  readonly xml: string;
}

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
const WRITE_DELAY = milliseconds(20);
const RETRY_DELAY = seconds(10);

export class ReplayLog {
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

  append({ time, xml }: LoggedEvent): void {
    this.keep({ time, xml });
    this.saveAfter(WRITE_DELAY);
  }

  since(start: number): LoggedEvent[] {
    return this.events.filter(({ time }, index) => index >= this.first && time >= start);
  }

  close(): void {
    this.timer?.cancel();
    this.save();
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
    try {
      const [header, ...lines] = fs.readFileSync(this.file, 'utf8').split('\n').map(parseLine);
      if ((header as Header | undefined)?.format !== FORMAT) throw new Error('its format is not known');
      ({ created: this.created, aged: this.aged } = header as Header);
      const events = lines.filter(isStoredEvent);
      // After the last line feed comes nothing, unless a crash cut a line short.
      this.written = events.length === lines.length - 1 && lines.at(-1) === '' ? events.length : undefined;
      for (const [time, xml] of events) this.keep({ time, xml });
    } catch (error) {
      if (codeOf(error) !== 'ENOENT')
        this.log.warn({ file: this.file, reason: messageOf(error) }, 'replay log restarted');
    }
  }

  private saveAfter(delay: Microseconds): void {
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
    replaceFile(this.file, `${JSON.stringify(header)}\n${this.linesFrom(0)}`, { mode: 0o600, flush: false });
  }

  private linesFrom(index: number): string {
    return this.events
      .slice(index)
      .map(({ time, xml }) => `${JSON.stringify([time, xml])}\n`)
      .join('');
  }
}

function parseLine(line: string): unknown {
  try {
    return line && JSON.parse(line);
  } catch {
    return undefined;
  }
}

function isStoredEvent(value: unknown): value is [number, string] {
  return Array.isArray(value) && typeof value[0] === 'number' && typeof value[1] === 'string';
}
