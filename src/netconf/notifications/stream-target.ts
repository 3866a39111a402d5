/** Dynamic subscriptions to the event stream: their filter, given or named, and their replay (RFC 8639 §2.4.2). */
import type { Clock } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import type { Filter } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { Schema } from '../../yang/schema/schema.js';
import { SUBSCRIBED_NOTIFICATIONS } from '../namespaces.js';
import { refuseElement, type Parameters } from '../operations/parameters.js';
import { dateAndTime, leaf } from '../xml/print.js';
import { checkStream } from './create-subscription.js';
import type { Feed } from './feed.js';
import { filterState, type NamedFilters } from '../../management/subscriptions/named-filters.js';
import { StreamFeed, type Replay, type StreamFeedContext } from './stream-feed.js';
import { STREAM, type Selection } from './stream.js';
import type { DynamicSubscription } from './subscription.js';

export const STREAM_FILTER_PARAMETERS = ['stream-filter-name', 'stream-subtree-filter', 'stream-xpath-filter'];
export const STREAM_PARAMETERS = ['stream', 'replay-start-time', ...STREAM_FILTER_PARAMETERS];

interface Terms {
  readonly filter: Filter | undefined;
  /** Its name in `/filters`, if it is from there. */
  readonly name?: string;
  readonly selects: Selection;
}

interface Fed {
  readonly subscription: DynamicSubscription;
  readonly feed: StreamFeed;
  readonly replay: Replay | undefined;
  terms: Terms;
}

export class StreamTarget {
  private readonly fed = new Map<number, Fed>();

  constructor(
    private readonly schema: Schema,
    private readonly filters: NamedFilters,
    private readonly context: StreamFeedContext,
    private readonly clock: Clock,
  ) {
    filters.changed.on((name) => {
      for (const fed of this.fed.values()) if (fed.terms.name === name) this.followNamedFilter(fed, name);
    });
  }

  feeds(id: number): boolean {
    return this.fed.has(id);
  }

  establish(parameters: Parameters, subscription: DynamicSubscription): Feed {
    checkStream(parameters.token('stream') ?? parameters.missing('stream'));
    const start = parameters.time('replay-start-time');
    if (start !== undefined && start > this.clock.wallTime()) {
      throw refuseElement('invalid-value', 'replay-start-time', '<replay-start-time> must be in the past');
    }
    const terms = this.termsOf(parameters, subscription.user);
    const replay = start === undefined ? undefined : { start, marker: subscription.stateChange('replay-completed') };
    const fed = {
      subscription,
      replay,
      terms,
      feed: new StreamFeed(subscription, this.context, terms.selects, replay),
    };
    this.fed.set(subscription.id, fed);
    return this.feedOf(fed);
  }

  /** Where the replay begins, if the log does not reach as far back as was asked. */
  revisedReplayStart(parameters: Parameters): string | undefined {
    const { created, aged = created } = this.context.stream.replayLog;
    return (parameters.time('replay-start-time') ?? Infinity) < aged ? dateAndTime(aged) : undefined;
  }

  private feedOf(fed: Fed): Feed {
    const { feed, subscription, replay } = fed;
    return {
      start: () => feed.start(),
      suspend: () => feed.suspend(),
      resume: () => feed.resume(),
      stopAt: (time) => feed.stopAt(time),
      flush: () => feed.flush(),
      stop: () => {
        feed.stop();
        this.fed.delete(subscription.id);
      },
      modify: (parameters) => {
        if (parameters.oneOf(...STREAM_FILTER_PARAMETERS)) fed.terms = this.termsOf(parameters, subscription.user);
        feed.selects = fed.terms.selects;
      },
      state: () => ({
        stream: STREAM,
        'replay-start-time': replay && dateAndTime(replay.start),
        ...(fed.terms.name === undefined
          ? filterState('stream-', fed.terms.filter, this.schema)
          : { 'stream-filter-name': fed.terms.name }),
      }),
    };
  }

  private termsOf(parameters: Parameters, user: string): Terms {
    parameters.oneOf(...STREAM_FILTER_PARAMETERS);
    const name = parameters.string('stream-filter-name');
    try {
      if (name !== undefined && !this.filters.has(name)) throw new Error(`/filters has no stream-filter "${name}"`);
      const filter = name === undefined ? parameters.filterSpec('stream-') : this.filters.find(name);
      return { filter, name, selects: this.context.stream.selectionFor(user, filter) };
    } catch (error) {
      throw unsupportedFilter(parameters.element.name, messageOf(error));
    }
  }

  /** RFC 8639 §2.7.2 and §2.7.3. */
  private followNamedFilter(fed: Fed, name: string): void {
    const { subscription, feed, replay } = fed;
    if (!this.filters.has(name)) return subscription.terminate('filter-unavailable');
    const filter = this.filters.find(name);
    feed.selects = this.context.stream.selectionFor(subscription.user, filter);
    fed.terms = { name, filter, selects: feed.selects };
    const time = (value: number | undefined): string | undefined => (value === undefined ? value : dateAndTime(value));
    const members = [
      leaf('stream-filter-name', name),
      leaf('stream', STREAM),
      leaf('replay-start-time', time(replay?.start)),
      leaf('stop-time', time(subscription.stopTime)),
    ];
    subscription.announce(subscription.stateChange('subscription-modified', members.join('')));
  }
}

/** RFC 8640 §7. */
function unsupportedFilter(operation: string, message: string): RpcError {
  const value = [{ name: 'filter-failure-hint', value: message }];
  return new RpcError({
    tag: 'invalid-value',
    appTag: 'ietf-subscribed-notifications:filter-unsupported',
    message,
    info: [{ name: `${operation}-stream-error-info`, namespace: SUBSCRIBED_NOTIFICATIONS, value }],
  });
}
