/** What a link needs of UDP, Ethernet or a TUN device, and what they need of it. */
import type { SocketDestination, SendRefusal, ByteSpan } from '../io/socket.js';

/** The way to one neighbour. */
export interface Exit {
  /** For labelled packets. Flows are spread over these. */
  readonly labelled: readonly SocketDestination[];
  /** For IP packets by family, where the link can carry them without a label. */
  readonly unlabelled?: Readonly<Record<4 | 6, SocketDestination>>;
  readonly mtu: number;
}

export interface Carrier {
  readonly fault: string | undefined;
  /** Whether every next hop on the link is the same neighbour, whatever address it gives. */
  readonly pointToPoint: boolean;
  /** The address of the neighbour that a next hop without one means. */
  readonly defaultAddress?: string;
  readonly overruns: number;
  /** An empty address is the link's configured neighbour. */
  exit(address: string): Exit | undefined;
  /** Where the link's own control packets go, if not with the rest. */
  control?(address: string): Exit | undefined;
  /** On a LAN of MPLS-in-UDP: the remote addresses, and the one of the far end that has an address. */
  readonly farEnds?: readonly string[];
  farEndAt?(address: string): string | undefined;
  /** The addresses of the next hops, the host's interface or the ports in use may have changed. */
  update?(addresses: readonly string[]): void;
  neighbors?(): { address: string; mac: string | undefined }[];
  close(): void;
}

/** The spans have `HEADROOM` before them. */
export interface CarrierOwner {
  readonly name: string;
  readonly enabled: boolean;
  readonly refused: SendRefusal;
  /** On a LAN of MPLS-in-UDP, `farEnd` is the sender's remote address. */
  receiveLabelled(packet: ByteSpan, farEnd?: string): void;
  /** A copy of an IP packet that the host's own stack has too. */
  receiveUnlabelled(packet: ByteSpan): void;
  receiveFromHost(packet: ByteSpan): void;
  receiveFromStranger(): void;
  /** The fault or an exit has changed. */
  refresh(): void;
}
