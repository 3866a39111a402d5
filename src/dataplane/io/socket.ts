/** Sockets as a service sees them. */

/** A jumbo frame. A larger packet is delivered with no bytes, so that it is counted with the truncated ones. */
export const LARGEST_PACKET = 9216;
/** The bytes before a received packet that its receiver may write to, to put headers on it without a copy. */
export const HEADROOM = 384;

/** Bytes that belong to someone else, and are valid only until the present call returns. */
export interface ByteSpan {
  readonly bytes: Buffer;
  readonly offset: number;
  readonly length: number;
}

/** A received payload. One object serves every packet, so copy what you keep. A raw IPv4 packet has its IP header. */
export interface Packet extends ByteSpan {
  /** It was larger than `LARGEST_PACKET`. */
  readonly truncated: boolean;
  /** The TTL or hop limit; -1 on Ethernet. */
  readonly ttl: number;
  readonly ifindex: number;
  readonly sourcePort: number;
  /** Where in `bytes` the sender's address is: 4, 16 or, on Ethernet, 6 bytes. */
  readonly sourceOffset: number;
  /** The same for an IP packet's destination. */
  readonly destinationOffset: number;
  sourceIs(address: Uint8Array): boolean;
  destinationIs(address: Uint8Array): boolean;
  /** These two allocate. Addresses have no zone; a MAC address is in lower case, with colons. */
  source(): string;
  destination(): string;
}

/** A classic BPF instruction. */
export type FilterStep = readonly [code: number, ifTrue: number, ifFalse: number, operand: number];

interface CommonSpec {
  /** Receive and send on this host interface only. */
  readonly interface?: string;
  /** Groups to join on `interface`: IP addresses or, on Ethernet, MAC addresses. Our own packets do not come back. */
  readonly multicast?: readonly string[];
  readonly filter?: readonly FilterStep[];
}

interface IpOptions extends CommonSpec {
  /** The address to bind, which gives the family: `0.0.0.0` or `::` for any. A link-local one needs `interface`. */
  readonly address: string;
  /** For what is sent. Cheaper here than on each destination. */
  readonly ttl?: number;
  readonly tos?: number;
  /** With false, a packet beyond the path's MTU is refused, and no router may fragment one. */
  readonly fragment?: boolean;
}

export interface UdpSpec extends IpOptions {
  readonly kind: 'udp';
  /** A port, 0 for any, or a range in which to find a free one. */
  readonly port: number | readonly [first: number, last: number];
  /** SO_REUSEADDR: lets a bind to one address stand beside another program's bind to any. */
  readonly reuseAddress?: boolean;
}

/** Needs CAP_NET_RAW. With protocol 255 the sender writes the IP header too. */
export interface RawIpSpec extends IpOptions {
  readonly kind: 'ip';
  readonly protocol: number;
}

/** Needs CAP_NET_RAW. Payloads come and go without the Ethernet header; frames for other hosts are not delivered. */
export interface EthernetSpec extends CommonSpec {
  readonly kind: 'ethernet';
  readonly interface: string;
  /** The EtherType, or 4 for 802.2 frames, whose payload starts with the LLC header. */
  readonly protocol: number;
}

/** A TUN device that exists already. Whole IP packets come and go, with no addresses around them. */
export interface TunSpec {
  readonly kind: 'tun';
  readonly interface: string;
}

export type SocketSpec = UdpSpec | RawIpSpec | EthernetSpec | TunSpec;

export interface SocketListener {
  /** Without it the socket only sends. */
  receive?(packet: Packet): void;
  /** `fault` has changed. Never called from within `open`: read `fault` after it. */
  statusChanged?(fault: string | undefined): void;
  /** Packets may wait up to 1 ms so that a busy thread reads many at once, which halves their cost. */
  readonly patient?: boolean;
}

export type SendRefusal = (reason: 'too-big' | 'send-failed') => void;

export interface DestinationSpec {
  /** An IP address or, on Ethernet, a MAC address. For a TUN device it only names the destination in a fault. */
  readonly address: string;
  readonly port?: number;
  /** On Ethernet, an EtherType other than the socket's. */
  readonly protocol?: number;
  /** For a socket that is bound to any address. */
  readonly source?: string;
  /** The outgoing interface, and the zone of a link-local address. */
  readonly ifindex?: number;
  readonly ttl?: number;
  readonly tos?: number;
  /** Told of each packet that could not be sent. It may count, and must not send. */
  readonly refused?: SendRefusal;
  /** `fault` has changed. */
  statusChanged?(fault: string | undefined): void;
}

/** Made once and used for many packets. It needs no closing, and outlives a fault of its socket. */
export interface SocketDestination {
  /** Copies the bytes; they leave in one system call with the rest of the batch. Dropped while the socket has a fault. */
  send(bytes: Uint8Array, offset?: number, length?: number): void;
  /** Why the last packet could not be sent. */
  readonly fault: string | undefined;
}

/** One object for packets to ever other places, so that answering them allocates nothing. */
export interface MovingDestination extends SocketDestination {
  /** To the IP address at `offset`, of the socket's family. */
  moveTo(bytes: Buffer, offset: number, port: number): void;
}

export interface Socket {
  /** Why it is not open, in words for the user. It is tried again every second, and when the host's interfaces change. */
  readonly fault: string | undefined;
  /** The bound UDP port. */
  readonly port: number;
  /** Packets that found the receive buffer full since it was last opened. Asking costs a system call. */
  readonly overruns: number;
  to(destination: DestinationSpec): SocketDestination;
  /** For a UDP socket. */
  toAny(refused: SendRefusal): MovingDestination;
  close(): void;
}

export interface HostInterface {
  readonly index: number;
  /** Up, and with a carrier. */
  readonly running: boolean;
  readonly mtu: number;
  readonly mac: string | undefined;
  /** As `address/length`, link-local ones too. */
  readonly addresses: readonly string[];
  /** Those of them that have not passed duplicate address detection (RFC 4862 §5.4), if there are any. */
  readonly tentative?: readonly string[];
}

export interface Sockets {
  /** Never throws for the state of the host: see `Socket.fault`. */
  open(spec: SocketSpec, listener?: SocketListener): Socket;
  /** The host's index of an interface, or 0 if it has none of that name. */
  ifindexOf(name: string): number;
  hostInterface(name: string): HostInterface | undefined;
  /** Hears the name of each interface of the host that comes, goes or changes, for as long as the node runs. */
  onHostChange(listener: (name: string) => void): void;
}
