/** The seam between a subscription and what publishes for it: the event stream, or a datastore (RFC 8641). */
import type { Clock } from '../../common/clock.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import { dateAndTime } from '../../common/yang-types.js';
import type { Datastore, Encoding, EventRecord, ReadableDatastore } from '../../datastore/index.js';
import type { DataAt, EventData } from '../../yang/index.js';
import { eventContent, type EventContent } from '../events/content.js';
import type { EventStream } from '../events/stream.js';
import type { SessionLife } from '../sessions/life.js';
import type { NamedFilters } from './named-filters.js';
import type { ModifyRequest } from './requests.js';

export interface SubscriptionContext {
  readonly datastore: Datastore;
  readonly readable: readonly ReadableDatastore[];
  readonly stream: EventStream;
  readonly filters: NamedFilters;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
}

const MODIFIED = '/ietf-subscribed-notifications:subscription-modified';

/** The terms of a subscription as data (RFC 8639's `subscription-policy`). */
export type SubscriptionPolicy = Omit<EventData<typeof MODIFIED>, 'id'>;
export type TerminationReason = DataAt<EventData<'/ietf-subscribed-notifications:subscription-terminated'>, 'reason'>;

export const FILTER_UNAVAILABLE = 'ietf-subscribed-notifications:filter-unavailable';

/** A subscription, as its publisher sees it. */
export interface Receiver {
  readonly id: number;
  readonly session: Pick<SessionLife, 'user'>;
  /** Aborts when the subscription ends. */
  readonly signal: AbortSignal;
  readonly encoding: Encoding;
  readonly stopTime: number | undefined;
  /** When the subscriber has too much unread, the event is dropped, it overflows, and the result is false. */
  send(event: EventRecord): boolean;
  /** Sends a change of the subscription's own state, which is never dropped or counted. */
  announce(change: EventContent): void;
  /** Counts an event that a filter or access control kept back. */
  excluded(): void;
  /** Resolves when the subscriber has room for more. */
  drained(): Promise<void>;
  /** Too much is unread. It is suspended until the subscriber has caught up, or else ends. */
  overflow(): void;
  terminate(reason: TerminationReason): void;
}

export interface Publisher {
  start(): void;
  /** `subscription-suspended` has been sent. Until `resume`, events are dropped. */
  suspend(): void;
  resume(): void;
  /** The stop time has come: resolves when all that happened before it has been sent. */
  flush(): Promise<void>;
  /** Also called on one that was never started. */
  stop(): void;
}

export interface DynamicPublisher extends Publisher {
  /** Takes new terms, or throws an RpcError and keeps the old ones. */
  modify(request: ModifyRequest): Promise<void> | void;
  /** Sends all the selected data again. False if it is not of the kind that does so. */
  resync(): boolean;
  /** Its members of `/subscriptions/subscription` and of `subscription-modified`. */
  policy(): SubscriptionPolicy;
}

/** RFC 8639 §2.7.2. */
export function subscriptionModified({ id, stopTime }: Receiver, publisher: DynamicPublisher): EventContent {
  const value = { id, ...publisher.policy(), 'stop-time': dateAndTime(stopTime) };
  return eventContent(MODIFIED, value);
}
