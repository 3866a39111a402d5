/** A route, and whose shortest paths it is taken from. */
import type { Family } from '../../common/address.js';
import { union, type Edge, type PrefixReport, type ShortestPaths, type Spf, type Vertex } from '../topology/index.js';

/** A router that advertises a prefix, in one scope. */
export type Originator = PrefixReport;

/** The shortest paths to one originator, in one scope. */
export interface RibRoute {
  readonly origin: Originator;
  readonly spf: Spf;
  readonly tree: ShortestPaths;
  /** Where they end: at the originator, or at the router of an OSPF forwarding address. */
  readonly end: Vertex;
  readonly hops: readonly Edge[];
  /** With the advertised metric. */
  readonly cost: number;
  /** RFC 2328 §16.4.1: an external route whose way out is reached within an area other than the backbone. */
  readonly exitsNearby: boolean;
}

/** Whose routes are wanted, and under which assumption. */
export type Viewpoint = (spf: Spf) => ShortestPaths;

/** Ours as the other routers expect them, who do not know which of our links are down. */
export const AGREED: Viewpoint = (spf) => spf.agreed;
export const CURRENT: Viewpoint = (spf) => spf.current;

const BY_FAMILY: Record<Family, Viewpoint> = { 4: (spf) => spf.currentFor(4), 6: (spf) => spf.currentFor(6) };
export const currentFor = (family: Family): Viewpoint => BY_FAMILY[family];

export function seenFrom(router: Vertex): Viewpoint {
  return (spf) => spf.from(router);
}

export function hopsOf(routes: readonly RibRoute[]): readonly Edge[] {
  let all: readonly Edge[] = [];
  for (const { hops } of routes) all = union(all, hops);
  return all;
}
