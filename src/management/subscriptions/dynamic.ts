/** A subscription of RFC 8639 §2.4.1, which tells its subscriber when its state changes (§2.7). */
import { eventContent } from '../events/content.js';
import { refuseElement } from '../refusals.js';
import type { DynamicPublisher, TerminationReason } from './publisher.js';
import type { ModifyRequest } from './requests.js';
import { Subscription } from './subscription.js';

const CHANGE = '/ietf-subscribed-notifications:subscription';

export class DynamicSubscription extends Subscription<DynamicPublisher> {
  async modify(request: ModifyRequest): Promise<void> {
    checkStopTime(request, this.context.clock.wallTime());
    await this.publisher?.modify(request);
    this.stopAt(request.stopTime ?? this.stopTime);
    this.resume();
  }

  overflow(): void {
    if (this.suspended || this.over) return;
    const { id } = this;
    this.suspended = true;
    const reason = 'ietf-subscribed-notifications:unsupportable-volume';
    this.announce(eventContent(`${CHANGE}-suspended`, { id, reason }));
    this.publisher?.suspend();
    void this.sink.drained(0).then(() => {
      if (this.suspended) this.announce(eventContent(`${CHANGE}-resumed`, { id }));
      this.resume();
    });
  }

  terminate(reason: TerminationReason): void {
    this.announce(eventContent(`${CHANGE}-terminated`, { id: this.id, reason }));
    this.end();
  }

  private resume(): void {
    if (!this.suspended || this.over) return;
    this.suspended = false;
    this.publisher?.resume();
  }
}

export function checkStopTime(
  { stopTime, replayStartTime }: { readonly stopTime?: number; readonly replayStartTime?: number },
  now: number,
): void {
  if (stopTime === undefined || stopTime > (replayStartTime ?? now)) return;
  const bound = replayStartTime === undefined ? 'in the future' : 'after <replay-start-time>';
  throw refuseElement('invalid-value', 'stop-time', `<stop-time> must be ${bound}`);
}
