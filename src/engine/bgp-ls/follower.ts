/** Work that follows a stream of changes: soon after a lone one, and with a rest after each run in a flood. */
import type { Clock, Timer } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import { messageOf } from '../../common/errors.js';
import type { Steps } from '../../common/steps.js';
import type { Task, Tasks } from '../../common/task.js';
import { microseconds, milliseconds } from '../../common/units.js';

/** Lets the parts of one change arrive together. */
const DELAY = milliseconds(20);
const LONGEST_REST = milliseconds(1000);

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
  private restsUntil = 0;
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
    const { clock } = this.context;
    this.timer = clock.after(microseconds(Math.max(DELAY, this.restsUntil - clock.now())), () => this.task.request());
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
    const end = clock.now();
    [this.isRunning, this.restsUntil] = [false, end + Math.min(end - start, LONGEST_REST)];
    if (this.isWanted) this.wait();
    this.ended();
  }
}
