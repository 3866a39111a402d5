interface UdpSettings {
  readonly localAddress: string;
  readonly localPort: number;
  /** How many source ports carry the flows' entropy; 1 if left out. */
  readonly sourcePorts?: number;
  readonly dscp?: number;
  /** Whether a packet beyond the path's MTU is fragmented, or else dropped. */
  readonly fragment?: boolean;
}

export interface FarEnd {
  readonly remoteAddress: string;
  readonly remotePort: number;
}

/** MPLS-in-UDP (RFC 7510). Two links between the same addresses differ in their ports. */
export interface UdpLinkSpec extends UdpSettings, FarEnd {
  readonly kind: 'udp';
}

/** A LAN that is a full mesh of MPLS-in-UDP. A next hop names a far end by one of its `addresses`, or its remote address. */
export interface UdpLanSpec extends UdpSettings {
  readonly kind: 'udp-lan';
  readonly farEnds: readonly (FarEnd & { readonly addresses: readonly string[] })[];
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

export type LinkSpec = UdpLinkSpec | UdpLanSpec | EthernetLinkSpec | TunLinkSpec;

export const isUdp = (link: LinkSpec | undefined): link is UdpLinkSpec | UdpLanSpec =>
  link?.kind === 'udp' || link?.kind === 'udp-lan';

export const farEndsOf = (link: UdpLinkSpec | UdpLanSpec): readonly (FarEnd & { addresses?: readonly string[] })[] =>
  link.kind === 'udp' ? [link] : link.farEnds;

export const farEndAt = ({ farEnds }: UdpLanSpec, address: string): FarEnd | undefined =>
  farEnds.find(({ remoteAddress, addresses }) => remoteAddress === address || addresses.includes(address));
