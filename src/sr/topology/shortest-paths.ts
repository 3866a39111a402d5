/** Dijkstra's algorithm, with every equal-cost first hop. */
import type { Edge, Vertex } from './graph.js';
import { Heap } from './heap.js';
import type { SpfGraph } from './spf-graph.js';

const NO_HOPS: readonly Edge[] = [];

export interface SearchOptions {
  /** Only these edges are followed. */
  readonly usable?: (edge: Edge) => boolean;
  /** A first hop across a LAN is the edge from the LAN to the next router, and not the one into the LAN. */
  readonly crossLans?: boolean;
}

export class ShortestPaths {
  private readonly distances: Float64Array;
  /** Vertices with the same first hops share one array. */
  private readonly hops: (readonly Edge[])[];
  readonly usable: (edge: Edge) => boolean;
  private readonly crossLans: boolean;

  /** No path passes through an overloaded router. */
  constructor(
    readonly graph: SpfGraph,
    readonly root: Vertex,
    { usable = () => true, crossLans = false }: SearchOptions = {},
  ) {
    this.usable = usable;
    this.crossLans = crossLans;
    this.distances = new Float64Array(graph.all.vertices.length).fill(Infinity);
    this.hops = new Array<readonly Edge[]>(graph.all.vertices.length).fill(NO_HOPS);
    this.distances[root.index] = 0;
    const done = new Uint8Array(graph.all.vertices.length);
    const queue = new Heap<Vertex>();
    for (let vertex: Vertex | undefined = root; vertex; vertex = queue.pop()) {
      if (done[vertex.index]) continue;
      done[vertex.index] = 1;
      if (!this.passesThrough(vertex)) continue;
      for (const edge of graph.edgesFrom(vertex)) {
        if (!done[edge.to.index] && usable(edge)) this.relax(edge, queue);
      }
    }
  }

  /** Infinity if there is no path. */
  distance(vertex: Vertex): number {
    return this.distances[vertex.index] ?? Infinity;
  }

  reaches(vertex: Vertex): boolean {
    return this.distance(vertex) < Infinity;
  }

  firstHops(vertex: Vertex): readonly Edge[] {
    return this.hops[vertex.index] ?? NO_HOPS;
  }

  lastHops(vertex: Vertex): Edge[] {
    const distance = this.distance(vertex);
    if (vertex === this.root || distance === Infinity) return [];
    return this.graph
      .edgesTo(vertex)
      .filter(
        (edge) =>
          this.distance(edge.from) + edge.metric === distance && this.passesThrough(edge.from) && this.usable(edge),
      );
  }

  /** The edges of one shortest path, in order. */
  pathTo(vertex: Vertex): Edge[] {
    const path: Edge[] = [];
    // Links of metric 0 can form a circle, so the walk back remembers where it has been.
    const seen = new Set([vertex]);
    for (let at = vertex; ;) {
      const edge = this.lastHops(at).find((last) => !seen.has(last.from));
      if (!edge) return at === this.root ? path.reverse() : [];
      path.push(edge);
      at = edge.from;
      seen.add(at);
    }
  }

  /** Every vertex that forwards on some shortest path to one of `ends`, the root included. */
  forwardersTo(ends: readonly Vertex[]): Set<Vertex> {
    const forwarders = new Set(ends.flatMap((end) => this.lastHops(end)).map((edge) => edge.from));
    for (const vertex of forwarders) {
      for (const edge of this.lastHops(vertex)) forwarders.add(edge.from);
    }
    return forwarders;
  }

  private passesThrough(vertex: Vertex): boolean {
    return vertex === this.root || !this.graph.isOverloaded(vertex);
  }

  private hopsThrough(edge: Edge): readonly Edge[] {
    const { from } = edge;
    if (from === this.root) return [edge];
    const hops = this.firstHops(from);
    return this.crossLans && from.attributes.pseudonode ? hops.map((hop) => (hop.to === from ? edge : hop)) : hops;
  }

  private relax(edge: Edge, queue: Heap<Vertex>): void {
    const { from, to } = edge;
    const distance = this.distance(from) + edge.metric;
    const known = this.distance(to);
    if (distance > known) return;
    const hops = this.hopsThrough(edge);
    if (distance === known) {
      this.hops[to.index] = union(this.firstHops(to), hops);
      return;
    }
    this.distances[to.index] = distance;
    this.hops[to.index] = hops;
    // RFC 2328 §16.1: a LAN goes before routers at the same distance, or their paths across it would be missed.
    queue.push(2 * distance + (to.attributes.pseudonode ? 0 : 1), to);
  }
}

/** The distance from every vertex to `target`, by index. Overload is ignored, so no real path is shorter. */
export function distancesTo(graph: SpfGraph, target: Vertex): Float64Array {
  const distances = new Float64Array(graph.all.vertices.length).fill(Infinity);
  const queue = new Heap<Vertex>();
  distances[target.index] = 0;
  for (let vertex: Vertex | undefined = target; vertex; vertex = queue.pop()) {
    for (const { from, metric } of graph.edgesTo(vertex)) {
      const distance = distances[vertex.index]! + metric;
      if (distance >= distances[from.index]!) continue;
      distances[from.index] = distance;
      queue.push(distance, from);
    }
  }
  return distances;
}

export function union(a: readonly Edge[], b: readonly Edge[]): readonly Edge[] {
  if (a.length === 0) return b;
  const added = a === b ? NO_HOPS : b.filter((edge) => !a.includes(edge));
  return added.length === 0 ? a : [...a, ...added];
}
