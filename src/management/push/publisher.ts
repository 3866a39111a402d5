/**
 * YANG-Push (RFC 8641): the publisher of a dynamic subscription that names a datastore. terms.ts judges what is asked,
 * and periodic.ts and on-change.ts make the updates. subscriptions/ does the rest, as for any subscription.
 */
import { messageOf } from '../../common/errors.js';
import { pastLimit } from '../../common/limits.js';
import { dateAndTime } from '../../common/yang-types.js';
import { StateUnavailable } from '../../datastore/index.js';
import { RpcError } from '../../yang/index.js';
import { filterLeaves } from '../subscriptions/named-filters.js';
import {
  FILTER_UNAVAILABLE,
  subscriptionModified,
  type DynamicPublisher,
  type Receiver,
  type SubscriptionContext,
  type SubscriptionPolicy,
} from '../subscriptions/publisher.js';
import { refuseWithHint, unsupportedFilter, type TermsOperation } from '../subscriptions/refusals.js';
import type { ModifyRequest, PushRequest } from '../subscriptions/requests.js';
import { OnChangeUpdater } from './on-change.js';
import { PeriodicUpdater } from './periodic.js';
import { firstTerms, modifiedTerms, type Terms } from './terms.js';
import { TooBig, type PushContext, type Updater } from './updates.js';

export class PushPublisher implements DynamicPublisher {
  private readonly updater: Updater;
  /** Set while it runs. */
  private stopFollowing: (() => void) | undefined;

  /** Rejects with an RpcError to refuse. */
  static async establish(
    receiver: Receiver,
    context: SubscriptionContext,
    request: PushRequest,
  ): Promise<PushPublisher> {
    const publisher = new PushPublisher(receiver, context, firstTerms(context, request));
    await publisher.agree(publisher.terms, 'establish-subscription');
    return publisher;
  }

  private constructor(
    private readonly receiver: Receiver,
    private readonly context: SubscriptionContext,
    private terms: Terms,
  ) {
    const { datastore, clock, limits, stream } = context;
    const pushing: PushContext = {
      ...{ datastore, clock, receiver, largest: limits['message-bytes'] },
      sizeOf: (update) => stream.stamp(update).size,
      send: (update) => receiver.send(stream.stamp(update)),
      fail: (error) => this.fail(error),
    };
    this.updater = terms.trigger.kind === 'periodic' ? new PeriodicUpdater(pushing) : new OnChangeUpdater(pushing);
  }

  start(): void {
    this.stopFollowing = this.context.filters.selection.changed.on((name) => {
      if (name === this.terms.name) void this.follow(name);
    });
    this.updater.start();
  }

  suspend(): void {
    this.updater.suspend();
  }

  resume(): void {
    this.updater.resume();
  }

  flush(): Promise<void> {
    return this.updater.flush();
  }

  stop(): void {
    this.updater.stop();
    this.stopFollowing?.();
    this.stopFollowing = undefined;
  }

  modify(request: ModifyRequest): Promise<void> {
    return this.agree(modifiedTerms(this.context, this.terms, request), 'modify-subscription');
  }

  resync(): boolean {
    return this.updater.resync();
  }

  policy(): SubscriptionPolicy {
    const { source, name, trigger } = this.terms;
    const { subtree, xpath } = filterLeaves(this.context.datastore.schema, this.terms);
    return {
      'ietf-yang-push:datastore': `ietf-datastores:${source}`,
      'ietf-yang-push:selection-filter-ref': name,
      'ietf-yang-push:datastore-subtree-filter': subtree,
      'ietf-yang-push:datastore-xpath-filter': xpath,
      'ietf-yang-push:periodic':
        trigger.kind === 'periodic'
          ? { period: trigger.period, 'anchor-time': dateAndTime(trigger.anchor) }
          : undefined,
      'ietf-yang-push:on-change':
        trigger.kind === 'on-change'
          ? {
              'dampening-period': trigger.dampening,
              'sync-on-start': trigger.syncOnStart,
              'excluded-change': trigger.excluded,
            }
          : undefined,
    };
  }

  private async agree(terms: Terms, operation: TermsOperation): Promise<void> {
    try {
      await this.updater.adopt(terms);
      this.terms = terms;
    } catch (error) {
      if (error instanceof StateUnavailable) throw error;
      if (error instanceof RpcError && terms.filter) throw unsupportedFilter(operation, 'datastore', error.message);
      if (!(error instanceof TooBig)) throw error;
      const { limits } = this.context;
      const reason = terms.trigger.kind === 'periodic' ? 'update-too-big' : 'sync-too-big';
      const message = pastLimit('the selected data', limits, 'message-bytes');
      const hint = ['kilobytes-limit', Math.floor(limits['message-bytes'] / 1024)] as const;
      throw refuseWithHint(operation, 'datastore', `ietf-yang-push:${reason}`, message, hint);
    }
  }

  /** RFC 8639 §2.7.2 and §2.7.3. */
  private async follow(name: string): Promise<void> {
    const { receiver } = this;
    const chosen = this.context.filters.selection.find(name);
    if (!chosen) return receiver.terminate(FILTER_UNAVAILABLE);
    this.terms = { ...this.terms, ...chosen };
    receiver.announce(subscriptionModified(receiver, this));
    await this.updater.adopt(this.terms).catch(() => receiver.terminate(FILTER_UNAVAILABLE));
  }

  /** A filter that has become too costly must not take the datastore's time again and again. */
  private fail(error: unknown): void {
    if (!this.stopFollowing) return;
    const { receiver } = this;
    this.context.log.warn({ subscription: receiver.id, reason: messageOf(error) }, 'subscription terminated');
    const isCostly = error instanceof RpcError && error.details[0].tag === 'resource-denied';
    receiver.terminate(isCostly ? FILTER_UNAVAILABLE : 'ietf-yang-push:datastore-not-subscribable');
  }
}
