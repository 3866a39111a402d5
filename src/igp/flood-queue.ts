import type { Clock } from '../common/clock.js';
import { Countdown, SECOND } from './countdown.js';

/** In microseconds. */
interface Pace {
  /** Between two LSPs or LSAs, on average. */
  readonly gap: number;
  readonly retransmit: number;
}

/** However fast the pace, a neighbour's socket must not overflow. */
const LEAST_GAP = 20;
const LEAST_BURST = 10;
const BURST_DURATION = 4000;
/** While our thread is behind, an acknowledgement takes some of its turns, and to send again would put it further behind. */
const TURNS_TO_ACKNOWLEDGE = 8;
const LONGEST_GRACE = 5 * SECOND;

/**
 * What has yet to be acknowledged, by key: the SRM flags of an IS-IS circuit, or an OSPF neighbour's retransmission
 * list. It is sent at a steady pace, and again until it is removed.
 */
export class FloodQueue {
  private readonly unsent = new Set<string>();
  /** When each was sent, the oldest first. */
  private readonly unacknowledged = new Map<string, number>();
  private readonly countdown: Countdown;
  /** The time up to which the pace has been used. */
  private spentUntil = -Infinity;
  /** What is added to the retransmission interval. */
  private grace = 0;

  constructor(
    private readonly clock: Clock,
    private readonly pace: () => Pace,
    private readonly transmit: (keys: string[]) => void,
  ) {
    this.countdown = new Countdown(clock, (lateness) => this.run(lateness));
  }

  get size(): number {
    return this.unsent.size + this.unacknowledged.size;
  }

  has(key: string): boolean {
    return this.unsent.has(key) || this.unacknowledged.has(key);
  }

  add(key: string): void {
    this.unacknowledged.delete(key);
    this.unsent.add(key);
    this.countdown.within(0);
  }

  /** Like `add`, but leaves a copy that is on its way the time to arrive. */
  ensure(key: string): void {
    if (!this.has(key)) this.add(key);
  }

  /** It has been sent in another way, so it goes from here only if it is not acknowledged in time. */
  expect(key: string): void {
    this.remove(key);
    this.unacknowledged.set(key, this.clock.now());
    this.countdown.within(this.pace().retransmit);
  }

  keys(): string[] {
    return [...this.unsent, ...this.unacknowledged.keys()];
  }

  remove(key: string): boolean {
    return this.unsent.delete(key) || this.unacknowledged.delete(key);
  }

  clear(): void {
    this.unsent.clear();
    this.unacknowledged.clear();
    this.countdown.cancel();
  }

  private run(lateness: number): void {
    const now = this.clock.now();
    const pace = this.pace();
    this.grace = Math.min(Math.max(TURNS_TO_ACKNOWLEDGE * lateness, this.grace / 2), LONGEST_GRACE);
    const [gap, retransmit] = [Math.max(pace.gap, LEAST_GAP), pace.retransmit + Math.floor(this.grace)];
    for (const [key, sent] of this.unacknowledged) {
      if (sent + retransmit > now) break;
      this.unacknowledged.delete(key);
      this.unsent.add(key);
    }
    this.spentUntil = Math.max(this.spentUntil, now - Math.max(gap * LEAST_BURST, BURST_DURATION));
    const keys = [];
    for (const key of this.unsent) {
      if (this.spentUntil + gap > now) break;
      this.spentUntil += gap;
      this.unsent.delete(key);
      this.unacknowledged.set(key, now);
      keys.push(key);
    }
    const [oldest] = this.unacknowledged.values();
    if (this.unsent.size > 0) this.countdown.within(Math.max(this.spentUntil + gap - now, 1000));
    else if (oldest !== undefined) this.countdown.within(oldest + retransmit - now);
    if (keys.length > 0) this.transmit(keys);
  }
}
