/** Who may confirm or cancel a confirmed commit, and when it runs out (RFC 6241 §8.4). */
import type { Clock, Timer } from '../../common/clock.js';
import { Signal } from '../../common/signal.js';
import { seconds } from '../../common/units.js';
import { RpcError } from '../rpc-error.js';
import type { CommitRequest, ConfirmEvent, Requester } from '../types.js';
import { inUse } from './locks.js';

const DEFAULT_TIMEOUT = 600;

export interface PendingCommit {
  readonly by: Requester;
  readonly persist: string | undefined;
  readonly timer: Timer;
}

export class Confirmation {
  readonly events = new Signal<ConfirmEvent>();
  pending: PendingCommit | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly expire: (commit: PendingCommit) => void,
  ) {}

  /** Throws unless the requester may commit now, or cancel what is pending. */
  check(by: Requester, persistId: string | undefined): void {
    const { pending } = this;
    if (persistId !== undefined) {
      if (persistId === pending?.persist) return;
      const message = 'No confirmed commit with this persist-id is pending';
      throw new RpcError({
        type: 'protocol',
        tag: 'invalid-value',
        message,
        info: [{ name: 'bad-element', value: 'persist-id' }],
      });
    }
    if (pending?.persist !== undefined) throw inUse('A persistent confirmed commit is pending; give its persist-id');
    if (pending && pending.by.sessionId !== by.sessionId)
      throw inUse(`Session ${pending.by.sessionId} has a confirmed commit pending`);
  }

  committed(by: Requester, request: CommitRequest): void {
    const earlier = this.pending;
    if (!request.confirmed) return this.end('complete', by);
    earlier?.timer.cancel();
    const timeout = request.confirmTimeout ?? DEFAULT_TIMEOUT;
    const timer = this.clock.after(seconds(timeout), () => this.expire(commit));
    const commit = { by, persist: request.persist ?? earlier?.persist, timer };
    this.pending = commit;
    this.events.emit({ event: earlier ? 'extend' : 'start', by, timeout });
  }

  end(event: 'complete' | 'cancel' | 'timeout', by?: Requester): void {
    if (!this.pending) return;
    this.pending.timer.cancel();
    this.pending = undefined;
    this.events.emit({ event, by });
  }
}
