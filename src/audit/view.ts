/** All that the rules know of a network. They judge alike what was learned, captured or put together from files. */
import type { LearnedRouter, SharedId } from '../igp/index.js';
import type { SidDatabase } from '../sr/sids/database.js';
import type { Protocol } from '../sr/topology/types.js';

/** An IS-IS level or an OSPF area, named as in `TopologySource`. */
export interface ViewScope {
  readonly name: string;
  /**
   * The routers and LANs that live, by the id that links name. A router that has not changed is the same object in the
   * next view. This node is here as others see it, with its prefixes and SIDs, and has `local` set.
   */
  readonly routers: ReadonlyMap<string, LearnedRouter>;
  /** Some of its routers or links are known to be missing, so what is absent proves nothing. */
  readonly partial?: boolean;
}

/** One IGP instance, or the static topology. */
export interface ViewSource {
  /** For people, and unique in its view. */
  readonly name: string;
  readonly protocol: Protocol;
  readonly via: 'igp' | 'static' | 'bgp-ls' | 'capture' | 'configuration';
  readonly scopes: readonly ViewScope[];
  readonly sharedIds?: readonly SharedId[];
}

export interface NetworkView {
  readonly sources: readonly ViewSource[];
  /** The bindings of all routers: `sidsOf(sources)`, or a node's own database. */
  readonly sids: Pick<SidDatabase, 'resolve' | 'bindings'>;
  /** Why no all-clear can be given, each reason in a sentence. */
  readonly blind: readonly string[];
  /** What cannot be seen from here by design, such as another area. */
  readonly unseen: readonly string[];
  /** What is amiss with the files that it was read from. */
  readonly warnings?: readonly string[];
  /** How many of the SIDs in `sids` no router of the sources has, such as the mappings that a node keeps to itself. */
  readonly unadvertised?: number;
}

/** What people call a router. */
export const nameOf = (id: string, router: LearnedRouter | undefined): string =>
  router?.name ?? router?.systemId ?? router?.routerId ?? id;
