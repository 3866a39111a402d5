import type { Alarm } from '../../common/alarm.js';
import type { Timer } from '../../common/clock.js';
import type { Microseconds } from '../../common/units.js';
import type { PacketClock } from '../service.js';
import { Wheel, WheelEntry } from './wheel.js';

/** In microseconds. Timers of the same tick share a wake-up, and their packets a system call. */
export const TICK = 1000;

class WheelAlarm extends WheelEntry implements Alarm {
  constructor(
    private readonly wheel: Wheel<WheelAlarm>,
    readonly clock: NodeClock,
    private readonly action: (subject: never) => void,
    private readonly subject: unknown,
  ) {
    super();
  }

  get dueAt(): number {
    return this.tick * TICK;
  }

  start(delay: Microseconds): void {
    this.wheel.add(this, Math.ceil((this.clock.timers.now + delay) / TICK));
  }

  fire(): void {
    if (!this.clock.stopped) this.action(this.subject as never);
  }
}

/** The thread's time, and its two kinds of timers. */
export class Timers {
  now = performance.now() * 1000;
  readonly alarms = new Wheel<WheelAlarm>();
  readonly timeouts = new Wheel<WheelAlarm>();

  get tick(): number {
    return Math.floor(this.now / TICK);
  }

  /** How long the thread may sleep. */
  get untilNext(): number {
    return Math.max(0, Math.min(this.alarms.nextTick, this.timeouts.nextTick) * TICK - this.now);
  }

  refresh(): void {
    this.now = performance.now() * 1000;
  }
}

/** One node's view of the timers. */
export class NodeClock implements PacketClock {
  stopped = false;

  constructor(readonly timers: Timers) {}

  /** An alarm that waited in a wheel would keep the whole node in memory until it is due. */
  stop(): void {
    this.stopped = true;
    for (const wheel of [this.timers.alarms, this.timers.timeouts]) wheel.cancelAll(({ clock }) => clock === this);
  }

  now(): Microseconds {
    return this.timers.now as Microseconds;
  }

  wallTime(): number {
    return Date.now();
  }

  after(delay: Microseconds, action: () => void): Timer {
    const alarm = this.alarm(action);
    alarm.start(delay);
    return alarm;
  }

  alarm<Subject>(action: (subject: Subject) => void, subject?: Subject): Alarm {
    return new WheelAlarm(this.timers.alarms, this, action, subject);
  }

  timeout<Subject>(action: (subject: Subject) => void, subject?: Subject): Alarm {
    return new WheelAlarm(this.timers.timeouts, this, action, subject);
  }
}
