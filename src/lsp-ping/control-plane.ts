/** What LSP ping asks of its node, and the packets that it takes and gives. */
import type { Label } from '../common/units.js';
import type { NextHop } from '../sr/fib.js';
import type { DownstreamMapping } from './downstream.js';
import type { AdjacencyFec, Fec, FecProtocol } from './fec.js';
import type { Tunnel } from './return-path.js';
import type { SegmentSubTlv } from './segment.js';

export interface KnownPrefixSid {
  /** In this node's SRGB. */
  readonly label: Label;
  /** The segment ends at this node. */
  readonly local: boolean;
  /** Its neighbours were told to pop the label. */
  readonly php: boolean;
}

/** One way on for a label. The mapping's labels take its place: Implicit Null for a pop. */
export type Downstream = Omit<DownstreamMapping, 'fecChanges'>;

export interface ResponderView {
  /** Undefined if the label has no entry, and `ends-here` if it is popped so that the next one is looked at. */
  switching(label: Label): readonly Downstream[] | 'ends-here' | undefined;
  /** Of a prefix's SIDs in several algorithms, the one that fits the label that was `received`. */
  prefixSid(prefix: string, protocol: FecProtocol, received?: Label): KnownPrefixSid | undefined;
  /** Whether the adjacency is known, leads to this node and, unless it is a parallel one, to this interface. */
  receives(adjacency: AdjacencyFec, interfaceName: string): boolean;
  runs(protocol: FecProtocol, interfaceName: string): boolean;
  addressesOf(interfaceName: string): readonly string[];
  /** The stack, as this node's own table reads it, that takes a packet along these segments. */
  labelsFor(parts: readonly (Fec | SegmentSubTlv)[]): readonly Label[] | undefined;
  /** Whether this node can put such headers on a packet. */
  canImpose(tunnel: Tunnel): boolean;
}

/** An echo request or reply that has come in. */
export interface Datagram {
  readonly message: Uint8Array;
  readonly source: string;
  readonly sourcePort: number;
  readonly destination: string;
  /** Empty if it came over IP. */
  readonly interface: string;
  /** The label stack entries as they arrived, top first. */
  readonly stack: readonly number[];
}

export const cameOverIp = (arrival: Pick<Datagram, 'interface'>): boolean => arrival.interface === '';

/** An echo reply that is to go out. */
export interface Response {
  readonly message: Uint8Array;
  readonly destination: string;
  readonly destinationPort: number;
  /** IP routing if undefined. */
  readonly tunnel: Tunnel | undefined;
  /** For a tunnel: that of the BFD session, if there is one, so that a reply tests the way its packets take. */
  readonly flow: number;
  /** Its top three bits are also the traffic class of the labels. */
  readonly tos: number | undefined;
  /** The egress session whose discriminator the reply should carry. */
  readonly session: number | undefined;
}

/** How echo requests, and the BFD packets that they set up, leave the ingress. The same route gives the same stack. */
export interface EchoRoute {
  /** A path of the forwarding table, one next hop, or SRv6 SIDs. */
  readonly via:
    { readonly path: string } | NextHop | { readonly sids: readonly string[]; readonly bestEffort?: boolean };
  /** Gives the entropy labels and the choice among equal next hops. */
  readonly flow: number;
  readonly source: string;
  /** In 127/8, so that no node forwards what falls out of a broken path (RFC 8029 §2.1). On SRv6, the endpoint. */
  readonly destination: string;
}
