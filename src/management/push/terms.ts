/** What a subscriber and the agent have agreed on (RFC 8641 §4.2), and which requests are refused. */
import { messageOf } from '../../common/errors.js';
import type { ReadableDatastore } from '../../datastore/index.js';
import { refuseElement } from '../refusals.js';
import type { ChosenFilter } from '../subscriptions/named-filters.js';
import type { SubscriptionContext } from '../subscriptions/publisher.js';
import {
  filterParameter,
  misplaced,
  refuseSubscription,
  refuseWithHint,
  unsupportedFilter,
  type TermsOperation,
} from '../subscriptions/refusals.js';
import type {
  FilterChoice,
  ModifyRequest,
  OnChangeRequest,
  PeriodicRequest,
  PushRequest,
} from '../subscriptions/requests.js';

const SHORTEST_PERIOD = 10;

export type OnChange = Required<OnChangeRequest>;
type Trigger = PeriodicRequest | OnChange;

export interface Terms<Kind = Trigger> extends ChosenFilter {
  readonly source: ReadableDatastore;
  readonly trigger: Kind;
}

export function firstTerms(
  context: SubscriptionContext,
  { datastore: source, filter, trigger: asked }: PushRequest,
): Terms {
  const operation = 'establish-subscription';
  if (!context.readable.includes(source)) {
    throw refuseSubscription('ietf-yang-push:datastore-not-subscribable', `there is no ${source} datastore`);
  }
  if (asked.kind === 'on-change' && source === 'candidate') {
    throw refuseSubscription('ietf-yang-push:on-change-unsupported', 'the candidate takes only periodic subscriptions');
  }
  const trigger = asked.kind === 'periodic' ? checked(asked, operation) : withDefaults(asked);
  return { ...chosen(context, filter, operation), source, trigger };
}

export function modifiedTerms(context: SubscriptionContext, old: Terms, request: ModifyRequest): Terms {
  const { streamFilter, datastore: source = old.source, selectionFilter } = request;
  if (streamFilter) throw misplaced(filterParameter('stream', streamFilter));
  if (source !== old.source) {
    throw refuseElement('invalid-value', 'datastore', `the subscription is to ${old.source}, which cannot change`);
  }
  const trigger = request.trigger ? modifiedTrigger(old.trigger, request.trigger) : old.trigger;
  return { ...(selectionFilter ? chosen(context, selectionFilter, 'modify-subscription') : old), source, trigger };
}

function modifiedTrigger(old: Trigger, asked: PushRequest['trigger']): Trigger {
  if (old.kind === 'periodic' && asked.kind === 'periodic') {
    return checked({ ...asked, anchor: asked.anchor ?? old.anchor }, 'modify-subscription');
  }
  if (old.kind === 'on-change' && asked.kind === 'on-change')
    return { ...old, dampening: asked.dampening ?? old.dampening };
  throw refuseElement('invalid-value', asked.kind, `the subscription is ${old.kind}, which cannot change`);
}

function checked(trigger: PeriodicRequest, operation: TermsOperation): PeriodicRequest {
  if (trigger.period >= SHORTEST_PERIOD) return trigger;
  const message = `the shortest period is ${SHORTEST_PERIOD} centiseconds`;
  throw refuseWithHint(operation, 'datastore', 'ietf-yang-push:period-unsupported', message, [
    'period-hint',
    SHORTEST_PERIOD,
  ]);
}

function withDefaults({ kind, dampening = 0, syncOnStart = true, excluded }: OnChangeRequest): OnChange {
  return { kind, dampening, syncOnStart, excluded: [...new Set(excluded)] };
}

function chosen(
  { filters }: SubscriptionContext,
  choice: FilterChoice | undefined,
  operation: TermsOperation,
): ChosenFilter {
  try {
    return filters.selection.resolve(choice);
  } catch (error) {
    throw unsupportedFilter(operation, 'datastore', messageOf(error));
  }
}
