import type { Steps } from './steps.js';

/** The result of long work, kept until it is stale. Those who ask meanwhile take turns to drive one run of the work. */
export class Memo<Result> {
  private last: { readonly result: Result } | undefined;
  private running: Steps | undefined;
  private isStale = true;

  constructor(private readonly work: () => Steps<Result>) {}

  invalidate(): void {
    this.isStale = true;
  }

  /** It is no older than the call. */
  *get(): Steps<Result> {
    yield* this.finish();
    if (this.isStale) this.running ??= this.run();
    yield* this.finish();
    return this.last!.result;
  }

  private *finish(): Steps {
    const { running } = this;
    while (running && !running.next().done) yield;
  }

  private *run(): Steps {
    this.isStale = false;
    try {
      this.last = { result: yield* this.work() };
    } catch (error) {
      this.isStale = true;
      throw error;
    } finally {
      this.running = undefined;
    }
  }
}
