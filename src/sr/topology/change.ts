/** How a change of the topology reaches just those who have read what it touches. */
import type { Edge, Vertex } from './elements.js';
import type { TopologyLink } from './types.js';

/** What one update did to the graph. */
export class GraphChange {
  /** All that was computed from the graph is void, and the members below may lack something. */
  isBroad = false;
  /** Those that have other edges now, either way. New ones and those that are gone are among them. */
  readonly relinked = new Set<Vertex>();
  /** The names that may stand for another vertex. */
  readonly names: string[] = [];
  /** The edges that stayed and have another `te`, each with the link that it had. */
  readonly retuned = new Map<Edge, TopologyLink>();
  /** The flexible algorithms that have another definition, or other routers. */
  readonly algorithms = new Set<number>();
}

/** Hears what is read of the graph, besides this node's own links and the attributes of vertices. */
export interface TopologyReader {
  name(name: string): void;
  linksOf(vertex: Vertex): void;
  /** Our distance and our first hops to it, on the shortest paths or on the trees. */
  routeTo(vertex: Vertex): void;
  /** The `Spf`s of a flexible algorithm. */
  algorithm(algorithm: number): void;
  /** All links of an algorithm's graphs, with their costs and the SRLGs that repairs go by, but no other attributes. */
  costsIn(algorithm: number): void;
  everything(): void;
  /** A long computation has done a step. If this throws, the computation goes on when it is next asked for. */
  pause(): void;
}

const ignore = (): void => undefined;
export const NO_READER: TopologyReader = {
  name: ignore,
  linksOf: ignore,
  routeTo: ignore,
  algorithm: ignore,
  costsIn: ignore,
  everything: ignore,
  pause: ignore,
};

/** How many vertices a computation takes, in a few milliseconds, between two pauses. */
export const VERTICES_A_STEP = 4096;
