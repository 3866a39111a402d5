/** The subscriptions of all sessions. Each ends with its session. */
import { pastLimit } from '../../common/limits.js';
import { Signal } from '../../common/signal.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { Session } from '../session.js';
import type { Subscription, SubscriptionContext } from './subscription.js';

/** RFC 8639 §6 leaves the lower half of the identifiers to configured subscriptions. */
const FIRST_ID = 2 ** 31;
const LAST_ID = 2 ** 32 - 1;

export class Subscriptions {
  /** One began or ended. */
  readonly changed = new Signal<Subscription>();
  private readonly byId = new Map<number, Subscription>();
  private lastId = LAST_ID;

  constructor(readonly context: SubscriptionContext) {}

  get all(): Subscription[] {
    return [...this.byId.values()];
  }

  find(id: number): Subscription | undefined {
    return this.byId.get(id);
  }

  of(session: Session): Subscription[] {
    return this.all.filter((subscription) => subscription.session === session);
  }

  /** Takes a place for a new one. Its maker calls `end` if it cannot be set up after all. */
  add<Kind extends Subscription>(
    session: Session,
    kind: new (id: number, session: Session, context: SubscriptionContext) => Kind,
  ): Kind {
    session.signal.throwIfAborted();
    const { limits } = this.context;
    if (this.byId.size >= limits.subscriptions) {
      const appTag = 'ietf-subscribed-notifications:insufficient-resources';
      throw new RpcError({
        tag: 'resource-denied',
        appTag,
        message: pastLimit('another subscription', limits, 'subscriptions'),
      });
    }
    do this.lastId = this.lastId === LAST_ID ? FIRST_ID : this.lastId + 1;
    while (this.byId.has(this.lastId));
    const subscription = new kind(this.lastId, session, this.context);
    this.byId.set(subscription.id, subscription);
    const unlink = session.ended.on(() => subscription.end());
    subscription.ended.on(() => {
      unlink();
      this.byId.delete(subscription.id);
      this.changed.emit(subscription);
    });
    return subscription;
  }
}
