/** The engine's one way to say "later". Long work runs in slices, and sessions and packets get their turn between them. */
import type { Clock, Timer } from '../common/clock.js';
import { SLICE_MS, type Steps } from '../common/steps.js';
import type { Task, Tasks, Work } from '../common/task.js';
import { microseconds, milliseconds, type Microseconds } from '../common/units.js';

const SLICE = milliseconds(SLICE_MS);
/** Enough for the rest of one that has begun, for the paths, and for the sessions that follow from those. */
const MOST_BUSY_ROUNDS = 3;

class Job {
  requested = false;
  running = false;
  closed = false;
  private steps: Iterator<void> | undefined;

  constructor(private readonly work: Work) {}

  get isUnderWay(): boolean {
    return !this.closed && this.steps !== undefined;
  }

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
        steps = (this.work() ?? undefined)?.[Symbol.iterator]();
      }
      if (steps && !steps.next().done) this.steps = steps;
    } finally {
      this.running = false;
    }
  }
}

interface Waiter {
  /** The count of busy rounds at which it has waited enough. */
  readonly until: number;
  resolve(): void;
  reject(error: unknown): void;
}

export class Scheduler implements Tasks {
  private jobs: readonly Job[] = [];
  /** The place in `jobs` from which the next one is looked for. */
  private turn = 0;
  /** In a round each task has one turn. It is busy if work is asked for from outside the tasks. */
  private isBusy = false;
  private busyRounds = 0;
  private isWorking = false;
  private readonly waiters: Waiter[] = [];
  private timer: Timer | undefined;
  /** While tasks are paused: those who wait for the end of that. */
  private pause: (() => void)[] | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly slice: Microseconds = SLICE,
  ) {}

  /**
   * Tasks have their turns in the order in which they were made, and each runs to its end in its turn. So a task sees
   * the whole result of those before it, and one that is asked for again and again keeps no other waiting.
   */
  task(work: Work): Task {
    const job = new Job(work);
    this.jobs = [...this.jobs, job];
    const request = (): void => {
      job.requested = true;
      this.isBusy ||= !this.isWorking;
    };
    return {
      request: () => {
        request();
        if (!job.closed) this.wake();
      },
      requestNow: () => {
        request();
        if (this.timer || this.isWorking || this.waiters.length > 0) this.wake();
        else this.runSlice();
      },
      finish: () => {
        while (job.isReady && !this.pause) this.step(job);
      },
      close: () => {
        if (job.closed) return;
        job.closed = true;
        if (this.jobs.indexOf(job) < this.turn) this.turn--;
        this.jobs = this.jobs.filter((other) => other !== job);
      },
    };
  }

  get isPaused(): boolean {
    return this.pause !== undefined;
  }

  /** No task runs until `steps` end, so none builds on half of their changes. If they fail, none ever runs again. */
  *pausedFor(steps: Steps): Steps {
    const waiting: (() => void)[] = (this.pause = []);
    try {
      yield* steps;
    } catch (error) {
      this.close();
      throw error;
    } finally {
      this.pause = undefined;
      for (const resume of waiting) resume();
    }
    if (this.waiters.length > 0 || this.jobs.some((job) => job.isReady)) this.wake();
  }

  /** There is a promise only while tasks are paused. */
  resumed(): Promise<void> | undefined {
    const { pause } = this;
    return pause && new Promise((resolve) => pause.push(resolve));
  }

  /**
   * Runs a slice now, unless others wait already. If work is left, the promise resolves when there is none, or rejects
   * if it fails. While new work keeps coming there may never be none, so then it resolves after a few rounds.
   */
  settle(): Promise<void> | undefined {
    if (this.waiters.length === 0) this.runSlice();
    const until = this.busyRounds + MOST_BUSY_ROUNDS;
    return (
      (this.timer ?? this.pause) && new Promise((resolve, reject) => this.waiters.push({ until, resolve, reject }))
    );
  }

  close(): void {
    for (const job of this.jobs) job.closed = true;
    this.jobs = [];
    this.rest();
  }

  private wake(): void {
    this.timer ??= this.clock.after(microseconds(0), () => {
      const isAwaited = this.waiters.length > 0;
      this.timer = undefined;
      try {
        this.runSlice();
      } catch (error) {
        // Whoever waits has been told, and decides what follows.
        if (!isAwaited) throw error;
      }
    });
  }

  private runSlice(): void {
    if (this.pause) return;
    let job = this.next();
    const end = job ? this.clock.now() + this.slice : 0;
    while (job) {
      this.step(job);
      if (!job.isUnderWay) this.turn = this.jobs.indexOf(job) + 1 || this.turn;
      job = this.next();
      // Those who are let go must find no task half done.
      if (job && (this.releaseOverdue() || this.clock.now() >= end)) return this.wake();
    }
    this.rest();
  }

  private next(): Job | undefined {
    const { jobs } = this;
    for (let passed = 0; passed < jobs.length; passed++) {
      const at = (this.turn + passed) % jobs.length;
      if (!jobs[at]!.isReady) continue;
      if (at < this.turn) this.endRound();
      return jobs[(this.turn = at)];
    }
    return undefined;
  }

  private endRound(): void {
    if (this.isBusy) this.busyRounds++;
    this.isBusy = false;
  }

  private releaseOverdue(): boolean {
    const before = this.waiters.length;
    while (this.waiters[0] && this.waiters[0].until <= this.busyRounds) this.waiters.shift()!.resolve();
    return this.waiters.length < before;
  }

  private step(job: Job): void {
    const { isWorking } = this;
    this.isWorking = true;
    try {
      job.step();
    } catch (error) {
      for (const waiter of this.waiters.splice(0)) waiter.reject(error);
      // The other tasks are still due.
      this.wake();
      throw error;
    } finally {
      this.isWorking = isWorking;
    }
  }

  private rest(): void {
    this.turn = 0;
    this.timer?.cancel();
    this.timer = undefined;
    for (const waiter of this.waiters.splice(0)) waiter.resolve();
  }
}
