/**
 * The one way in which running changes: the thread stages and validates a tree, the bindings prepare, the thread
 * flushes, the bindings apply, and listeners hear. A refusal at any step leaves tree, disk and engine as they were.
 * The bindings work in slices, so a large commit holds up only the commits behind it.
 */
import { messageOf } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import { Signal } from '../../common/signal.js';
import { inSlices } from '../../common/steps.js';
import { RpcError } from '../../yang/index.js';
import type { CommitEvent, LastWord, Requester } from '../types.js';
import type { Adoption, RemoteCalls, Staged, StoreCalls, WatchChanges } from '../worker/protocol.js';
import type { Bindings, Occasion, Prepared } from './bindings.js';
import { EventQueue } from './event-queue.js';

export interface StagedRequest extends Staged {
  readonly lastWord?: LastWord;
}

export class Pipeline {
  readonly committed = new Signal<CommitEvent>();
  /** The engine holds half of a commit, and nothing but a new start can put that right. */
  readonly failed = new Signal<Error>();
  readonly events = new EventQueue();
  /** The thread has been told to flush and has not answered. */
  flushing = false;
  failure: RpcError | undefined;
  private newest: Promise<unknown> | undefined;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: RemoteCalls<StoreCalls>,
    private readonly bindings: Bindings,
    private readonly log: Logger,
  ) {}

  /** Tasks run one at a time, in the order they came. */
  inTurn<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(task);
    this.last = result.then(ignore, ignore);
    this.newest = result;
    return result;
  }

  /** Whether no task has come since the one for which `inTurn` gave this. */
  isLast(turn: Promise<unknown>): boolean {
    return this.newest === turn;
  }

  /** Asks the bindings, and stops there. */
  async test(staged: Staged): Promise<void> {
    await this.prepare(staged.changes);
  }

  /**
   * Whether the engine would take an edit also after a rollback with these changes. A value that it chooses for the
   * edit, such as a SID, was chosen beside the unconfirmed changes and may not fit without them.
   */
  async isSeparable(staged: Staged, rollback: WatchChanges): Promise<boolean> {
    if ((await this.prepare(staged.changes)).remembered.size > 0) return false;
    try {
      await this.prepare(rollback, 'rehearsal');
      return true;
    } catch (error) {
      if (error instanceof RpcError) return false;
      throw error;
    }
  }

  /** A start that fails ends the agent, so it is applied first: a first configuration is stored only if it works. */
  async start(staged: Staged, adoption: Adoption): Promise<void> {
    const prepared = await this.prepare(staged.changes, 'start');
    try {
      await prepared.apply();
    } catch (error) {
      throw this.fail(error, 'The engine failed to apply it');
    }
    await this.adopt(prepared, adoption);
  }

  async commit(by: Requester, staged: StagedRequest, adoption: Adoption, occasion?: 'rollback'): Promise<void> {
    const prepared = await this.prepare(staged.changes, occasion);
    if (staged.lastWord && staged.edits.length > 0) await staged.lastWord();
    await this.complete(prepared, [{ by, edits: staged.edits }], adoption);
  }

  /** The edits of a group up to the first that the bindings refuse. Throws if that is the first of all. */
  async prepareMost(group: readonly Staged[]): Promise<{ prepared: Prepared; count: number }> {
    let prepared = await this.prepare(group[0]!.changes);
    for (let count = 1; count < group.length; count++) {
      try {
        prepared = await this.prepare(group[count]!.changes);
      } catch {
        return { prepared: await this.prepare(group[count - 1]!.changes), count };
      }
    }
    return { prepared, count: group.length };
  }

  /** Stores and applies what was prepared last. */
  async complete(
    prepared: Prepared,
    parts: readonly Omit<CommitEvent, 'datastore'>[],
    adoption: Adoption,
  ): Promise<void> {
    await this.adopt(prepared, adoption);
    // Before its effects, which the bindings report as they apply it.
    this.announce(...parts.map((part): CommitEvent => ({ ...part, datastore: 'running' })));
    try {
      const settling = prepared.apply(adoption.checkpoint);
      if (settling) await this.events.holdThrough(settling);
    } catch (error) {
      this.events.drop();
      const isStored = adoption.save && (await this.store.retract().then(ignore, () => true));
      const outcome = isStored ? 'The next start will find it' : 'It is not stored';
      const failure = this.fail(error, `The engine failed to apply a change, so the agent stops. ${outcome}`);
      // After the reply.
      setImmediate(() => this.failed.emit(failure));
      throw failure;
    }
  }

  announce(...events: CommitEvent[]): void {
    this.events.hold();
    for (const event of events) if (event.edits.length > 0) this.events.send(() => this.committed.emit(event));
  }

  private prepare(changes: WatchChanges, occasion?: Occasion): Prepared | Promise<Prepared> {
    if (this.failure) throw this.failure;
    return inSlices(this.bindings.prepare(changes, occasion));
  }

  private async adopt({ remembered }: Prepared, adoption: Adoption): Promise<void> {
    this.flushing = true;
    try {
      const trouble = await this.store.adopt(remembered, adoption);
      if (trouble !== undefined) this.log.warn({ cause: trouble }, 'the store was not compacted');
    } finally {
      this.flushing = false;
    }
  }

  private fail(error: unknown, what: string): RpcError {
    this.log.error({ err: error }, 'a binding failed to apply a commit');
    return (this.failure = new RpcError({ tag: 'operation-failed', message: `${what}: ${messageOf(error)}` }));
  }
}

const ignore = (): undefined => undefined;
