/**
 * YANG-Push (RFC 8641): the dynamic subscriptions that name a datastore. terms.ts reads what is asked, and periodic.ts
 * and on-change.ts make the updates. notifications/ does the rest, as for any subscription.
 */
import type { Clock } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Datastore } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import { fromJson } from '../../yang/codec/json.js';
import { branchXml } from '../../yang/codec/xml.js';
import { YANG_PUSH } from '../namespaces.js';
import type { DatastoreTarget, Feed, Receiver } from '../notifications/feed.js';
import { filterState, type NamedFilters } from '../../management/subscriptions/named-filters.js';
import { DatastoreNames } from '../operations/datastore-names.js';
import type { Parameters } from '../operations/parameters.js';
import { dateAndTime } from '../xml/print.js';
import { refusal } from './errors.js';
import { OnChangeUpdater } from './on-change.js';
import { PeriodicUpdater } from './periodic.js';
import { PUSH_PARAMETERS, TermsReader, unsupportedFilter, type Terms } from './terms.js';
import { TooBig, type Updater } from './updates.js';

export interface PushOptions {
  readonly datastore: Datastore;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
}

interface Pushed {
  readonly receiver: Receiver;
  readonly updater: Updater;
  terms: Terms;
  stopTime?: number;
}

const MODULE = 'ietf-yang-push';
const MODIFIED = '/ietf-subscribed-notifications:subscription-modified';

export class PushTarget implements DatastoreTarget {
  readonly parameters = PUSH_PARAMETERS;
  private readonly reader: TermsReader;
  private readonly all = new Set<Pushed>();

  constructor(
    private readonly options: PushOptions,
    private readonly filters: NamedFilters,
  ) {
    const { conventional } = new DatastoreNames(options.datastore.options.startup ?? false);
    this.reader = new TermsReader([...conventional, 'intended', 'operational'], filters);
    filters.changed.on((name) => {
      for (const pushed of this.all) if (pushed.terms.filterName === name) void this.followNamedFilter(pushed, name);
    });
  }

  async establish(parameters: Parameters, receiver: Receiver): Promise<Feed> {
    const { datastore, clock, limits } = this.options;
    const terms = this.reader.read(parameters);
    const fail = (error: unknown): void => this.fail(pushed, error);
    const context = { reader: datastore, clock, receiver, largest: limits['message-bytes'], fail };
    const updater = terms.trigger.kind === 'periodic' ? new PeriodicUpdater(context) : new OnChangeUpdater(context);
    const pushed: Pushed = { receiver, updater, terms };
    await this.agree(pushed, terms, parameters);
    this.all.add(pushed);
    return this.feedOf(pushed);
  }

  private feedOf(pushed: Pushed): Feed {
    const { updater } = pushed;
    return {
      start: () => updater.start(),
      suspend: () => updater.suspend?.(),
      resume: () => updater.resume?.(),
      resync: updater.resync?.bind(updater),
      flush: updater.flush?.bind(updater),
      stopAt: (time) => (pushed.stopTime = time === Infinity ? undefined : time),
      modify: (parameters) => this.agree(pushed, this.reader.read(parameters, pushed.terms), parameters),
      state: () => this.stateOf(pushed.terms),
      stop: () => {
        updater.stop();
        this.all.delete(pushed);
      },
    };
  }

  private async agree(pushed: Pushed, terms: Terms, parameters: Parameters): Promise<void> {
    try {
      await pushed.updater.adopt(terms);
      pushed.terms = terms;
    } catch (error) {
      if (error instanceof RpcError && terms.filter) throw unsupportedFilter(parameters, error.message);
      if (!(error instanceof TooBig)) throw error;
      const { limits } = this.options;
      const reason = terms.trigger.kind === 'periodic' ? 'update-too-big' : 'sync-too-big';
      const hints = { 'kilobytes-limit': Math.floor(limits['message-bytes'] / 1024) };
      throw refusal(parameters, `${MODULE}:${reason}`, pastLimit('the selected data', limits, 'message-bytes'), hints);
    }
  }

  /** RFC 8639 §2.7.2 and §2.7.3. */
  private async followNamedFilter(pushed: Pushed, name: string): Promise<void> {
    const { receiver, updater, stopTime } = pushed;
    const { schema } = this.options.datastore;
    if (!this.filters.has(name)) return receiver.terminate('filter-unavailable');
    pushed.terms = { ...pushed.terms, filter: this.filters.find(name) };
    const modified = { id: receiver.id, ...this.stateOf(pushed.terms), 'stop-time': stopTime && dateAndTime(stopTime) };
    receiver.announce(branchXml(schema, fromJson(schema.node(MODIFIED), modified)));
    await updater.adopt(pushed.terms).catch(() => receiver.terminate('filter-unavailable'));
  }

  /** A filter that has become too costly must not take the datastore's time again and again. */
  private fail(pushed: Pushed, error: unknown): void {
    if (!this.all.has(pushed)) return;
    const { receiver } = pushed;
    this.options.log.warn({ subscription: receiver.id, reason: messageOf(error) }, 'subscription terminated');
    if (error instanceof RpcError && error.details[0].tag === 'resource-denied')
      receiver.terminate('filter-unavailable');
    else receiver.terminate('datastore-not-subscribable', YANG_PUSH);
  }

  private stateOf({ source, filter, filterName, trigger }: Terms): object {
    const policy =
      trigger.kind === 'periodic'
        ? {
            period: trigger.period,
            'anchor-time': trigger.anchor === undefined ? undefined : dateAndTime(trigger.anchor),
          }
        : {
            'dampening-period': trigger.dampening,
            'sync-on-start': trigger.syncOnStart,
            'excluded-change': trigger.excluded,
          };
    return {
      [`${MODULE}:datastore`]: `ietf-datastores:${source}`,
      [`${MODULE}:${trigger.kind}`]: policy,
      ...(filterName === undefined
        ? filterState(`${MODULE}:datastore-`, filter, this.options.datastore.schema)
        : { [`${MODULE}:selection-filter-ref`]: filterName }),
    };
  }
}
