/** What a subscriber asks of a datastore (RFC 8641 §4.2), read from establish-subscription or modify-subscription. */
import type { ChangeType, ReadableDatastore, Filter } from '../../datastore/index.js';
import { DATASTORES } from '../namespaces.js';
import type { NamedFilters } from '../../management/subscriptions/named-filters.js';
import { refuseElement, type Parameters } from '../operations/parameters.js';
import { childrenOf } from '../xml/tree.js';
import { refusal } from './errors.js';

const FILTERS = ['selection-filter-ref', 'datastore-subtree-filter', 'datastore-xpath-filter'];
export const PUSH_PARAMETERS = ['datastore', ...FILTERS, 'periodic', 'on-change'];

const CHANGE_TYPES: readonly ChangeType[] = ['create', 'delete', 'insert', 'move', 'replace'];
const SHORTEST_PERIOD = 10;

/** Periods are in centiseconds. */
export interface Periodic {
  readonly kind: 'periodic';
  readonly period: number;
  /** Milliseconds since 1970. */
  readonly anchor: number | undefined;
}

export interface OnChange {
  readonly kind: 'on-change';
  readonly dampening: number;
  readonly syncOnStart: boolean;
  readonly excluded: readonly ChangeType[];
}

export interface Terms<Trigger = Periodic | OnChange> {
  readonly source: ReadableDatastore;
  readonly filter: Filter | undefined;
  /** Its name in `/filters`, if it is from there. */
  readonly filterName: string | undefined;
  readonly trigger: Trigger;
}

export class TermsReader {
  constructor(
    private readonly datastores: readonly ReadableDatastore[],
    private readonly filters: NamedFilters,
  ) {}

  /** With `old`, what the parameters leave out stays as it was. */
  read(parameters: Parameters, old?: Terms): Terms {
    const source = old && !parameters.has('datastore') ? old.source : this.source(parameters);
    if (old && source !== old.source) {
      throw refuseElement('invalid-value', 'datastore', `the subscription is to ${old.source}, which cannot change`);
    }
    const trigger = triggerOf(parameters, old?.trigger);
    if (trigger.kind === 'on-change' && source === 'candidate') {
      throw refusal(
        parameters,
        'ietf-yang-push:on-change-unsupported',
        'the candidate takes only periodic subscriptions',
      );
    }
    const { filter, filterName } = old && !parameters.oneOf(...FILTERS) ? old : this.filter(parameters);
    return { source, filter, filterName, trigger };
  }

  private source(parameters: Parameters): ReadableDatastore {
    if (!parameters.has('datastore')) parameters.missing('datastore');
    try {
      return parameters.identity('datastore', DATASTORES, this.datastores)!;
    } catch (error) {
      throw refusal(parameters, 'ietf-yang-push:datastore-not-subscribable', (error as Error).message);
    }
  }

  private filter(parameters: Parameters): Pick<Terms, 'filter' | 'filterName'> {
    parameters.oneOf(...FILTERS);
    const filterName = parameters.string('selection-filter-ref');
    if (filterName === undefined) return { filter: parameters.filterSpec('datastore-'), filterName };
    if (this.filters.has(filterName)) return { filter: this.filters.find(filterName), filterName };
    throw unsupportedFilter(parameters, `/filters has no selection-filter "${filterName}"`);
  }
}

export function unsupportedFilter(parameters: Parameters, message: string): Error {
  const hints = { 'filter-failure-hint': message };
  return refusal(parameters, 'ietf-subscribed-notifications:filter-unsupported', message, hints);
}

function triggerOf(parameters: Parameters, old: Terms['trigger'] | undefined): Terms['trigger'] {
  const kind = parameters.oneOf('periodic', 'on-change');
  if (old && kind && kind !== old.kind) {
    throw refuseElement('invalid-value', kind, `the subscription is ${old.kind}, which cannot change`);
  }
  if (kind === 'periodic') return periodic(parameters, old as Periodic | undefined);
  if (kind === 'on-change') return onChange(parameters, old as OnChange | undefined);
  if (old) return old;
  throw refuseElement('missing-element', 'periodic', 'a subscription to a datastore needs <periodic> or <on-change>');
}

function periodic(parameters: Parameters, old: Periodic | undefined): Periodic {
  const given = parameters.container('periodic', ['period', 'anchor-time'])!;
  const period = given.uint32('period') ?? given.missing('period');
  if (period >= SHORTEST_PERIOD) return { kind: 'periodic', period, anchor: given.time('anchor-time') ?? old?.anchor };
  const message = `the shortest period is ${SHORTEST_PERIOD} centiseconds`;
  throw refusal(parameters, 'ietf-yang-push:period-unsupported', message, { 'period-hint': SHORTEST_PERIOD });
}

function onChange(parameters: Parameters, old: OnChange | undefined): OnChange {
  const given = parameters.container('on-change', [
    'dampening-period',
    ...(old ? [] : ['sync-on-start', 'excluded-change*']),
  ])!;
  const dampening = given.uint32('dampening-period') ?? old?.dampening ?? 0;
  if (old) return { ...old, dampening };
  const excluded = childrenOf(given.element, 'excluded-change').map(({ text }) => {
    const type = CHANGE_TYPES.find((each) => each === text.trim());
    if (type) return type;
    throw refuseElement(
      'invalid-value',
      'excluded-change',
      `<excluded-change> takes one of ${CHANGE_TYPES.join(', ')}`,
    );
  });
  return {
    kind: 'on-change',
    dampening,
    syncOnStart: given.boolean('sync-on-start') ?? true,
    excluded: [...new Set(excluded)],
  };
}
