/** What the forwarding plane offers to the other services of its node. */
import type { Label } from '../../common/units.js';
import type { NextHop } from '../../sr/fib.js';
import type { ByteSpan } from '../io/socket.js';

export const FORWARDING_DROP_REASONS = [
  'not-a-neighbor',
  'link-disabled',
  'truncated',
  'stack-too-deep',
  'unknown-label',
  'reserved-label',
  'ttl-expired',
  'no-next-hop',
  'no-path',
  'lookup-loop',
  'bad-payload',
  'no-route',
  'no-listener',
  'too-big',
  'send-failed',
  'overrun',
  'link-cut',
  'link-loss',
  'delay-queue-full',
] as const;

export type MplsDropReason = (typeof FORWARDING_DROP_REASONS)[number];

/** A packet that ends here. The span is what lies below the labels. One object serves every packet. */
export interface Delivery extends ByteSpan {
  /** Empty for a packet that this node sent to itself. */
  readonly interface: string;
  /** On a LAN of MPLS-in-UDP, the sender's remote address. Otherwise empty. */
  readonly farEnd: string;
  /** The label stack as it was received: `depth` entries from `stackOffset`. None after a penultimate hop's pop. */
  readonly stackOffset: number;
  readonly depth: number;
}

/** Each returns true if the packet was its own. Otherwise the next listener is asked, and then it takes its course. */
export interface PacketListener {
  /** The top label's TTL ran out. No label has been looked up. */
  ttlExpired?(packet: Delivery): boolean;
  /** A Router Alert has come to the top of a packet from a link. The labels below it have not been looked up. */
  routerAlert?(packet: Delivery): boolean;
  /** Every label ended here, above an IP packet for any address. Its length has been checked against its header. */
  ip?(packet: Delivery): boolean;
  /** Every label ended here, down to a GAL (RFC 5586). The span starts after the associated channel header. */
  channel?(type: number, packet: Delivery): boolean;
}

export type Via =
  /** A path of the table, alive or not. */
  | { readonly path: string }
  /** Whichever path carries a tunnel's or a policy's traffic. */
  | { readonly steering: string }
  /** The FEC of exactly this prefix. */
  | { readonly prefix: string }
  /** Labels to look up in this node's own table or, with an interface, to send on it as they are. */
  | NextHop;

/** Keep one and change its fields, to send without allocating. */
export interface Departure extends ByteSpan {
  /** Picks among equal next hops and gives the entropy labels: the same number always gives the same stack. */
  readonly flow: number;
  /** Of the top label; 255 if left out. Every label takes the TTL of the one popped above it (RFC 3443 §3.1). */
  readonly ttl?: number;
  /** Labels to put below those of the way, such as a reverse segment list. */
  readonly inner?: readonly Label[];
  /** If set, a GAL and an associated channel header of this type go before the payload, which is otherwise IP. */
  readonly channel?: number;
}

/** Where a packet would go. */
export interface GatewayResolution {
  readonly interface: string;
  readonly address?: string;
  /** Top first, with the entropy labels' values. */
  readonly labels: readonly Label[];
}

export interface Forwarding {
  /** Returns the function that removes the listener. */
  listen(listener: PacketListener): () => void;
  /** Returns why the packet was dropped, if it was. Listeners may call it. */
  originate(via: Via, packet: Departure): MplsDropReason | undefined;
  resolve(via: Via, flow: number): GatewayResolution | undefined;
  /** Sends to the neighbour under a lone GAL, even while the link is not alive. False if it is disabled or missing. */
  sendOnLink(
    name: string,
    channel: number,
    bytes: Uint8Array,
    offset?: number,
    length?: number,
    farEnd?: string,
  ): boolean;
  /** The remote addresses of an MPLS-in-UDP link. On a LAN, `sendOnLink` needs one. */
  farEndsOf(name: string): readonly string[];
  /**
   * A monitor's verdict. A monitored path is not alive until this says so; say false when the monitor is deleted.
   * Traffic moves before it returns.
   */
  setPathAlive(path: string, alive: boolean): void;
  /**
   * A BFD session's verdict on a link or, on Ethernet and on a LAN, on the neighbour at `address`. It is alive
   * once each false is matched by a true, so say true when a failed session is deleted. Backups take over with the next packet.
   */
  setLinkAlive(name: string, alive: boolean, address?: string): void;
}

/** The peers of a service that sends or takes packets under labels. */
export interface WithForwarding {
  readonly mpls: Forwarding;
}
