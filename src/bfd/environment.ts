/** What a session needs from the world around it. */
import type { DropReason } from './drops.js';
import type { ControlPacket } from './packet.js';
import type { Parameters } from './parameters.js';
import type { Session } from './session.js';

/** A timer that can be started again and again without allocating. It is never early, and up to 1 ms late. */
export interface Alarm {
  /** Replaces the pending time, if there is one. */
  start(delay: number): void;
  cancel(): void;
  readonly pending: boolean;
  /** When it is to ring, or was when it last rang. */
  readonly dueAt: number;
}

export interface Scheduler {
  /** Monotonic microseconds. While a packet is handled, no earlier than its arrival. */
  now(): number;
  /** Milliseconds since 1970. */
  wallTime(): number;
  /** The action is called with the subject, so that many alarms can share one function. */
  alarm<Subject>(action: (subject: Subject) => void, subject: Subject): Alarm;
  /** An alarm for silence. Before it rings, other due alarms ring and the packets that have arrived are read. */
  timeout<Subject>(action: (subject: Subject) => void, subject: Subject): Alarm;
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
  /** The IP source address, where there is one. It allocates. */
  source?(): string | undefined;
  /** The session of a packet whose Your Discriminator is zero (RFC 5880 §6.8.6). */
  select(packet: ControlPacket): Session | undefined;
}

export interface EchoTransport {
  sendEcho(bytes: Buffer, length: number): void;
}

/** The encapsulation of one session. Buffers and packets are reused: they are valid only during the call. */
export interface Transport {
  /** Sends the first `packet.length` bytes. Returns false if it could not. */
  send(bytes: Buffer, packet: ControlPacket): boolean;
  /** Why a packet for this session cannot have come over its path, if so. Anybody may have sent it. */
  check(arrival: Arrival, packet: ControlPacket): DropReason | undefined;
  /**
   * Runs after authentication, so only here may a transport learn from a packet. False if it came some other way than
   * the path under test: a Final then ends our Poll Sequence, and nothing else (draft-mirsky-bfd-mpls-demand-04 §3).
   */
  accept?(arrival: Arrival, packet: ControlPacket): boolean;
  /** Sends Echo packets. Without it the Echo function stays off. After changing it, retune the session. */
  readonly echo?: EchoTransport;
}

export interface SessionOptions {
  readonly parameters: Parameters;
  readonly transport: Transport;
  /** Runs after the state or the liveness has changed. It may retune or close the session. */
  readonly onChange: (session: Session) => void;
  /** Runs when anything in its status but a counter may have changed. It must not call the session. */
  readonly onUpdate?: () => void;
  /** Runs when the session leaves its table: from then on it does not use its transport. */
  readonly onEnd?: (session: Session) => void;
  /** The peer's discriminator, where it was learned out of band: see `Session.bootstrap`. */
  readonly remoteDiscriminator?: number;
  /** Makes it an Unaffiliated Echo session (RFC 9747). */
  readonly unaffiliated?: boolean;
}
