/**
 * Confirmed commits (RFC 6241 §8.4): who may confirm or cancel one, when it runs out, and what its rollback takes along.
 * RFC 8341 asks for no rights to a rollback, so a user without any could undo everybody's work. Here nobody undoes an
 * edit that they could not have made. Call the methods in the pipeline's turn.
 */
import type { Clock, Timer } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import { Signal } from '../../common/signal.js';
import { seconds } from '../../common/units.js';
import { RECOVERY_USER, RpcError } from '../../yang/index.js';
import {
  SYSTEM,
  type CommitRequest,
  type ConfirmEvent,
  type LastWord,
  type PendingCommit,
  type Requester,
} from '../types.js';
import type { RemoteCalls, Staged, StoreCalls } from '../worker/protocol.js';
import type { Handlers } from './handlers.js';
import { inUse, type Locks } from './locks.js';
import type { Pipeline, StagedRequest } from './pipeline.js';

const DEFAULT_TIMEOUT = 600;

interface ConfirmationContext {
  readonly store: RemoteCalls<StoreCalls>;
  readonly pipeline: Pipeline;
  readonly handlers: Handlers;
  readonly locks: Locks;
  readonly clock: Clock;
  /** False with `--startup`. */
  readonly savesRunning: boolean;
  /** Gives the task a turn in the pipeline. */
  unattended(task: () => Promise<void> | undefined): Promise<void>;
}

export class Confirmation {
  readonly events = new Signal<ConfirmEvent>();
  pending: PendingCommit | undefined;
  private persist: string | undefined;
  private timer: Timer | undefined;

  constructor(private readonly context: ConfirmationContext) {}

  /** RFC 6241 §8.3.4.1 and §8.4.5.1. */
  async commit(by: Requester, request: CommitRequest, lastWord?: LastWord): Promise<void> {
    const { store, pipeline, handlers, locks, savesRunning } = this.context;
    const { confirmed = false } = request;
    this.checkOwner(by, request.persistId);
    locks.checkWritable(by, 'running');
    locks.checkWritable(by, 'candidate');
    // A follow-up sets the timeout, and so decides on the rollback.
    if (confirmed) await this.checkMayUndo(by, 'a follow-up commit that runs out');
    await handlers.judge(by, await store.stageCommit(by), false, (staged) =>
      pipeline.commit(
        by,
        { ...staged, lastWord },
        {
          save: !confirmed && savesRunning,
          checkpoint: confirmed ? 'keep' : 'drop',
          fromCandidate: true,
        },
      ),
    );
    if (confirmed) this.wait(by, request);
    else this.end('complete', by);
  }

  /** Any other change of running. */
  change(by: Requester, own: StagedRequest): Promise<void> {
    return this.context.handlers.judge(by, own, false, (staged) =>
      this.make(by, { ...staged, lastWord: own.lastWord }),
    );
  }

  /** The same, once the handlers agree. While a commit is unconfirmed the disk holds what its rollback would give. */
  async make(by: Requester, staged: StagedRequest): Promise<void> {
    const { store, pipeline, handlers, savesRunning } = this.context;
    const { pending } = this;
    if (!pending) return pipeline.commit(by, staged, { save: savesRunning });
    if (await store.mayMakeStaged(pending.by.user)) return pipeline.commit(by, staged, { save: false });
    const checkpoint = (await handlers.isSeparable(staged)) && (await store.stageCheckpoint());
    if (!checkpoint || (checkpoint !== 'same' && !(await pipeline.isSeparable(staged, checkpoint))))
      throw inUse(`${describe(pending)}, and this edit could not outlast its rollback. ${this.adviceFor(by)}`);
    await pipeline.commit(by, staged, { save: savesRunning, checkpoint: 'advance' });
  }

  /** RFC 6241 §8.4.4.1. */
  async cancel(by: Requester, persistId: string | undefined): Promise<void> {
    if (persistId !== undefined || !this.yieldsTo(by)) {
      this.checkOwner(by, persistId);
      if (!this.pending)
        throw new RpcError({ type: 'protocol', tag: 'operation-failed', message: 'No confirmed commit is pending' });
      if (!this.yieldsTo(by)) this.context.locks.checkWritable(by, 'running');
      await this.checkMayUndo(by, 'cancelling the commit');
    }
    await this.rollBack('cancel', by);
  }

