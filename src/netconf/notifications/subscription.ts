/** What all subscriptions share: the session that they send on, their counters, and their end. */
import type { Clock, Timer } from '../../common/clock.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import { Signal } from '../../common/signal.js';
import { milliseconds } from '../../common/units.js';
import { NETMOD_NOTIFICATION, NOTIFICATION, SUBSCRIBED_NOTIFICATIONS } from '../namespaces.js';
import type { Session } from '../session.js';
import { dateAndTime, element, leaf } from '../xml/print.js';
import type { Feed, Receiver } from './feed.js';

export interface SubscriptionContext {
  readonly clock: Clock;
  readonly limits: Limits;
}

/** The part of a feed that a subscription drives. */
type Driven = Omit<Feed, 'modify' | 'state'>;

export abstract class Subscription<Source extends Driven = Driven> implements Receiver {
  readonly ended = new Signal();
  readonly user: string;
  feed: Source | undefined;
  stopTime: number | undefined;
  sentEvents = 0;
  excludedEvents = 0;
  suspended = false;
  protected over = false;
  private stopTimer: Timer | undefined;

  constructor(
    readonly id: number,
    readonly session: Session,
    protected readonly context: SubscriptionContext,
  ) {
    this.user = session.user;
  }

  abstract overflow(): void;
  abstract terminate(reason: string, namespace?: string): void;

  start(stopTime: number | undefined): void {
    if (this.over) return this.feed?.stop();
    this.stopAt(stopTime);
    this.feed?.start();
  }

  stopAt(time: number | undefined): void {
    const { clock } = this.context;
    this.stopTime = time;
    this.feed?.stopAt?.(time ?? Infinity);
    this.stopTimer?.cancel();
    if (time === undefined || this.over) return;
    const finish = async (): Promise<void> => {
      await this.feed?.flush?.();
      if (this.stopTime === time) this.complete();
    };
    this.stopTimer = clock.after(milliseconds(Math.max(0, time - clock.wallTime())), () => void finish());
  }

  send(event: string, time?: number): boolean {
    if (this.over || this.suspended) return false;
    if (this.session.outbox.queuedBytes > this.context.limits['subscriber-queue-bytes']) {
      this.overflow();
      return false;
    }
    this.sentEvents++;
    this.announce(event, time);
    return true;
  }

  announce(event: string, time = this.context.clock.wallTime()): void {
    if (this.over) return;
    this.session.notify(
      `<notification xmlns="${NOTIFICATION}"><eventTime>${dateAndTime(time)}</eventTime>${event}</notification>`,
    );
  }

  excluded(count: number): void {
    this.excludedEvents += count;
  }

  drained(): Promise<void> {
    return this.session.outbox.drained();
  }

  /** Ends it without a word. */
  end(): void {
    if (this.over) return;
    this.over = true;
    this.stopTimer?.cancel();
    this.feed?.stop();
    this.ended.emit();
  }

  /** The stop time has come. */
  protected complete(): void {
    this.end();
  }
}

/** RFC 5277 has no way to tell a subscriber of lost events, so its session ends instead. */
export class CreatedSubscription extends Subscription {
  overflow(): void {
    this.abandon(pastLimit('what the subscriber has left unread', this.context.limits, 'subscriber-queue-bytes'));
  }

  terminate(reason: string): void {
    this.abandon(`the subscription cannot go on: ${reason}`);
  }

  protected override complete(): void {
    this.announce(element('notificationComplete', '', { xmlns: NETMOD_NOTIFICATION }));
    this.end();
  }

  private abandon(complaint: string): void {
    if (!this.over) this.session.end({ reason: 'other', complaint });
  }
}

/** RFC 8639 §2.4.1. */
export class DynamicSubscription extends Subscription<Feed> {
  overflow(): void {
    if (this.suspended || this.over) return;
    this.suspended = true;
    this.announce(this.stateChange('subscription-suspended', reasonLeaf('unsupportable-volume')));
    this.feed?.suspend?.();
    void this.session.outbox.drained(0).then(() => {
      if (this.suspended) this.announce(this.stateChange('subscription-resumed'));
      this.resume();
    });
  }

  resume(): void {
    if (!this.suspended || this.over) return;
    this.suspended = false;
    this.feed?.resume?.();
  }

  terminate(reason: string, namespace?: string): void {
    this.announce(this.stateChange('subscription-terminated', reasonLeaf(reason, namespace)));
    this.end();
  }

  /** A notification of RFC 8639 §2.7. */
  stateChange(name: string, members = ''): string {
    return element(name, leaf('id', this.id) + members, { xmlns: SUBSCRIBED_NOTIFICATIONS });
  }
}

function reasonLeaf(identity: string, namespace = SUBSCRIBED_NOTIFICATIONS): string {
  return leaf('reason', `r:${identity}`, { 'xmlns:r': namespace });
}
