import { microseconds, type Microseconds } from './units.js';

export interface Timer {
  cancel(): void;
}

/** Time is passed in, so that tests can run protocols on virtual time. */
export interface Clock {
  /** Monotonic, from an arbitrary origin. */
  now(): Microseconds;
  /** Milliseconds since 1970, for time stamps and key lifetimes. */
  wallTime(): number;
  after(delay: Microseconds, action: () => void): Timer;
}

/** setTimeout fires at once when given more than this. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => microseconds(performance.now() * 1000),
  wallTime: () => Date.now(),
  after(delay, action) {
    let handle: NodeJS.Timeout;
    const wait = (ms: number): void => {
      handle =
        ms > LONGEST_TIMEOUT_MS
          ? setTimeout(wait, LONGEST_TIMEOUT_MS, ms - LONGEST_TIMEOUT_MS)
          : setTimeout(action, ms);
    };
    wait(Math.ceil(delay / 1000));
    return { cancel: () => clearTimeout(handle) };
  },
};
