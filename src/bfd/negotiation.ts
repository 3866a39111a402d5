/** The values that change only through a Poll Sequence (RFC 5880 §6.5, §6.8.3), and that sequence. */

/** The least interval of a session that is not Up, and of Control packets beside the Echo function. */
export const SLOW_INTERVAL = 1_000_000;

export class Negotiation {
  /** What our packets say. */
  desiredMinTx = SLOW_INTERVAL;
  requiredMinRx = SLOW_INTERVAL;
  demand = false;
  /** What our timers use: until the Final, the safer of the old value and the new. */
  activeMinTx = SLOW_INTERVAL;
  activeMinRx = SLOW_INTERVAL;

  polling = false;
  /** When the Poll bit was first and last sent in this sequence. */
  firstPollAt = Infinity;
  lastPollAt = -Infinity;
  endedAt = -Infinity;
  /** A Final that arrives before this time may still answer the sequence before. */
  quietAt = -Infinity;

  differs(desiredMinTx: number, requiredMinRx: number, demand: boolean): boolean {
    return desiredMinTx !== this.desiredMinTx || requiredMinRx !== this.requiredMinRx || demand !== this.demand;
  }

  /** `up` says that the peer's timers depend on the old values. */
  propose(desiredMinTx: number, requiredMinRx: number, demand: boolean, up: boolean): void {
    this.desiredMinTx = desiredMinTx;
    this.requiredMinRx = requiredMinRx;
    this.demand = demand;
    this.activeMinTx = up ? Math.min(this.activeMinTx, desiredMinTx) : desiredMinTx;
    this.activeMinRx = up ? Math.max(this.activeMinRx, requiredMinRx) : requiredMinRx;
  }

  startPoll(): void {
    this.polling = true;
    this.firstPollAt = Infinity;
    this.lastPollAt = -Infinity;
  }

  pollSent(now: number): void {
    this.firstPollAt = Math.min(this.firstPollAt, now);
    this.lastPollAt = now;
  }

  /** A Final that comes before our first Poll has left answers something else. */
  finalReceived(now: number): void {
    if (!this.polling || this.firstPollAt > now) return;
    this.polling = false;
    this.activeMinTx = this.desiredMinTx;
    this.activeMinRx = this.requiredMinRx;
    this.endedAt = now;
    // The sequence took at least a round trip, so after as long again none of its Finals is under way.
    this.quietAt = now + Math.min(now - this.firstPollAt, SLOW_INTERVAL);
  }
}
