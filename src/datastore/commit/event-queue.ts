import { each, inSlices, type Steps } from '../../common/steps.js';

type Emit = () => void;

/**
 * Keeps a commit's events until the next turn of the event loop, in order, so that its reply does not wait for them.
 * Many go out in slices, and later ones queue behind them.
 */
export class EventQueue {
  private held: Emit[] | undefined;
  private due: Emit[] | undefined;

  /** Events wait from now on. Those of an earlier commit go first. */
  hold(): void {
    this.release();
    this.releaseSoon((this.held = []));
  }

  /** For a commit that takes more than one turn. If `work` fails, the events stay held. */
  async holdThrough(work: Promise<unknown>): Promise<void> {
    // A copy, which the release that `hold` has planned does not know.
    const held = (this.held = [...(this.held ?? [])]);
    await work;
    this.releaseSoon(held);
  }

  send(emit: Emit): void {
    const queue = this.held ?? this.due;
    if (queue) queue.push(emit);
    else emit();
  }

  /** What they tell of has not happened after all. */
  drop(): void {
    this.held = undefined;
  }

  private releaseSoon(held: unknown): void {
    setImmediate(() => this.held === held && this.release());
  }

  private release(): void {
    const { held, due } = this;
    this.held = undefined;
    if (due) for (const emit of held ?? []) due.push(emit);
    else if (held) void inSlices(this.emit((this.due = held)));
  }

  private *emit(due: Emit[]): Steps {
    try {
      // One event may tell of a thousand things.
      while (due.length > 0) yield* each(due.splice(0), (emit) => emit(), 1);
    } finally {
      this.due = undefined;
    }
  }
}
