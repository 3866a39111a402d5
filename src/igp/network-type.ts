import type { TopologyLink } from '../sr/topology/types.js';

export interface OwnLink extends TopologyLink {
  /** RFC 5307 §1.1: in IS-IS, what names a link that has attributes and no IPv4 addresses of its own. */
  readonly ids?: readonly [local: number, remote: number];
}

/** Each under the name of its far end. */
export type AdvertisedLinks = readonly (readonly [farEnd: string, link: OwnLink])[];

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
