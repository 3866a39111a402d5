/** The engine's one way to say "later". Long work runs in slices, and sessions and packets get their turn between them. */
import type { Clock, Timer } from '../common/clock.js';
import type { Task, Tasks, Work } from '../common/task.js';
import { microseconds, milliseconds, type Microseconds } from '../common/units.js';

const SLICE = milliseconds(10);

class Job {
  requested = false;
  running = false;
  closed = false;
  private steps: Iterator<void> | undefined;

  constructor(private readonly work: Work) {}

  get isReady(): boolean {
    return !this.closed && !this.running && (this.requested || this.steps !== undefined);
  }

  /** Up to its next `yield`, or to its end. */
  step(): void {
    let steps = this.steps;
    this.steps = undefined;
    this.running = true;
    try {
      if (!steps) {
        this.requested = false;
        steps = (this.work() as Iterable<void> | undefined)?.[Symbol.iterator]();
      }
      if (steps && !steps.next().done) this.steps = steps;
    } finally {
      this.running = false;
    }
  }
}

interface Waiter {
  resolve(): void;
  reject(error: unknown): void;
}

export class Scheduler implements Tasks {
  private readonly jobs = new Set<Job>();
  private waiters: Waiter[] = [];
  private timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly slice: Microseconds = SLICE,
  ) {}

  /** Tasks take their steps in turn, in the order in which they were made. */
  task(work: Work): Task {
    const job = new Job(work);
    this.jobs.add(job);
    return {
      request: () => {
        job.requested = true;
        if (!job.closed) this.wake();
      },
      finish: () => {
        while (job.isReady) job.step();
      },
      close: () => {
        job.closed = true;
        this.jobs.delete(job);
      },
    };
  }

  /** Runs a slice now. If work is left after it, the promise resolves when there is none, or rejects if it fails. */
  settle(): Promise<void> | undefined {
    this.runSlice();
    return this.timer && new Promise((resolve, reject) => this.waiters.push({ resolve, reject }));
  }

  close(): void {
    for (const job of this.jobs) job.closed = true;
    this.jobs.clear();
    this.rest();
  }

  private wake(): void {
    this.timer ??= this.clock.after(microseconds(0), () => {
      this.timer = undefined;
      try {
        this.runSlice();
      } catch (error) {
        if (this.waiters.length === 0) throw error;
        for (const waiter of this.waiters.splice(0)) waiter.reject(error);
      }
    });
  }

  private runSlice(): void {
    const end = this.clock.now() + this.slice;
    while (this.hasWork) {
      for (const job of this.jobs) if (job.isReady) job.step();
      if (this.hasWork && this.clock.now() >= end) return this.wake();
    }
    this.rest();
  }

  private get hasWork(): boolean {
    for (const job of this.jobs) if (job.isReady) return true;
    return false;
  }

  private rest(): void {
    this.timer?.cancel();
    this.timer = undefined;
    for (const waiter of this.waiters.splice(0)) waiter.resolve();
  }
}
