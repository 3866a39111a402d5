/** Long jobs on the datastore thread run in slices, and the calls that have come in are answered between any two. */
import { SLICE_MS } from '../../common/steps.js';

/** Steps that may also wait, with `outcomeOf`. */
export type Job<Result = void> = Generator<Promise<unknown> | void, Result, void>;

interface JobOptions {
  /** When it aborts, the job takes no further slice, and fails with its reason. */
  readonly signal?: AbortSignal;
  /** Runs each slice, or throws to stop the job. `spent` is the seconds that its earlier slices took. */
  readonly around?: <Result>(slice: () => Result, spent: number) => Result;
}

type Step<Result> = IteratorResult<Promise<unknown> | void, Result>;

export class Turns {
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly sliceMs = SLICE_MS) {}

  /** The first slice runs at once, so a small job waits for nothing and gives no promise. */
  run<Result>(steps: Job<Result>, { signal, around }: JobOptions = {}): Result | Promise<Result> {
    let spent = 0;
    const takeSlice = (): Step<Result> => {
      const start = performance.now();
      const slice = (): Step<Result> => {
        let step = steps.next();
        while (!step.done && !step.value && performance.now() - start < this.sliceMs) step = steps.next();
        return step;
      };
      signal?.throwIfAborted();
      const step = around ? around(slice, spent) : slice();
      spent += (performance.now() - start) / 1000;
      if (step.done || !step.value) return step;
      const paused = performance.now();
      return { value: step.value.then(() => (spent += (performance.now() - paused) / 1000)) };
    };
    const first = takeSlice();
    return first.done ? first.value : this.finish(steps, first.value, takeSlice);
  }

  private async finish<Result>(
    steps: Job<Result>,
    awaited: Promise<unknown> | void,
    takeSlice: () => Step<Result>,
  ): Promise<Result> {
    for (;;) {
      if (awaited) await awaited;
      await this.nextTurn();
      try {
        const step = takeSlice();
        if (step.done) return step.value;
        awaited = step.value;
      } catch (error) {
        abandon(steps);
        throw error;
      }
    }
  }

  /** One slice runs in each turn of the event loop, so a call waits no longer for many jobs than for one. */
  private nextTurn(): Promise<void> {
    if (this.waiting.length === 0) setImmediate(this.giveTurn);
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private readonly giveTurn = (): void => {
    this.waiting.shift()!();
    if (this.waiting.length > 0) setImmediate(this.giveTurn);
  };
}

/** The `await` of a job. The wait counts as time that it has spent. */
export function* outcomeOf<Result>(promise: Promise<Result>): Job<Result> {
  let outcome!: PromiseSettledResult<Result>;
  yield Promise.allSettled([promise]).then(([settled]) => (outcome = settled));
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

/** For a job that is known not to wait. */
export function inOneGo<Result>(job: Job<Result>): Result {
  for (;;) {
    const step = job.next();
    if (step.done) return step.value;
    if (step.value) throw new Error('a job that waits was run in one go');
  }
}

/** Runs its `finally` blocks. */
function abandon(steps: Job<unknown>): void {
  try {
    steps.return(undefined);
  } catch {
    // One that V8 stopped at a deadline counts as running for ever.
  }
}
