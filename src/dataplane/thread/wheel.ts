/** A hashed timer wheel (Varghese and Lauck): starting and cancelling take constant time, and allocate nothing. */

const SLOTS = 4096;

/** A member of a slot's circular list. Each list has one as its head, and one that is in no list points to itself. */
export class WheelEntry {
  tick = 0;
  previous: WheelEntry = this;
  next: WheelEntry = this;

  get pending(): boolean {
    return this.next !== this;
  }

  cancel(): void {
    this.previous.next = this.next;
    this.next.previous = this.previous;
    this.previous = this.next = this;
  }

  /** Moves to the end of a list. */
  join(head: WheelEntry): void {
    this.cancel();
    this.previous = head.previous;
    this.next = head;
    head.previous = head.previous.next = this;
  }
}

export class Wheel<Entry extends WheelEntry> {
  private readonly slots = Array.from({ length: SLOTS }, () => new WheelEntry());
  private readonly due = new WheelEntry();
  /** Every tick up to this one has been collected. */
  private collected = 0;
  /** No entry in a slot is due before this tick. */
  private earliest = Infinity;

  /** When to call `advance` next. It is early after a cancellation, and for an entry a whole revolution away. */
  get nextTick(): number {
    return this.due.pending ? this.collected : this.earliest;
  }

  add(entry: Entry, tick: number): void {
    entry.tick = Math.max(tick, this.collected + 1);
    entry.join(this.slots[entry.tick & (SLOTS - 1)]!);
    if (entry.tick < this.earliest) this.earliest = entry.tick;
  }

  /** Collects what is due at `tick`, and returns whether there is anything to take. */
  advance(tick: number): boolean {
    if (tick >= this.earliest) {
      const last = Math.min(tick, this.earliest + SLOTS - 1);
      for (let at = this.earliest; at <= last; at++) this.collect(this.slots[at & (SLOTS - 1)]!, tick);
      this.earliest = this.firstOccupiedAfter(tick);
    }
    if (tick > this.collected) this.collected = tick;
    return this.due.pending;
  }

  /** The next entry that was collected, and has been neither cancelled nor started again since. */
  take(): Entry | undefined {
    if (!this.due.pending) return undefined;
    const entry = this.due.next;
    entry.cancel();
    return entry as Entry;
  }

  /** It looks at every entry. */
  cancelAll(test: (entry: Entry) => boolean): void {
    for (const head of [...this.slots, this.due]) {
      for (let entry = head.next; entry !== head;) {
        const { next } = entry;
        if (test(entry as Entry)) entry.cancel();
        entry = next;
      }
    }
  }

  private collect(head: WheelEntry, tick: number): void {
    for (let entry = head.next; entry !== head;) {
      const { next } = entry;
      if (entry.tick <= tick) entry.join(this.due);
      entry = next;
    }
  }

  private firstOccupiedAfter(tick: number): number {
    for (let at = tick + 1; at <= tick + SLOTS; at++) if (this.slots[at & (SLOTS - 1)]!.pending) return at;
    return Infinity;
  }
}
