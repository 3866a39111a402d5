/** Work that is put off, so that changes that come in a bunch are worked off together. engine/scheduler.ts runs it. */

/** Long work is a generator. Each `yield` is a place at which other things may run, and may change its inputs. */
export type Work = () => Iterable<void> | void;

export interface Task {
  /** Has it run soon: once, however often it is asked for, and once more if it is asked for while it is under way. */
  request(): void;
  /** As `request`, for a timer that has nothing else to do: the tasks have a slice at once, unless they wait for one. */
  requestNow(): void;
  /** Runs what is asked for or under way to its end, now. Does nothing from within its own work, or while tasks are paused. */
  finish(): void;
  /** It never runs again. */
  close(): void;
}

export interface Tasks {
  /** A commit is half applied, and nothing may be computed from it. */
  readonly isPaused: boolean;
  task(work: Work): Task;
}
