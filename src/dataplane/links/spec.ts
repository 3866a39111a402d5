/** MPLS-in-UDP (RFC 7510). Two links between the same addresses differ in their ports. */
export interface UdpLinkSpec {
  readonly kind: 'udp';
  readonly localAddress: string;
  readonly localPort: number;
  readonly remoteAddress: string;
  readonly remotePort: number;
  /** How many source ports carry the flows' entropy; 1 if left out. */
  readonly sourcePorts?: number;
  readonly dscp?: number;
  /** Whether a packet beyond the path's MTU is fragmented, or else dropped. */
  readonly fragment?: boolean;
}

/** MPLS on the host's interface of the same name. Next hops may name more neighbours than the one given here. */
export interface EthernetLinkSpec {
  readonly kind: 'ethernet';
  readonly neighborMac?: string;
  /** Its MAC address is learned by ARP or neighbour discovery. */
  readonly neighborAddress?: string;
}

/** The host's TUN device of the same name. It carries IP packets to and from the host, and has no neighbour. */
export interface TunLinkSpec {
  readonly kind: 'tun';
  /** Prefixes whose packets go to the host, besides those for the device's addresses. */
  readonly deliver: readonly string[];
}

export type LinkSpec = UdpLinkSpec | EthernetLinkSpec | TunLinkSpec;
