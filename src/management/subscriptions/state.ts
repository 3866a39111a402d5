/** The streams, as RFC 5277 and RFC 8639 each list them, and the dynamic subscriptions. */
import { dateAndTime } from '../../common/yang-types.js';
import { both, type Instance, type StateProvider } from '../../datastore/index.js';
import type { DataAt, KeysOf, State } from '../../yang/index.js';
import type { ReplayLog } from '../events/replay-log.js';
import { STREAM } from '../events/stream.js';
import { DynamicSubscription } from './dynamic.js';
import type { Subscriptions } from './subscriptions.js';

export const SUBSCRIPTION_STATE = '/ietf-subscribed-notifications:subscriptions/subscription';

type SubscriptionState = State<typeof SUBSCRIPTION_STATE>;

const DESCRIBED = { name: STREAM, description: 'Every event of this node' };

export function subscriptionState(replayLog: ReplayLog, subscriptions: Subscriptions): StateProvider[] {
  return [
    both.state('/nc-notifications:netconf/streams/stream', 'all', () => [
      {
        keys: [STREAM],
        value: {
          ...DESCRIBED,
          replaySupport: true,
          replayLogCreationTime: dateAndTime(replayLog.created),
          replayLogAgedTime: dateAndTime(replayLog.aged),
        },
      },
    ]),
    both.state('/ietf-subscribed-notifications:streams/stream', 'all', () => [
      {
        keys: [STREAM],
        value: {
          ...DESCRIBED,
          'replay-support': [null],
          'replay-log-creation-time': dateAndTime(replayLog.created),
          'replay-log-aged-time': dateAndTime(replayLog.aged),
          'sr-agent-netconf:history': {
            'creation-time': dateAndTime(replayLog.history.created),
            'aged-time': dateAndTime(replayLog.history.aged),
          },
        },
      },
    ]),
    both.state(SUBSCRIPTION_STATE, 'all', () =>
      subscriptions.all.flatMap((each) => (each instanceof DynamicSubscription && each.publisher ? stateOf(each) : [])),
    ),
  ];
}

function stateOf(subscription: DynamicSubscription): Instance<SubscriptionState, KeysOf<typeof SUBSCRIPTION_STATE>> {
  const { id, publisher, stopTime, encoding, session } = subscription;
  const receiver: DataAt<SubscriptionState, 'receivers/receiver'> = {
    name: `session ${session.id}`,
    'sent-event-records': String(subscription.sentEvents),
    'excluded-event-records': String(subscription.excludedEvents),
    state: subscription.suspended ? 'suspended' : 'active',
  };
  const value: SubscriptionState = {
    id,
    ...publisher?.policy(),
    'stop-time': dateAndTime(stopTime),
    // The identity encode-json belongs to a feature that is off.
    encoding: encoding === 'xml' ? 'ietf-subscribed-notifications:encode-xml' : undefined,
    receivers: { receiver: [receiver] },
  };
  return { keys: [String(id)], value };
}
