/** A dynamic subscription to a datastore (RFC 8641), as its subscriber has it. */
import { InputError } from '../../../common/errors.js';
import type { WaitOptions } from '../../../common/wait.js';
import { DATASTORES, SUBSCRIBED_NOTIFICATIONS, YANG_PUSH } from '../../namespaces.js';
import { element, leaf } from '../../xml/print.js';
import { childOf } from '../../xml/tree.js';
import { nmdaFilterElement, type ClientFilter } from '../filters.js';
import type { Notification } from '../messages.js';
import { NotificationQueue } from '../notification-queue.js';
import type { ClientSession } from '../session.js';

export interface PushOptions extends WaitOptions {
  /** `operational` if left out. */
  readonly datastore?: 'running' | 'candidate' | 'startup' | 'intended' | 'operational';
  /** In milliseconds. With it the subscription is periodic, and without it on-change. */
  readonly period?: number;
  /** Of an on-change subscription: the least time between two updates, in milliseconds. */
  readonly dampening?: number;
}

const MS_IN_A_CENTISECOND = 10;
const OPTIONS: readonly string[] = [
  'datastore',
  'period',
  'dampening',
  'timeout',
  'signal',
] satisfies (keyof PushOptions)[];
const ENDINGS = ['subscription-terminated', 'subscription-completed'];
const OF_PUSH = { xmlns: YANG_PUSH };

export class PushSubscription {
  /** Its updates and its changes of state. They do not come to the session's own queue. */
  readonly updates = new NotificationQueue();
  private readonly stopTaking: () => void;
  private known: number | undefined;
  /** What came before the reply had told the id. */
  private readonly early: Notification[] = [];
  private hasEnded = false;

  private constructor(private readonly session: ClientSession) {
    this.stopTaking = session.notifications.divert({
      takes: (each) => this.takes(each),
      close: (why) => this.end(why),
    });
  }

  static async establish(
    session: ClientSession,
    filter: ClientFilter | undefined,
    options: PushOptions,
  ): Promise<PushSubscription> {
    const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
    if (unknown) throw new InputError(`a subscription has no option ${unknown}, only ${OPTIONS.join(', ')}`);
    const parameters = [
      leaf('datastore', `ds:${options.datastore ?? 'operational'}`, { ...OF_PUSH, 'xmlns:ds': DATASTORES }),
      nmdaFilterElement(filter, 'datastore-', OF_PUSH),
      triggerElement(options),
    ];
    const subscription = new PushSubscription(session);
    try {
      const request = element('establish-subscription', parameters.join(''), { xmlns: SUBSCRIBED_NOTIFICATIONS });
      subscription.known = Number((await session.rpc(request, options)).text('id'));
      return subscription;
    } catch (error) {
      subscription.end(error as Error);
      throw error;
    } finally {
      for (const each of subscription.early.splice(0)) session.notifications.push(each);
    }
  }

  get id(): number {
    return this.known!;
  }

  /** Asks an on-change subscription for a new `push-update`. */
  async resync(options?: WaitOptions): Promise<void> {
    await this.session.rpc(element('resync-subscription', leaf('id', this.id), OF_PUSH), options);
  }

  /** It is safe to call on one that has ended. */
  async close(options?: WaitOptions): Promise<void> {
    if (this.hasEnded) return;
    const request = element('delete-subscription', leaf('id', this.id), { xmlns: SUBSCRIBED_NOTIFICATIONS });
    try {
      await this.session.rpc(request, options);
    } catch (error) {
      if (!this.hasEnded) throw error;
    }
    this.end(new InputError('the subscription is closed'));
  }

  private takes(notification: Notification): boolean {
    const { event } = notification;
    if (event.namespace !== YANG_PUSH && event.namespace !== SUBSCRIBED_NOTIFICATIONS) return false;
    if (this.known === undefined) return this.early.push(notification) > 0;
    if (Number(childOf(event, 'id')?.text) !== this.known) return false;
    this.updates.push(notification);
    if (!ENDINGS.includes(event.name)) return true;
    const reason = childOf(event, 'reason')?.text.trim().replace(/^.*:/, '');
    this.end(new InputError(`the server has ended the subscription${reason ? `: ${reason}` : ''}`));
    return true;
  }

  private end(reason: Error): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.stopTaking();
    this.updates.close(reason);
  }
}

function triggerElement({ period, dampening }: PushOptions): string {
  if (period === undefined) return element('on-change', inCentiseconds('dampening-period', dampening), OF_PUSH);
  if (dampening !== undefined) throw new InputError('give period or dampening, not both: only changes are dampened');
  return element('periodic', inCentiseconds('period', period), OF_PUSH);
}

function inCentiseconds(name: string, milliseconds: number | undefined): string {
  if (milliseconds === undefined) return '';
  const value = milliseconds / MS_IN_A_CENTISECOND;
  if (Number.isInteger(value) && value >= 0) return leaf(name, value);
  throw new InputError(`the ${name} is in milliseconds, and must be a multiple of ${MS_IN_A_CENTISECOND}`);
}
