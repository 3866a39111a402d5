/** RFC 5277 §2.1.1. */
import { RpcError } from '../../yang/rpc-error.js';
import { NETMOD_NOTIFICATION } from '../namespaces.js';
import type { StandardOperation } from '../operations/operation.js';
import { refuseElement, type Parameters } from '../operations/parameters.js';
import { OK } from '../reply.js';
import { element } from '../xml/print.js';
import { StreamFeed, type StreamFeedContext } from './stream-feed.js';
import { STREAM } from './stream.js';
import { CreatedSubscription, type Subscription } from './subscription.js';
import type { Subscriptions } from './subscriptions.js';

const REPLAY_COMPLETE = element('replayComplete', '', { xmlns: NETMOD_NOTIFICATION });

export function createSubscription(subscriptions: Subscriptions, context: StreamFeedContext): StandardOperation {
  return {
    module: 'notifications',
    name: 'create-subscription',
    parameters: ['stream', 'filter', 'startTime', 'stopTime'],
    run(parameters, session) {
      refuseSecond(subscriptions.of(session)[0]);
      checkStream(parameters.token('stream') ?? STREAM);
      const { start, stop } = timesOf(parameters, subscriptions.context.clock.wallTime());
      const selects = context.stream.selectionFor(session.user, parameters.filter(), { everyMatch: true });
      const subscription = subscriptions.add(session, CreatedSubscription);
      const replay = start === undefined ? undefined : { start, marker: REPLAY_COMPLETE };
      subscription.feed = new StreamFeed(subscription, context, selects, replay);
      return { ...OK, afterwards: () => subscription.start(stop) };
    },
  };
}

export function checkStream(name: string): void {
  if (name === STREAM) return;
  throw refuseElement('invalid-value', 'stream', `there is no stream "${name}"; the only one is ${STREAM}`);
}

/** RFC 5277 §6.5 and RFC 8640 §3. */
function refuseSecond(existing: Subscription | undefined): void {
  if (!existing) return;
  throw existing instanceof CreatedSubscription
    ? new RpcError({ type: 'protocol', tag: 'operation-failed', message: 'this session has a subscription already' })
    : mixedKinds();
}

export function mixedKinds(): RpcError {
  const message = 'one session cannot use both create-subscription and establish-subscription';
  return new RpcError({ type: 'protocol', tag: 'operation-not-supported', message });
}

function timesOf(parameters: Parameters, now: number): { start?: number; stop?: number } {
  const [start, stop] = [parameters.time('startTime'), parameters.time('stopTime')];
  if (start === undefined) {
    if (stop !== undefined) throw refuseElement('missing-element', 'startTime', '<stopTime> needs a <startTime>');
    return {};
  }
  if (start > now) throw refuseElement('bad-element', 'startTime', '<startTime> must not be in the future');
  if (stop !== undefined && stop < start) {
    throw refuseElement('bad-element', 'stopTime', '<stopTime> must not be before <startTime>');
  }
  return { start, stop };
}
