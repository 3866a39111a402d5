/** Work that follows a stream of changes: soon after a lone one, and with at most half of the thread in a flood. */
import type { Clock, Timer } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import { messageOf } from '../../common/errors.js';
import type { Steps } from '../../common/steps.js';
import type { Task, Tasks } from '../../common/task.js';
import { microseconds, milliseconds } from '../../common/units.js';

/** Lets the parts of one change arrive together. */
const DELAY = milliseconds(20);

export interface FollowerContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly tasks: Tasks;
  /** The engine's. */
  readonly scheduler: Pick<Tasks, 'isPaused'>;
}

export class Follower {
  /** Why the last run failed. What others send must not end the process. */
  fault: string | undefined;
  private isWanted = false;
  private isRunning = false;
  private isClosed = false;
  private lastCost = 0;
  private timer: Timer | undefined;
  private readonly task: Task;

  constructor(
    private readonly context: FollowerContext,
    private readonly work: () => Steps,
    private readonly ended: () => void,
  ) {
    this.task = context.tasks.task(() => this.run());
  }

  get isBehind(): boolean {
    return this.isWanted || this.isRunning;
  }

  request(): void {
    if (!this.isBehind) this.wait();
    this.isWanted = true;
  }

  close(): void {
    this.isClosed = true;
    this.timer?.cancel();
  }

  private wait(): void {
    if (this.isClosed) return;
    this.timer = this.context.clock.after(microseconds(Math.max(DELAY, this.lastCost)), () => this.task.request());
  }

  private *run(): Steps {
    const { clock, log, scheduler } = this.context;
    if (scheduler.isPaused) return this.wait();
    const start = clock.now();
    [this.isWanted, this.isRunning] = [false, true];
    try {
      yield* this.work();
      this.fault = undefined;
    } catch (error) {
      if (this.fault === undefined) log.error({ err: error }, 'a BGP-LS table failed');
      this.fault = `a BGP-LS table failed: ${messageOf(error)}`;
    }
    [this.isRunning, this.lastCost] = [false, clock.now() - start];
    if (this.isWanted) this.wait();
    this.ended();
  }
}
