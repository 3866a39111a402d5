/** The streams, as RFC 5277 and RFC 8639 each list them, and the dynamic subscriptions. */
import type { Instance, StateProvider } from '../../datastore/index.js';
import { dateAndTime } from '../xml/print.js';
import type { ReplayLog } from '../../management/events/replay-log.js';
import { STREAM } from './stream.js';
import { DynamicSubscription } from './subscription.js';
import type { Subscriptions } from './subscriptions.js';

export const SUBSCRIPTION_STATE = '/ietf-subscribed-notifications:subscriptions/subscription';

export function notificationState(replayLog: ReplayLog, subscriptions: Subscriptions): StateProvider[] {
  const stream = (members: (created: string, aged: string | undefined) => object): Instance[] => {
    const { created, aged } = replayLog;
    const times = members(dateAndTime(created), aged === undefined ? aged : dateAndTime(aged));
    return [{ keys: [STREAM], value: { name: STREAM, description: 'Every event of this node', ...times } }];
  };
  return [
    {
      path: '/nc-notifications:netconf/streams/stream',
      read: () =>
        stream((created, aged) => ({ replaySupport: true, replayLogCreationTime: created, replayLogAgedTime: aged })),
    },
    {
      path: '/ietf-subscribed-notifications:streams/stream',
      read: () =>
        stream((created, aged) => ({
          'replay-support': [null],
          'replay-log-creation-time': created,
          'replay-log-aged-time': aged,
        })),
    },
    {
      path: SUBSCRIPTION_STATE,
      read: () =>
        subscriptions.all.flatMap((each) => (each instanceof DynamicSubscription && each.feed ? stateOf(each) : [])),
    },
  ];
}

function stateOf(subscription: DynamicSubscription): Instance {
  const { id, feed, stopTime, session } = subscription;
  const receiver = {
    name: `session ${session.id}`,
    'sent-event-records': String(subscription.sentEvents),
    'excluded-event-records': String(subscription.excludedEvents),
    state: subscription.suspended ? 'suspended' : 'active',
  };
  const value = {
    id,
    ...feed?.state(),
    'stop-time': stopTime === undefined ? stopTime : dateAndTime(stopTime),
    encoding: 'ietf-subscribed-notifications:encode-xml',
    receivers: { receiver: [receiver] },
  };
  return { keys: [String(id)], value };
}
