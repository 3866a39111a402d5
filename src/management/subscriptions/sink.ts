import type { Encoding, EventRecord } from '../../datastore/index.js';

/**
 * Where a subscription writes: the front end's way to one client. Several subscriptions may share it. The first event
 * may come before the request that subscribes has resolved, and must then wait in the sink for the answer to go out.
 */
export interface Sink {
  /** The data of a push update is printed in it, on the datastore thread. */
  readonly encoding: Encoding;
  /** What the client has yet to read. Past the limit `subscriber-queue-bytes`, the subscription is suspended or ends. */
  readonly queuedBytes: number;
  /** Other sinks get the same record, so its encoding can be made once. */
  send(event: EventRecord): void;
  /** Resolves when at most `bytes` are queued, or without `bytes` when there is room for more. */
  drained(bytes?: number): Promise<void>;
}
