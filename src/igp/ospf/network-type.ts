import type { AdvertisedLinks, NetworkType } from '../network-type.js';
import type { Elected } from './election.js';
import type { Lsa } from './lsa.js';
import type { Neighbor, NeighborRules } from './neighbor.js';
import type { Ballot, OspfHello } from './packet.js';
import type { LanMember, TransitNetwork } from './version.js';

/** The rows of table 19 in RFC 2328 §13.5 that depend on the network type. */
export type OspfArrival = 'newer' | 'implied-acknowledgement';

/** The states of RFC 2328 §9.1 that an interface can have while it is up. */
export type NetworkState = 'point-to-point' | 'waiting' | 'dr-other' | 'bdr' | 'dr';

/** What an operator is shown of a LAN's election. */
export interface Election {
  readonly elected: Elected<LanMember>;
  /** The seconds until the state Waiting ends. */
  readonly waitTime: number | undefined;
  /** Whom a neighbour takes to be elected, as far as we know those routers. */
  viewOf(neighbor: Neighbor): Elected<LanMember>;
}

/** What RFC 2328 says in one way of point-to-point networks, and in another of broadcast ones. */
export interface OspfNetworkType extends NetworkType, NeighborRules {
  readonly state: NetworkState;
  /** What our hellos say of the designated router (§9.5). */
  readonly ballot: Ballot;
  /** Whether our router-LSA has the subnet as a stub network (§12.4.1). */
  readonly advertisesSubnet: boolean;
  readonly transit?: TransitNetwork;
  /** On a LAN. */
  readonly election?: Election;
  /** Why we can have no neighbour on it. */
  readonly obstacle?: string;
  /** Why the neighbours that hear us are not adjacent. */
  readonly delay?: string;
  start(): void;
  /** Before the neighbours are forgotten. It may be started again. */
  stop(): void;
  /** Our priority may have changed, or a router is kept in office no longer. */
  reconsider(): void;
  /** Before a hello is taken. It may reject it, or end another adjacency. */
  admit(sender: LanMember, hello: OspfHello): void;
  /** §10.5, after the neighbour's state has followed the hello. */
  heard(neighbor: Neighbor): void;
  /** The neighbour has changed its state. */
  moved(neighbor: Neighbor): void;
  /** §13.3, steps 2 to 5: gets an LSA to those that lack it. `from` sent it, maybe on another interface. */
  flood(lsa: Lsa, lacking: readonly Neighbor[], from: Neighbor | undefined): void;
  /** §13.5. */
  acknowledge(lsa: Buffer, from: Neighbor, arrival: OspfArrival): void;
  /** What our router-LSA says of the interface (§12.4.1), and where our own paths start. */
  links(): AdvertisedLinks;
}
