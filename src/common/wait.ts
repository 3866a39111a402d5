/** How a client bounds its wait for a server. */
import { LONGEST_TIMEOUT_MS } from './clock.js';
import { InputError } from './errors.js';

export interface WaitOptions {
  /** In milliseconds, or `Infinity`. When it is over, the call rejects with a TimeoutError. */
  readonly timeout?: number;
  /** When it aborts, the call rejects with its reason. */
  readonly signal?: AbortSignal;
}

export class TimeoutError extends InputError {
  override readonly name: string = 'TimeoutError';
}

export function checkTimeout(name: string, value: unknown): void {
  if (value === undefined || value === Infinity) return;
  if (typeof value === 'number' && value > 0 && value <= LONGEST_TIMEOUT_MS) return;
  throw new InputError(
    `${name} must be a number of milliseconds above 0 and at most ${LONGEST_TIMEOUT_MS}, or Infinity`,
  );
}

export const inSeconds = (milliseconds: number): string => `${milliseconds / 1000} s`;

/** Calls `giveUp` when the time is over or the signal aborts, unless it is ended first. */
export class Wait {
  private timer: NodeJS.Timeout | undefined;
  private ended = false;

  constructor(
    private readonly options: WaitOptions,
    private readonly giveUp: (reason: Error) => void,
    /** The message of the TimeoutError. */
    private readonly describe: (timeout: number) => string,
  ) {
    checkTimeout('timeout', options.timeout);
    if (options.signal?.aborted) queueMicrotask(this.onAbort);
    options.signal?.addEventListener('abort', this.onAbort);
    this.restartClock();
  }

  stopClock(): void {
    clearTimeout(this.timer);
  }

  restartClock(): void {
    const { timeout = Infinity } = this.options;
    this.stopClock();
    if (this.ended || timeout === Infinity) return;
    this.timer = setTimeout(() => this.fail(new TimeoutError(this.describe(timeout))), timeout);
  }

  end(): void {
    this.ended = true;
    this.stopClock();
    this.options.signal?.removeEventListener('abort', this.onAbort);
  }

  private readonly onAbort = (): void => this.fail(this.options.signal?.reason as Error);

  private fail(reason: Error): void {
    if (this.ended) return;
    this.end();
    this.giveUp(reason);
  }
}
