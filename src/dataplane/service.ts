/** The contract between the packet thread and the services that run on it, one of each kind for a node. */
import type { Clock } from '../common/clock.js';
import type { Microseconds } from '../common/units.js';
import type { Sockets } from './io/socket.js';
import type { ServiceName, ServiceOf } from './services.js';

/** A timer that is made once and started many times, which allocates nothing. It is never early, and up to 1 ms late. */
export interface Alarm {
  /** Replaces the pending time, if there is one. */
  start(delay: Microseconds): void;
  cancel(): void;
  readonly pending: boolean;
  /** When it is to fire, or was when it last fired. */
  readonly dueAt: number;
}

/** `now()` costs nothing: it is the time at which the present batch of packets, timers or commands began. */
export interface PacketClock extends Clock {
  /** The action is called with the subject, so that many alarms can share one function. */
  alarm<Subject = void>(action: (subject: Subject) => void, subject?: Subject): Alarm;
  /** An alarm for silence. Before it fires, other due alarms run and the packets that have arrived are read. */
  timeout<Subject = void>(action: (subject: Subject) => void, subject?: Subject): Alarm;
}

export interface ServiceContext<Event> {
  readonly clock: PacketClock;
  readonly sockets: Sockets;
  /** Sends plain data to the main thread, in order. */
  emit(event: Event): void;
  /** Another service of this node, made on first use. Two constructors must not ask for each other. */
  service<Name extends ServiceName>(name: Name): ServiceOf<Name>;
}

/** The thread never returns to Node's event loop between turns, so a service uses neither promises nor Node's timers. */
export interface Service<Command> {
  /** Keep each command small: timers and sockets are served between two of them. */
  apply(command: Command): void;
  /** If such a command throws, one packet is lost. Any other leaves the node unlike its configuration, and stops it. */
  onlySends?(command: Command): boolean;
  /**
   * What `Channel.ask` can call, with plain data in and out. Write a long answer as a generator: it is run in slices,
   * and arrives as an array.
   */
  readonly queries?: object;
  /** The node stops. Packets sent here still leave; then its sockets are closed and its alarms never fire again. */
  close?(): void;
}
