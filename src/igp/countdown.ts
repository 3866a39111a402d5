import type { Clock, Timer } from '../common/clock.js';
import { microseconds } from '../common/units.js';

export const SECOND = 1_000_000;

/** A timer that is started many times. Delays are in microseconds. */
export class Countdown {
  /** When it fires; Infinity if it is not running. */
  due = Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly action: (lateness: number) => void,
  ) {}

  /** Whole seconds to go, rounded up. */
  get secondsLeft(): number | undefined {
    return this.timer && Math.max(1, Math.ceil((this.due - this.clock.now()) / SECOND));
  }

  start(delay: number): void {
    this.cancel();
    this.due = this.clock.now() + Math.max(0, delay);
    this.timer = this.clock.after(microseconds(Math.max(0, delay)), () => {
      const lateness = this.clock.now() - this.due;
      this.cancel();
      this.action(lateness);
    });
  }

  /** Makes it fire no later than this. */
  within(delay: number): void {
    if (this.clock.now() + Math.max(0, delay) < this.due) this.start(delay);
  }

  cancel(): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.due = Infinity;
  }
}
