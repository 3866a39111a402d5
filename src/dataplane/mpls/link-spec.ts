/** MPLS-in-UDP (RFC 7510). Two links between the same addresses differ in their ports. */
export interface UdpLinkSpec {
  readonly kind: 'udp';
  readonly localAddress: string;
  readonly localPort: number;
  readonly remoteAddress: string;
  readonly remotePort: number;
}

/** MPLS on the host's interface of the same name. Next hops may name more neighbours than the one given here. */
export interface EthernetLinkSpec {
  readonly kind: 'ethernet';
  readonly neighborMac?: string;
  /** Its MAC address is learned by ARP or neighbour discovery. */
  readonly neighborAddress?: string;
}

export type LinkSpec = UdpLinkSpec | EthernetLinkSpec;
