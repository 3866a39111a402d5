/** A subscription of RFC 5277. That has no way to tell a subscriber of lost events, so its session ends instead. */
import { pastLimit } from '../../common/limits.js';
import type { EventSelection } from '../../datastore/index.js';
import { eventContent } from '../events/content.js';
import { refuseElement } from '../refusals.js';
import type { TerminationReason } from './publisher.js';
import type { CreateRequest } from './requests.js';
import { StreamPublisher } from './stream-publisher.js';
import { Subscription } from './subscription.js';

const REPLAY_COMPLETE = eventContent('/nc-notifications:replayComplete', {});
const NOTIFICATION_COMPLETE = eventContent('/nc-notifications:notificationComplete', {});

export class CreatedSubscription extends Subscription {
  begin({ startTime: start, stopTime }: CreateRequest, selects: EventSelection): void {
    const replay = start === undefined ? undefined : { start, marker: REPLAY_COMPLETE };
    this.start(new StreamPublisher(this, this.context, selects, replay), stopTime);
  }

  overflow(): void {
    this.abandon(pastLimit('what the subscriber has left unread', this.context.limits, 'subscriber-queue-bytes'));
  }

  terminate(reason: TerminationReason): void {
    this.abandon(`the subscription cannot go on: ${reason.slice(reason.indexOf(':') + 1)}`);
  }

  protected override complete(): void {
    this.announce(NOTIFICATION_COMPLETE);
    this.end();
  }

  private abandon(complaint: string): void {
    if (!this.over) this.session.end({ reason: 'other', complaint });
  }
}

/** §2.1.1. */
export function checkReplayTimes({ startTime: start, stopTime: stop }: CreateRequest, now: number): void {
  if (start === undefined) {
    if (stop !== undefined) throw refuseElement('missing-element', 'startTime', '<stopTime> needs a <startTime>');
    return;
  }
  if (start > now) throw refuseElement('bad-element', 'startTime', '<startTime> must not be in the future');
  if (stop !== undefined && stop < start) {
    throw refuseElement('bad-element', 'stopTime', '<stopTime> must not be before <startTime>');
  }
}
