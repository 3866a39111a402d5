/** The subscriptions of all sessions, and the operations on them. Each ends with its session. */
import { pastLimit } from '../../common/limits.js';
import { Signal } from '../../common/signal.js';
import { RpcError } from '../../yang/index.js';
import { STREAM } from '../events/stream.js';
import { PushPublisher } from '../push/publisher.js';
import type { SessionLife } from '../sessions/life.js';
import { checkReplayTimes, CreatedSubscription } from './created.js';
import { DynamicStreamPublisher } from './dynamic-stream.js';
import { checkStopTime, DynamicSubscription } from './dynamic.js';
import type { SubscriptionContext } from './publisher.js';
import { refuseSubscription, type SubscriptionError } from './refusals.js';
import type { CreateRequest, Established, EstablishRequest, ModifyRequest } from './requests.js';
import type { Sink } from './sink.js';
import { checkStream } from './stream-publisher.js';
import type { Subscription } from './subscription.js';

/** RFC 8639 §6 leaves the lower half of the identifiers to configured subscriptions. */
const FIRST_ID = 2 ** 31;
const LAST_ID = 2 ** 32 - 1;

export class Subscriptions {
  /** One began, was modified or ended. */
  readonly changed = new Signal<Subscription>();
  private readonly byId = new Map<number, Subscription>();
  private lastId = LAST_ID;

  constructor(private readonly context: SubscriptionContext) {}

  get all(): Subscription[] {
    return [...this.byId.values()];
  }

  create(session: SessionLife, request: CreateRequest, sink: Sink): void {
    const { context } = this;
    // RFC 5277 §6.5.
    const existing = this.firstOf(session);
    if (existing instanceof DynamicSubscription) throw mixedKinds();
    if (existing) {
      throw new RpcError({
        type: 'protocol',
        tag: 'operation-failed',
        message: 'this session has a subscription already',
      });
    }
    const { stream = STREAM, filter } = request;
    checkStream(stream);
    checkReplayTimes(request, context.clock.wallTime());
    const selects = context.datastore.selectEvents({
      user: session.user,
      encoding: sink.encoding,
      filter,
      everyMatch: true,
    });
    this.keep(new CreatedSubscription(this.nextId(), session, sink, context)).begin(request, selects);
  }

  async establish(session: SessionLife, request: EstablishRequest, sink: Sink): Promise<Established> {
    const { context } = this;
    if (this.firstOf(session) instanceof CreatedSubscription) throw mixedKinds();
    checkStopTime(request, context.clock.wallTime());
    // It holds its place while the datastore is asked.
    const subscription = this.keep(new DynamicSubscription(this.nextId(), session, sink, context));
    try {
      const publisher =
        'stream' in request
          ? new DynamicStreamPublisher(subscription, context, request)
          : await PushPublisher.establish(subscription, context, request);
      subscription.start(publisher, request.stopTime);
    } catch (error) {
      subscription.end();
      throw error;
    }
    this.changed.emit(subscription);
    const { created, aged = created } = context.stream.replayLog;
    const isRevised = 'stream' in request && (request.replayStartTime ?? Infinity) < aged;
    return { id: subscription.id, replayStartRevision: isRevised ? aged : undefined };
  }

  async modify(session: SessionLife, id: number, request: ModifyRequest): Promise<void> {
    const subscription = this.find(id, session);
    await subscription.modify(request);
    this.changed.emit(subscription);
  }

  resync(session: SessionLife, id: number): void {
    const appTag = 'ietf-yang-push:no-such-subscription-resync';
    if (this.find(id, session, appTag).publisher?.resync()) return;
    throw refuseSubscription(appTag, 'only an on-change subscription can be resynchronized');
  }

  delete(session: SessionLife, id: number): void {
    this.find(id, session).end();
  }

  kill(id: number): void {
    this.find(id).terminate('ietf-subscribed-notifications:no-such-subscription');
  }

  /** With a session, only among its own (RFC 8640 §5). */
  private find(
    id: number,
    owner?: SessionLife,
    appTag: SubscriptionError = 'ietf-subscribed-notifications:no-such-subscription',
  ): DynamicSubscription {
    const found = this.byId.get(id);
    if (found instanceof DynamicSubscription && found.publisher && (!owner || found.session === owner)) return found;
    throw refuseSubscription(appTag, `${owner ? 'this session has' : 'there is'} no subscription ${id}`);
  }

  private firstOf(session: SessionLife): Subscription | undefined {
    return this.all.find((subscription) => subscription.session === session);
  }

  private nextId(): number {
    const { limits } = this.context;
    if (this.byId.size >= limits.subscriptions) {
      const message = pastLimit('another subscription', limits, 'subscriptions');
      throw refuseSubscription('ietf-subscribed-notifications:insufficient-resources', message);
    }
    do this.lastId = this.lastId === LAST_ID ? FIRST_ID : this.lastId + 1;
    while (this.byId.has(this.lastId));
    return this.lastId;
  }

  private keep<Kind extends Subscription>(subscription: Kind): Kind {
    this.byId.set(subscription.id, subscription);
    const unlink = subscription.session.ended.on(() => subscription.end());
    subscription.ended.on(() => {
      unlink();
      this.byId.delete(subscription.id);
      this.changed.emit(subscription);
    });
    return subscription;
  }
}

/** RFC 8640 §3. */
function mixedKinds(): RpcError {
  const message = 'one session cannot use both create-subscription and establish-subscription';
  return new RpcError({ type: 'protocol', tag: 'operation-not-supported', message });
}
