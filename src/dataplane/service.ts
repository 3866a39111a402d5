/** The contract between the packet thread and the services that run on it, one of each kind for a node. */
import type { AlarmClock } from '../common/alarm.js';
import type { Clock } from '../common/clock.js';
import type { Sockets } from './io/socket.js';

/** `now()` costs nothing: it is the time at which the present batch of packets, timers or commands began. */
export type PacketClock = Clock & AlarmClock;

/** `Peers` are the other services that it uses, by name. */
export interface ServiceContext<Event, Peers = object> {
  readonly clock: PacketClock;
  readonly sockets: Sockets;
  /** Sends plain data to the main thread, in order. */
  emit(event: Event): void;
  /** Another service of this node, made on first use. Two constructors must not ask for each other. */
  service<Name extends keyof Peers>(name: Name): Peers[Name];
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
  /**
   * The node stops. Packets sent here still leave; then its sockets are closed and its alarms never fire again. A node
   * that is killed does not call it.
   */
  close?(): void;
}
