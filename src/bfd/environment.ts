/** What a session needs from the world around it. */
import type { DropReason } from './drops.js';
import type { ControlPacket } from './packet.js';
import type { Session } from './session.js';

/** A timer that can be set again and again without allocating. */
export interface Alarm {
  /** Replaces any earlier setting. `due` is on the scheduler's clock, and the alarm never rings before it. */
  set(due: number): void;
  cancel(): void;
}

export interface Scheduler {
  /** Monotonic microseconds. While a packet is handled, no earlier than its arrival. */
  now(): number;
  /** Milliseconds since 1970. */
  wallTime(): number;
  alarm(action: () => void): Alarm;
}

/** How a packet came: over IP to port 3784, 4784 or 3785, in a link's control channel, or out of a label stack. */
export type Channel = 'single-hop' | 'multihop' | 'echo' | 'link' | 'lsp';

/** The circumstances of one received packet. The receiver may reuse the object for the next. */
export interface Arrival {
  readonly channel: Channel;
  readonly ttl: number;
  /** The host's index of the interface, where it is known. */
  readonly interfaceIndex?: number;
  /** Whether the IP source address is these 4 or 16 bytes. */
  isFrom(address: Uint8Array): boolean;
  /** The session of a packet whose Your Discriminator is zero (RFC 5880 §6.8.6). */
  select(packet: ControlPacket): Session | undefined;
}

/** The encapsulation of one session. Buffers and packets are reused: they are valid only during the call. */
export interface Transport {
  /** Sends the first `packet.length` bytes. Returns false if it could not. */
  send(bytes: Buffer, packet: ControlPacket): boolean;
  /** Why a packet for this session cannot have come over its path, if so. Runs before authentication. */
  check(arrival: Arrival, packet: ControlPacket): DropReason | undefined;
  /** Sends an Echo packet. Without this method, the Echo function stays off. */
  sendEcho?(bytes: Buffer, length: number): boolean;
}
