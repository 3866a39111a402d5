/** Has the recorder look at the network after each verdict of the audit. It runs in slices, and no commit waits for it. */
import { Recorder, type HistoryEvent, type Judged, type HistoryMemory } from '../../audit/history/index.js';
import type { Clock, Timer } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import { Signal } from '../../common/signal.js';
import { SLICE_MS, type Steps } from '../../common/steps.js';
import type { Tasks } from '../../common/task.js';
import { microseconds, milliseconds } from '../../common/units.js';
import type { Audit, JudgedView } from '../audit/index.js';

interface HistoryContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly scheduler: Tasks;
  readonly audit: Audit;
}

const SLICE = milliseconds(SLICE_MS);
/** While it waits for something, or while the rules are behind, so that a link that is down for a moment is seen. */
const TICK = milliseconds(500);
/** Between two ticks it rests at least so many times as long as it worked. */
const REST = 9;

export class AuditHistory {
  readonly events = new Signal<HistoryEvent>();
  private recorder: Recorder | undefined;
  private judged: Judged | undefined;
  private steps: Steps | undefined;
  private isRequested = false;
  private cost = 0;
  private timer: Timer | undefined;

  constructor(private readonly context: HistoryContext) {
    const { audit } = context;
    audit.judged.on((judged) => {
      if (!this.recorder) return;
      [this.judged, this.isRequested] = [judgedOf(judged, audit), true];
      if (!this.steps) this.workAfter(0);
    });
    audit.changed.on(() => this.recorder && this.judged && !this.timer && audit.isBehind && this.workAfter(TICK));
  }

  /** Goes on from what is in the memory. Nothing is recorded before this. */
  start(memory: HistoryMemory): void {
    this.recorder = new Recorder(this.context.clock, memory, (event) => this.events.emit(event));
  }

  /** Call it while events are still taken. */
  close(): void {
    const { recorder, steps } = this;
    this.recorder = this.steps = undefined;
    this.timer?.cancel();
    // What it has taken into its memory must be told too.
    this.guarded(() => {
      while (steps && !steps.next().done);
      recorder?.close();
    });
  }

  private workAfter(delay: number): void {
    this.timer?.cancel();
    this.timer = this.context.clock.after(microseconds(Math.ceil(delay)), () => this.work());
  }

  private work(): void {
    const { clock, scheduler, audit } = this.context;
    if (scheduler.isPaused) return this.workAfter(SLICE);
    const start = clock.now();
    if (!this.steps) [this.isRequested, this.cost] = [false, 0];
    const steps = (this.steps ??= this.look());
    let isDone = true;
    this.guarded(() => {
      let step = steps.next();
      while (!step.done && clock.now() < start + SLICE) step = steps.next();
      isDone = step.done === true;
    });
    this.cost += clock.now() - start;
    this.timer = undefined;
    if (isDone) this.steps = undefined;
    if (!isDone || this.isRequested) this.workAfter(0);
    else if (this.recorder!.isWaiting || audit.isBehind) this.workAfter(Math.max(TICK, REST * this.cost));
  }

  private *look(): Steps {
    const view = yield* this.context.audit.view();
    if (this.recorder) yield* this.recorder.look(view, this.judged!);
  }

  /** What other routers say must not end the process. */
  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.context.log.error({ err: error }, 'the history failed');
    }
  }
}

function judgedOf({ view, coverage, findings, pending, flapping, omitted }: JudgedView, audit: Audit): Judged {
  return {
    view,
    coverage,
    findings,
    doubted: [...pending, ...flapping],
    omitted: omitted.map(([kind]) => kind),
    get acknowledgements() {
      return audit.acknowledged;
    },
  };
}
