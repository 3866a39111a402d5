/** The seam between a subscription and what feeds it: an event stream (RFC 5277, RFC 8639) or a datastore (RFC 8641). */
import type { Parameters } from '../operations/parameters.js';

/** A subscription, as its feed sees it. */
export interface Receiver {
  readonly id: number;
  readonly user: string;
  /**
   * Sends an event's element, stamped with `time` or the present. When the subscriber has too much unread, the
   * event is dropped, the subscription is suspended, and the result is false.
   */
  send(event: string, time?: number): boolean;
  /** Sends a change of the subscription's own state, which is never dropped or counted. */
  announce(event: string): void;
  /** Counts events that a filter or access control kept back. */
  excluded(count: number): void;
  /** Resolves when the subscriber has room for more. */
  drained(): Promise<void>;
  /** Suspends it as if too much were unread. It resumes when the subscriber has caught up. */
  overflow(): void;
  /** Ends it with `subscription-terminated`. `reason` is an identity such as `filter-unavailable`. */
  terminate(reason: string, namespace?: string): void;
}

export interface Feed {
  /** Called once the reply that creates the subscription is on its way. */
  start(): void;
  /** Takes new terms from modify-subscription, or throws an RpcError and keeps the old ones. */
  modify(parameters: Parameters): Promise<void> | void;
  /** `subscription-suspended` has been sent. Until `resume`, events are dropped. */
  suspend?(): void;
  resume?(): void;
  /** For resync-subscription. Throws an RpcError to refuse; what it returns runs after the reply. */
  resync?(): () => void;
  /** Told its stop time, or Infinity, before `start` and after each `modify`. */
  stopAt?(time: number): void;
  /** The stop time has come: resolves when all that happened before it has been sent. */
  flush?(): Promise<void>;
  /** Also called on a feed that was never started. */
  stop(): void;
  /** Its members of `/subscriptions/subscription`, as RFC 7951 JSON. */
  state(): object;
}

/** What feeds the subscriptions that name a `datastore`. */
export interface DatastoreTarget {
  /** The children that it adds to establish-subscription and modify-subscription. */
  readonly parameters: readonly string[];
  /** Throws an RpcError to refuse. `stop-time` and `encoding` have been dealt with. */
  establish(parameters: Parameters, receiver: Receiver): Promise<Feed> | Feed;
}
