/** The links of one scope in typed arrays, and Dijkstra's algorithm over them in either direction. */
import type { LearnedRouter } from '../../igp/index.js';
import { Heap } from '../../sr/topology/heap.js';

/** A router or a LAN. It is the same object in all scopes of its source. */
export interface DomainRouter {
  /** In `RoutingDomain.routers`. */
  readonly index: number;
  readonly id: string;
  readonly name: string;
  /** What the first scope says in which it has an SRGB, or else the first scope. */
  readonly report: LearnedRouter;
  readonly places: readonly GraphPlace[];
}

/** A router or a LAN in one graph. */
export interface GraphPlace {
  readonly graph: ScopeGraph;
  readonly vertex: number;
  readonly router: DomainRouter;
  readonly report: LearnedRouter;
}

/** One direction of a link that passed the two-way check. */
export interface GraphEdge {
  /** In its graph's `edges`, and in a `EdgeMetrics`. */
  readonly index: number;
  readonly from: GraphPlace;
  readonly to: GraphPlace;
  readonly link: LearnedRouter['links'][number];
}

/** By edge. Infinity takes the edge out. */
export type EdgeMetrics = Float64Array;

/** Where a search begins, and at which cost. */
export interface SearchSeed {
  readonly vertex: number;
  readonly cost: number;
}

/** The result of a search, by vertex. */
export interface Distances {
  /** Infinity if there is no path. */
  readonly distance: Float64Array;
  /** The same for a path that goes on beyond the vertex, which an overloaded router allows only as a seed. */
  readonly through: Float64Array;
  /** When the search came to it. Over links of metric 0, this tells the way onward from the way back. */
  readonly turn: Int32Array;
}

/** The edges at one end of each vertex: those of vertex v are at `first[v]` up to `first[v + 1]`. */
interface Incidence {
  readonly first: Int32Array;
  readonly edge: Int32Array;
  readonly far: Int32Array;
}

/** The routers of one scope and topology among which LSPs or LSAs are flooded. Level 1 has one for each area. */
export class ScopeGraph {
  readonly places: GraphPlace[] = [];
  readonly edges: GraphEdge[] = [];
  out = incidenceOf(0, [], 'from');
  into = this.out;
  private overloaded = new Uint8Array();

  constructor(
    /** In `RoutingDomain.graphs`. */
    readonly index: number,
    /** The scope's. */
    readonly name: string,
    /** What the graphs of a level's two topologies share. Its routers hear the same SIDs. */
    readonly flooding: FloodedRegion,
  ) {}

  /** Call it once, when all places and edges are there. */
  seal(): void {
    this.out = incidenceOf(this.places.length, this.edges, 'from');
    this.into = incidenceOf(this.places.length, this.edges, 'to');
    this.overloaded = Uint8Array.from(this.places, ({ report }) => Number(report.overload === true));
  }

  edgesFrom(vertex: number): GraphEdge[] {
    return this.edgesAt(this.out, vertex);
  }

  edgesInto(vertex: number): GraphEdge[] {
    return this.edgesAt(this.into, vertex);
  }

  /** From each vertex to the nearest seed. */
  distancesTo(seeds: readonly SearchSeed[], metrics: EdgeMetrics): Distances {
    return this.search(this.into, seeds, metrics);
  }

  /** From one vertex to all others. */
  distancesFrom(vertex: number, metrics: EdgeMetrics): Distances {
    return this.search(this.out, [{ vertex, cost: 0 }], metrics);
  }

  private edgesAt({ first, edge }: Incidence, vertex: number): GraphEdge[] {
    const edges: GraphEdge[] = [];
    for (let at = first[vertex]!; at < first[vertex + 1]!; at++) edges.push(this.edges[edge[at]!]!);
    return edges;
  }

  private search({ first, edge, far }: Incidence, seeds: readonly SearchSeed[], metrics: EdgeMetrics): Distances {
    const { overloaded } = this;
    const distance = new Float64Array(overloaded.length).fill(Infinity);
    const through = distance.slice();
    const turn = new Int32Array(overloaded.length);
    const queue = new Heap<number>();
    for (const { vertex, cost } of seeds) {
      if (cost >= distance[vertex]!) continue;
      distance[vertex] = through[vertex] = cost;
      queue.push(cost, vertex);
    }
    for (let vertex, turns = 0; (vertex = queue.pop()) !== undefined;) {
      if (turn[vertex] !== 0) continue;
      turn[vertex] = ++turns;
      const here = through[vertex]!;
      for (let at = first[vertex]!, end = first[vertex + 1]!; at < end; at++) {
        const next = far[at]!;
        const offer = here + metrics[edge[at]!]!;
        if (offer >= distance[next]!) continue;
        distance[next] = offer;
        if (overloaded[next] === 1) continue;
        through[next] = offer;
        queue.push(offer, next);
      }
    }
    return { distance, through, turn };
  }
}

export interface FloodedRegion {
  /** The level or area, whatever the topology. */
  readonly name: string;
  readonly partial: boolean;
}

function incidenceOf(vertices: number, edges: readonly GraphEdge[], near: 'from' | 'to'): Incidence {
  const first = new Int32Array(vertices + 1);
  for (const each of edges) first[each[near].vertex + 1]!++;
  for (let vertex = 0; vertex < vertices; vertex++) first[vertex + 1]! += first[vertex]!;
  const [free, edge, far] = [first.slice(), new Int32Array(edges.length), new Int32Array(edges.length)];
  for (const each of edges) {
    const at = free[each[near].vertex]!++;
    edge[at] = each.index;
    far[at] = (near === 'from' ? each.to : each.from).vertex;
  }
  return { first, edge, far };
}
