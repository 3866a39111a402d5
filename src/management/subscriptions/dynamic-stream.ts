/** A dynamic subscription to the event stream: its filter, given or named, and its replay (RFC 8639 §2.4.2). */
import { messageOf } from '../../common/errors.js';
import { dateAndTime } from '../../common/yang-types.js';
import type { EventSelection } from '../../datastore/index.js';
import { eventContent } from '../events/content.js';
import { STREAM } from '../events/stream.js';
import { refuseElement } from '../refusals.js';
import { filterLeaves, type ChosenFilter } from './named-filters.js';
import {
  FILTER_UNAVAILABLE,
  subscriptionModified,
  type DynamicPublisher,
  type Receiver,
  type SubscriptionContext,
  type SubscriptionPolicy,
} from './publisher.js';
import { filterParameter, misplaced, unsupportedFilter, type TermsOperation } from './refusals.js';
import type { FilterChoice, ModifyRequest, StreamRequest } from './requests.js';
import { checkStream, StreamPublisher } from './stream-publisher.js';

export class DynamicStreamPublisher extends StreamPublisher implements DynamicPublisher {
  private chosen: ChosenFilter;
  private readonly stopFollowing: () => void;

  /** Throws an RpcError to refuse. */
  constructor(
    receiver: Receiver,
    context: SubscriptionContext,
    { stream, filter, replayStartTime: start }: StreamRequest,
  ) {
    checkStream(stream);
    if (start !== undefined && start > context.clock.wallTime()) {
      throw refuseElement('invalid-value', 'replay-start-time', '<replay-start-time> must be in the past');
    }
    const [chosen, selects] = choose(receiver, context, filter, 'establish-subscription');
    const marker = eventContent('/ietf-subscribed-notifications:replay-completed', { id: receiver.id });
    super(receiver, context, selects, start === undefined ? undefined : { start, marker });
    this.chosen = chosen;
    this.stopFollowing = context.filters.stream.changed.on((name) => name === this.chosen.name && this.follow(name));
  }

  modify({ streamFilter, datastore, selectionFilter, trigger }: ModifyRequest): void {
    if (datastore) throw misplaced('datastore');
    if (selectionFilter) throw misplaced(filterParameter('datastore', selectionFilter));
    if (trigger) throw misplaced(trigger.kind);
    if (streamFilter)
      [this.chosen, this.selects] = choose(this.receiver, this.context, streamFilter, 'modify-subscription');
  }

  resync(): boolean {
    return false;
  }

  policy(): SubscriptionPolicy {
    const { subtree, xpath } = filterLeaves(this.context.datastore.schema, this.chosen);
    return {
      stream: STREAM,
      'replay-start-time': dateAndTime(this.replay?.start),
      'stream-filter-name': this.chosen.name,
      'stream-subtree-filter': subtree,
      'stream-xpath-filter': xpath,
    };
  }

  override stop(): void {
    super.stop();
    this.stopFollowing();
  }

  /** §2.7.2 and §2.7.3. */
  private follow(name: string): void {
    const { receiver, context } = this;
    if (!context.filters.stream.find(name)) return receiver.terminate(FILTER_UNAVAILABLE);
    this.modify({ streamFilter: { type: 'named', name } });
    receiver.announce(subscriptionModified(receiver, this));
  }
}

function choose(
  { session: { user }, encoding }: Receiver,
  { filters, datastore }: SubscriptionContext,
  choice: FilterChoice | undefined,
  operation: TermsOperation,
): [ChosenFilter, EventSelection] {
  try {
    const chosen = filters.stream.resolve(choice);
    return [chosen, datastore.selectEvents({ user, encoding, filter: chosen.filter })];
  } catch (error) {
    throw unsupportedFilter(operation, 'stream', messageOf(error));
  }
}