  /** RFC 6241 §7.9: killing a session rolls its commit back. */
  async checkKill(by: Requester, sessionId: number): Promise<void> {
    if (this.endsWith(sessionId)) await this.checkMayUndo(by, `killing session ${sessionId}`);
  }

  async endSession(sessionId: number): Promise<void> {
    if (this.endsWith(sessionId)) await this.rollBack('cancel', this.pending!.by);
  }

  /** The refusal of what has to wait for the pending commit. */
  obstacleFor(by: Requester): string {
    return `${describe(this.pending!)}. ${this.adviceFor(by)}`;
  }

  /** The commit was never stored, so the next start is without it. */
  close(): void {
    this.timer?.cancel();
    this.pending = this.persist = this.timer = undefined;
  }

  private endsWith(sessionId: number): boolean {
    return this.pending?.by.sessionId === sessionId && !this.pending.persistent;
  }

  /** The recovery user needs no token and heeds no lock. Among its own sessions the RFC holds, as it can kill them. */
  private yieldsTo({ user }: Requester): boolean {
    const { pending } = this;
    return pending !== undefined && user === RECOVERY_USER && (pending.persistent || pending.by.user !== user);
  }

  private adviceFor(by: Requester): string {
    if (this.yieldsTo(by)) return 'Wait for it, or end it with <cancel-commit>';
    if (this.pending!.persistent) return 'Wait for it, or give its persist-id to <commit> or <cancel-commit>';
    if (this.pending!.by.sessionId === by.sessionId) return 'Confirm or cancel it first';
    return by.user === RECOVERY_USER ? 'Wait for it, or end it with <kill-session>' : 'Wait for it to end';
  }

  private checkOwner(by: Requester, persistId: string | undefined): void {
    const { pending } = this;
    if (persistId === undefined) {
      if (pending && (pending.persistent || pending.by.sessionId !== by.sessionId)) throw inUse(this.obstacleFor(by));
    } else if (persistId !== this.persist) {
      const message = 'No confirmed commit with this persist-id is pending';
      const info = [{ name: 'bad-element', value: 'persist-id' }];
      throw new RpcError({ type: 'protocol', tag: 'invalid-value', message, info });
    }
  }

  /** The owner needs no check: what they could not have made is in the checkpoint already. */
  private async checkMayUndo({ user }: Requester, what: string): Promise<void> {
    if (!this.pending || user === this.pending.by.user || (await this.context.store.mayMakeUnconfirmed(user))) return;
    const message = `${what} would undo changes that the user ${user} may not make; see the rules in /nacm`;
    throw new RpcError({ tag: 'access-denied', message });
  }

  private wait(by: Requester, { confirmTimeout: timeout = DEFAULT_TIMEOUT, persist }: CommitRequest): void {
    const { clock } = this.context;
    const event = this.pending ? 'extend' : 'start';
    this.persist = persist ?? this.persist;
    const pending = { by, persistent: this.persist !== undefined, deadline: clock.wallTime() + timeout * 1000 };
    this.pending = pending;
    this.timer?.cancel();
    this.timer = clock.after(seconds(timeout), () => {
      void this.context.unattended(() => (this.pending === pending ? this.rollBack('timeout') : undefined));
    });
    this.events.emit({ event, by, timeout });
  }

  private async rollBack(event: 'cancel' | 'timeout', by?: Requester): Promise<void> {
    const { store, pipeline, handlers, savesRunning } = this.context;
    let staged: Staged;
    try {
      staged = await store.stageRollback();
      await pipeline.commit(by ?? SYSTEM, staged, { save: false, checkpoint: 'drop' }, 'rollback');
    } catch (error) {
      const message = `The confirmed commit was not rolled back: ${messageOf(error)}`;
      throw new RpcError({ tag: 'rollback-failed', message });
    }
    this.end(event, by);
    if (savesRunning) await store.saveRemembered();
    await handlers.rolledBack(by ?? SYSTEM, staged);
    await handlers.catchUp((mapped) => this.make(SYSTEM, mapped));
  }

  private end(event: 'complete' | 'cancel' | 'timeout', by?: Requester): void {
    if (!this.pending) return;
    this.close();
    this.events.emit({ event, by });
  }
}

function describe({ by: { user = 'The agent', sessionId }, persistent }: PendingCommit): string {
  return persistent
    ? `${user} has a persistent confirmed commit pending`
    : `${user} has a confirmed commit pending in session ${sessionId}`;
}
