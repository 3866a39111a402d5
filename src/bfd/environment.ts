/** How the packets of a session come and go. */
import type { BfdDropReason } from './drops.js';
import type { ControlPacket } from './packet.js';

/**
 * How a packet came: over IP to port 3784, 4784 or 3785, in a link's control channel, out of a label stack, or to the
 * source port of an S-BFD initiator.
 */
export type Encapsulation = 'single-hop' | 'multihop' | 'echo' | 'link' | 'lsp' | 'sbfd';

/** The circumstances of one received packet. The receiver may reuse the object for the next. */
export interface BfdArrival {
  readonly channel: Encapsulation;
  readonly ttl: number;
  /** The host's index of the interface, where it is known. */
  readonly interfaceIndex?: number;
  /** Whether the IP source address is these 4 or 16 bytes. */
  isFrom(address: Uint8Array): boolean;
  /** The IP source address, where there is one. It allocates. */
  source?(): string | undefined;
}

export interface EchoTransport {
  sendEcho(bytes: Buffer, length: number): void;
}

/** The encapsulation of one session. Buffers and packets are reused: they are valid only during the call. */
export interface Transport {
  /** Sends the first `packet.length` bytes. Returns false if it could not. */
  send(bytes: Buffer, packet: ControlPacket): boolean;
  /** Why a packet for this session cannot have come over its path, if so. Anybody may have sent it. */
  check(arrival: BfdArrival, packet: ControlPacket): BfdDropReason | undefined;
  /**
   * Runs after authentication, so only here may a transport learn from a packet. False if it came some other way than
   * the path under test: a Final then ends our Poll Sequence, and nothing else (draft-mirsky-bfd-mpls-demand-04 §3).
   */
  accept?(arrival: BfdArrival, packet: ControlPacket): boolean;
  /** Sends Echo packets. Without it the Echo function stays off. After changing it, retune the session. */
  readonly echo?: EchoTransport;
}
