/** The two timers of BFD: one that paces what is sent, and one that notices silence. */
import type { Alarm, AlarmClock } from '../common/alarm.js';
import type { Workspace } from './workspace.js';

/** An alarm may ring this late. Jitter leaves room for it, so that no interval exceeds the negotiated one. */
const ALARM_LATENESS = 1000;

export class Pacer {
  private running = false;
  private least = 0;
  private spread = 0;
  private sentAt = -Infinity;

  /** The alarm's action must call `sent`. */
  constructor(
    private readonly workspace: Workspace,
    private readonly alarm: Alarm,
  ) {}

  /**
   * RFC 5880 §6.8.7: each gap is 75% to 100% of the interval, or to 90% when one lost packet would end the session.
   * A new interval counts from the last packet, so a shorter one takes effect at once (§6.8.3).
   */
  run(interval: number, multiplier: number): void {
    const least = Math.ceil(interval * 0.75);
    const spread = Math.max(0, Math.floor(interval * (multiplier === 1 ? 0.9 : 1)) - ALARM_LATENESS - least);
    if (this.running && least === this.least && spread === this.spread) return;
    this.running = true;
    this.least = least;
    this.spread = spread;
    this.alarm.start(Math.max(0, this.sentAt + this.gap() - this.workspace.clock.now()));
  }

  stop(): void {
    this.running = false;
    this.alarm.cancel();
  }

  sent(): void {
    this.sentAt = this.workspace.clock.now();
    if (this.running) this.alarm.start(this.gap());
  }

  /** For how long this thread was kept from sending the packet that is due. */
  stall(): number {
    const late = this.workspace.clock.now() - this.alarm.dueAt;
    return late > 2 * ALARM_LATENESS ? Math.ceil(late) : 0;
  }

  private gap(): number {
    return this.least + Math.floor((this.spread * this.workspace.random()) / 0x10000);
  }
}

export class Watchdog {
  constructor(
    private readonly clock: AlarmClock,
    private readonly alarm: Alarm,
  ) {}

  get running(): boolean {
    return this.alarm.pending;
  }

  restart(delay: number): void {
    this.alarm.start(delay);
  }

  /** Infinity stops it. */
  expireAt(time: number): void {
    if (time === Infinity) this.stop();
    else this.restart(Math.max(0, time - this.clock.now()));
  }

  /** Where only our own packets prompt the answers, a stall of ours says nothing of the path. */
  postpone(stall: number): void {
    if (stall > 0 && this.running) this.expireAt(this.alarm.dueAt + stall);
  }

  stop(): void {
    this.alarm.cancel();
  }
}
