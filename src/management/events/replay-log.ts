/** The latest events. Those of the audit's history have a shelf of their own, so that no others push them out. */
import path from 'node:path';
import type { Clock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import { Shelf, type LoggedEvent } from './shelf.js';

export class ReplayLog {
  readonly history: Shelf;
  private readonly others: Shelf;
  private serial: number;

  constructor(dataDir: string, limits: Limits, clock: Clock, log: Logger) {
    this.history = new Shelf(path.join(dataDir, 'history.jsonl'), limits['history-events'], clock, log);
    this.others = new Shelf(path.join(dataDir, 'replay.jsonl'), limits['replay-log-events'], clock, log);
    this.serial = Math.max(this.history.lastSerial, this.others.lastSerial);
  }

  get created(): number {
    return this.others.created;
  }

  /** The time of the last event that was pushed out. A replay has all that came after it. */
  get aged(): number | undefined {
    const times = [this.history.aged, this.others.aged].filter((time) => time !== undefined);
    return times.length > 0 ? Math.max(...times) : undefined;
  }

  append({ time, xml }: LoggedEvent, isHistory = false): void {
    (isHistory ? this.history : this.others).append({ time, xml, serial: ++this.serial });
  }

  /** In the order in which they came. */
  since(start: number): LoggedEvent[] {
    const history = this.history.since(start);
    const merged: LoggedEvent[] = [];
    let next = 0;
    for (const other of this.others.since(start)) {
      while (next < history.length && cameBefore(history[next]!, other)) merged.push(history[next++]!);
      merged.push(other);
    }
    return merged.concat(history.slice(next));
  }

  halt(): void {
    this.history.halt();
    this.others.halt();
  }

  close(): void {
    this.history.close();
    this.others.close();
  }
}

const cameBefore = (a: LoggedEvent, b: LoggedEvent): boolean =>
  a.serial === undefined || b.serial === undefined ? a.time < b.time : a.serial < b.serial;
