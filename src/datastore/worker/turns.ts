/** Long jobs on the datastore thread run in slices, and the calls that have come in are answered between any two. */

/** Each `yield` is a place at which other calls may run. It costs a look at the clock. */
export type Steps<Result = void> = Generator<void, Result, void>;

export interface JobOptions {
  /** When it aborts, the job takes no further slice, and fails with its reason. */
  readonly signal?: AbortSignal;
  /** Runs each slice, or throws to stop the job. `spent` is the seconds that its earlier slices took. */
  readonly around?: <Result>(slice: () => Result, spent: number) => Result;
}

const SLICE_MS = 10;

export class Turns {
  private readonly waiting: (() => void)[] = [];

  constructor(private readonly sliceMs = SLICE_MS) {}

  /** The first slice runs at once, so a small job waits for nothing and gives no promise. */
  run<Result>(steps: Steps<Result>, { signal, around }: JobOptions = {}): Result | Promise<Result> {
    let spent = 0;
    const takeSlice = (): IteratorResult<void, Result> => {
      const start = performance.now();
      const slice = (): IteratorResult<void, Result> => {
        let step = steps.next();
        while (!step.done && performance.now() - start < this.sliceMs) step = steps.next();
        return step;
      };
      signal?.throwIfAborted();
      const step = around ? around(slice, spent) : slice();
      spent += (performance.now() - start) / 1000;
      return step;
    };
    const first = takeSlice();
    return first.done ? first.value : this.finish(steps, takeSlice);
  }

  private async finish<Result>(steps: Steps<Result>, takeSlice: () => IteratorResult<void, Result>): Promise<Result> {
    for (;;) {
      await this.nextTurn();
      try {
        const step = takeSlice();
        if (step.done) return step.value;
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

/** Runs its `finally` blocks. */
function abandon(steps: Steps<unknown>): void {
  try {
    steps.return(undefined);
  } catch {
    // One that V8 stopped at a deadline counts as running for ever.
  }
}
