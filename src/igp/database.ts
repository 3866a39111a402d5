import sortedBtree from 'sorted-btree';
import type { Clock } from '../common/clock.js';
import { Countdown, SECOND } from './countdown.js';

export interface Stored {
  /** Starts with the router or LAN that it describes, so that its parts lie together. */
  readonly key: string;
  /** When it next needs attention: to be refreshed, to age out, or to be forgotten. */
  deadline: number;
}

/** The header of an LSP or LSA, in the terms of neither protocol. */
export interface EntrySummary {
  readonly scope: string;
  readonly type: string;
  readonly id: string;
  readonly router: string;
  readonly sequence: number;
  readonly checksum: number;
  /** The seconds that it has left. */
  readonly lifetime: number;
  readonly length: number;
  readonly malformed: string | undefined;
}

/** A whole database may age out at once. */
const MOST_IN_A_SWEEP = 500;

/** LSPs or LSAs in the order of their keys. Nothing counts down: ages are worked out from the clock. */
export class LinkStateDatabase<Entry extends Stored> {
  private readonly entries = new sortedBtree.default<string, Entry>(undefined, (a, b) => (a < b ? -1 : a > b ? 1 : 0));
  private readonly ageing: Countdown;

  /** `due` must replace the entry, delete it or postpone it, or see to it that this happens later. */
  constructor(
    private readonly clock: Clock,
    private readonly due: (entry: Entry) => void,
  ) {
    this.ageing = new Countdown(clock, () => this.sweep());
  }

  get size(): number {
    return this.entries.size;
  }

  get(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  set(entry: Entry): void {
    this.entries.set(entry.key, entry);
    this.postpone(entry, entry.deadline);
  }

  postpone(entry: Entry, deadline: number): void {
    entry.deadline = deadline;
    // Rounded up, so that there is at most one sweep a second.
    this.ageing.within(Math.ceil(deadline / SECOND) * SECOND - this.clock.now());
  }

  delete(key: string): void {
    this.entries.delete(key);
  }

  all(): Entry[] {
    return this.entries.valuesArray();
  }

  /** Both ends are included. */
  between(first: string, last: string): Entry[] {
    const found: Entry[] = [];
    this.entries.forRange(first, last, true, (_, entry) => void found.push(entry));
    return found;
  }

  startingWith(prefix: string): Entry[] {
    return this.between(prefix, `${prefix}\uffff`);
  }

  close(): void {
    this.ageing.cancel();
    this.entries.clear();
  }

  private sweep(): void {
    const now = this.clock.now();
    let next: Entry | undefined;
    let left = MOST_IN_A_SWEEP;
    for (const entry of this.all()) {
      if (entry.deadline > now) {
        next = next && next.deadline <= entry.deadline ? next : entry;
        continue;
      }
      if (left === 0) return this.ageing.within(0);
      this.due(entry);
      // If those that stay overdue counted, enough of them would have the sweep start again for ever.
      if (entry.deadline > now || this.get(entry.key) !== entry) left--;
    }
    if (next) this.postpone(next, next.deadline);
  }
}
