/** A Clock whose time moves only when a test says so. */
export class VirtualClock {
  #now = 0;
  /** Ordered by due time, then by creation. */
  #timers = [];

  now() {
    return this.#now;
  }

  wallTime() {
    return Date.UTC(2026, 0, 1) + this.#now / 1000;
  }

  after(delay, action) {
    const timer = { due: this.#now + Math.max(0, delay), action };
    this.#timers.splice(this.#timers.findLastIndex((other) => other.due <= timer.due) + 1, 0, timer);
    return { cancel: () => void (timer.action = undefined) };
  }

  /** Moves on by `duration` microseconds, and runs each timer at its own time. */
  advance(duration) {
    const end = this.#now + duration;
    while (this.#timers[0]?.due <= end) {
      const timer = this.#timers.shift();
      this.#now = timer.due;
      timer.action?.();
    }
    this.#now = end;
  }
}
