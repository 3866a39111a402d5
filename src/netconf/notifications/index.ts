/**
 * Notifications. Events enter one stream, which logs them. A subscription, made as RFC 5277 or as RFC 8639 has it,
 * sends what its feed gives it: events of that stream, or the updates of a datastore (push/).
 */
import path from 'node:path';
import type { Sample } from '../../common/metrics.js';
import type { Binding } from '../../datastore/index.js';
import type { NetconfServerOptions } from '../index.js';
import type { StandardOperation } from '../operations/operation.js';
import { PushTarget } from '../push/index.js';
import { configChange, confirmedCommit } from './base-events.js';
import { createSubscription } from './create-subscription.js';
import { DynamicSubscriptions } from './dynamic.js';
import { NamedFilters } from '../../management/subscriptions/named-filters.js';
import { ReplayLog } from '../../management/events/replay-log.js';
import { notificationState, SUBSCRIPTION_STATE } from './state.js';
import { StreamTarget } from './stream-target.js';
import { EventStream } from './stream.js';
import { Subscriptions } from './subscriptions.js';

export class Notifications {
  readonly stream: EventStream;
  readonly operations: readonly StandardOperation[];
  readonly bindings: readonly Binding[];
  private readonly subscriptions: Subscriptions;
  private readonly unsubscribe: readonly (() => void)[];

  constructor({ datastore, dataDir, limits, clock, log }: NetconfServerOptions) {
    const { schema } = datastore;
    const replayLog = new ReplayLog(path.join(dataDir, 'replay.jsonl'), limits['replay-log-events'], clock, log);
    const stream = (this.stream = new EventStream(replayLog, datastore, clock));
    const subscriptions = (this.subscriptions = new Subscriptions({ clock, limits }));
    const filters = new NamedFilters(datastore, 'stream');
    const selections = new NamedFilters(datastore, 'datastore');
    const context = { stream, limits, log };
    const streams = new StreamTarget(schema, filters, context, clock);
    const dynamic = new DynamicSubscriptions(
      subscriptions,
      streams,
      new PushTarget({ datastore, limits, clock, log }, selections),
    );
    this.operations = [createSubscription(subscriptions, context), ...dynamic.operations];
    this.bindings = [filters, selections, { state: notificationState(replayLog, subscriptions) }];
    this.unsubscribe = [
      datastore.notifications.on(({ xml }) => stream.publish(xml)),
      datastore.committed.on((commit) => stream.publish(configChange(commit, schema))),
      datastore.confirmEvents.on((event) => stream.publish(confirmedCommit(event))),
      subscriptions.changed.on(({ id }) => datastore.stateChanged(SUBSCRIPTION_STATE, [String(id)])),
    ];
  }

  samples(): Sample[] {
    return [
      { name: 'netconf_subscriptions', help: 'Subscriptions of all sessions', value: this.subscriptions.all.length },
      { name: 'netconf_events_total', help: 'Events on the NETCONF stream', value: this.stream.published },
    ];
  }

  close(): void {
    for (const unsubscribe of this.unsubscribe) unsubscribe();
    this.stream.replayLog.close();
  }
}
