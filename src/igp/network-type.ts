import type { TopologyLink } from '../sr/topology/types.js';

/** Each under the name of its far end. */
export type AdvertisedLinks = readonly (readonly [farEnd: string, link: TopologyLink])[];

/**
 * All that differs between a point-to-point link and a network of several routers. An interface has one, and nothing
 * else may assume how many neighbours there are. isis/ and ospf/ each add what their protocol needs.
 */
export interface NetworkType {
  /** Several routers may share it, and one of them speaks for it. */
  readonly isLan: boolean;
  /** What is amiss with the network as a whole, which explains more than what is amiss with one neighbour. */
  readonly symptom?: string;
  /**
   * Names a neighbour's place, uniquely in the process. BFD sessions, and the LSA or the room in an LSP that a link
   * has, go with the place. A point-to-point link has one, whoever is there.
   */
  farEnd(neighborId: string): string;
}
