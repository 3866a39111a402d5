import type { AdvertisedLinks, NetworkType } from '../network-type.js';
import type { Lsa } from './lsa.js';
import type { Neighbor, NeighborRules } from './neighbor.js';
import type { Ballot, OspfHello } from './packet.js';
import type { TransitNetwork } from './version.js';

/** The rows of table 19 in RFC 2328 §13.5 that depend on the network type. */
export type OspfArrival = 'newer' | 'implied-acknowledgement';

/** What RFC 2328 says in one way of point-to-point networks, and in another of broadcast ones. */
export interface OspfNetworkType extends NetworkType, NeighborRules {
  /** What our hellos say of the designated router (§9.5). */
  readonly ballot: Ballot;
  /** Whether our router-LSA has the subnet as a stub network (§12.4.1). */
  readonly advertisesSubnet: boolean;
  readonly transit?: TransitNetwork;
  /** Before a hello is taken from a router that is no neighbour yet. It may reject it, or end another adjacency. */
  admit(routerId: string): void;
  /** §10.5, before the neighbour's state follows the hello. */
  heard(neighbor: Neighbor, hello: OspfHello): void;
  /** The neighbour has changed its state. */
  moved(neighbor: Neighbor): void;
  /** §13.3, steps 2 to 5: gets an LSA to those that lack it. `from` sent it, maybe on another interface. */
  flood(lsa: Lsa, lacking: readonly Neighbor[], from: Neighbor | undefined): void;
  /** §13.5. */
  acknowledge(lsa: Buffer, from: Neighbor, arrival: OspfArrival): void;
  /** What our router-LSA says of the interface (§12.4.1), and where our own paths start. */
  links(): AdvertisedLinks;
}
