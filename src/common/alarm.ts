/** Timers for code that must not allocate for a packet. Times are in microseconds. */

/** A timer that is made once and started many times. It is never early, and up to 1 ms late. */
export interface Alarm {
  /** Replaces the pending time, if there is one. */
  start(delay: number): void;
  cancel(): void;
  readonly pending: boolean;
  /** When it is to ring, or was when it last rang. */
  readonly dueAt: number;
}

export interface AlarmClock {
  /** Monotonic. While a packet is handled, no earlier than its arrival. */
  now(): number;
  /** Milliseconds since 1970. */
  wallTime(): number;
  /** The action is called with the subject, so that many alarms can share one function. */
  alarm<Subject = void>(action: (subject: Subject) => void, subject?: Subject): Alarm;
  /** An alarm for silence. Before it rings, other due alarms ring and the packets that have arrived are read. */
  timeout<Subject = void>(action: (subject: Subject) => void, subject?: Subject): Alarm;
}
