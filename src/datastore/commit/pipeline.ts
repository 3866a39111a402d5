/**
 * The one way in which running changes: the thread stages and validates a tree, the bindings prepare, the thread
 * flushes, the bindings apply, and listeners hear. A refusal at any step leaves tree, disk and engine as they were.
 */
import type { Logger } from '../../common/log.js';
import { Signal } from '../../common/signal.js';
import type { Remote } from '../thread/messages.js';
import type { Adoption, Staged, Store } from '../thread/store.js';
import type { CommitEvent, Requester } from '../types.js';
import type { Bindings, Occasion } from './bindings.js';

export class Pipeline {
  readonly committed = new Signal<CommitEvent>();
  /** The thread has been told to flush and has not answered. */
  flushing = false;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: Remote<Store>,
    private readonly bindings: Bindings,
    private readonly log: Logger,
  ) {}

  /** Tasks run one at a time, in the order they came. */
  inTurn<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(task);
    this.last = result.then(ignore, ignore);
    return result;
  }

  /** Asks the bindings, and stops there. */
  test(staged: Staged): void {
    this.bindings.prepare(staged.changes);
  }

  async commit(by: Requester, staged: Staged, adoption: Adoption, occasion?: Occasion): Promise<void> {
    const prepared = this.bindings.prepare(staged.changes, occasion);
    this.flushing = true;
    try {
      const trouble = await this.store.adopt(prepared.remembered, adoption);
      if (trouble !== undefined) this.log.warn({ cause: trouble }, 'the store was not compacted');
    } finally {
      this.flushing = false;
    }
    if (adoption.checkpoint) this.bindings.checkpoint(adoption.checkpoint);
    prepared.apply();
    if (occasion !== 'start') this.announce({ by, datastore: 'running', edits: staged.edits });
  }

  /** Listeners run on the next turn of the event loop, so that the reply is not kept waiting for them. */
  announce(event: CommitEvent): void {
    if (event.edits.length > 0) setImmediate(() => this.committed.emit(event));
  }
}

const ignore = (): void => undefined;
