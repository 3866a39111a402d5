/** Dijkstra's algorithm, with every equal-cost first hop. It runs when it is first read, and then follows changes. */
import { VERTICES_A_STEP } from './change.js';
import { compareNames, NO_EDGES, type Edge, type Vertex } from './elements.js';
import { Heap } from './heap.js';
import type { SpfGraph } from './spf-graph.js';

export interface SearchOptions {
  /** Only these edges are followed. */
  readonly usable?: (edge: Edge) => boolean;
  /** A first hop across a LAN is the edge from the LAN to the next router, and not the one into the LAN. */
  readonly crossLans?: boolean;
  /** The distances are those to the root, without hops. */
  readonly backwards?: boolean;
  /** Nobody asks for first hops, so none are kept. */
  readonly withoutHops?: boolean;
  /** Its owner tells readers of each route that changes. Otherwise they are taken to have read the whole graph. */
  readonly tellsOfRoutes?: boolean;
}

/** RFC 2328 §16.1: a LAN goes before routers at the same distance, or their paths across it would be missed. */
const turnOf = (vertex: Vertex, distance: number): number => 2 * distance + (vertex.attributes.pseudonode ? 0 : 1);

/** First hops are kept in this order, so that it does not depend on how they were found. */
const compareHops = (a: Edge, b: Edge): number =>
  compareNames(a.source, b.source) || (a.from === b.from ? a.rank - b.rank : a.from.id < b.from.id ? -1 : 1);

export class ShortestPaths {
  readonly usable: (edge: Edge) => boolean;
  private readonly isHopless: boolean;
  private readonly distances: number[];
  /** Vertices with the same first hops share one array. */
  private readonly hops: (readonly Edge[])[];
  /** Until the search has ended. */
  private search: { readonly queue: Heap<Vertex>; readonly done: Uint8Array } | undefined;

  /** No path passes through an overloaded router. */
  constructor(
    readonly graph: SpfGraph,
    readonly root: Vertex,
    private readonly options: SearchOptions = {},
  ) {
    const size = graph.all.indexLimit;
    this.usable = options.usable ?? (() => true);
    this.isHopless = options.backwards === true || options.withoutHops === true;
    this.distances = new Array<number>(size).fill(Infinity);
    this.hops = new Array<readonly Edge[]>(size).fill(NO_EDGES);
    this.distances[root.index] = 0;
    this.search = { queue: new Heap(), done: new Uint8Array(size) };
    this.search.queue.push(0, root);
  }

  /** Infinity if there is no path. */
  distance(vertex: Vertex): number {
    this.read(vertex);
    return this.known(vertex);
  }

  /** By `Vertex.index`. They hold until the graph changes. */
  allDistances(): readonly number[] {
    this.read(undefined);
    return this.distances;
  }

  reaches(vertex: Vertex): boolean {
    return this.distance(vertex) < Infinity;
  }

  firstHops(vertex: Vertex): readonly Edge[] {
    this.read(vertex);
    return this.hops[vertex.index] ?? NO_EDGES;
  }

  lastHops(vertex: Vertex): Edge[] {
    this.read(undefined);
    return this.edgesInto(vertex);
  }

  /** Every vertex that forwards on some shortest path to one of `ends`, the root included. */
  forwardersTo(ends: readonly Vertex[]): Set<Vertex> {
    const forwarders = new Set(ends.flatMap((end) => this.lastHops(end)).map((edge) => edge.from));
    for (const vertex of forwarders) {
      for (const edge of this.lastHops(vertex)) forwarders.add(edge.from);
    }
    return forwarders;
  }

  /**
   * Takes in that some vertices have other edges, and returns those whose distance or first hops changed. Undefined
   * means that it is of no more use: a new search is cheaper. The edges that are first hops must have stayed.
   */
  follow(relinked: ReadonlySet<Vertex>): Set<Vertex> | undefined {
    if (this.search || relinked.has(this.root)) return undefined;
    while (this.distances.length < this.graph.all.indexLimit) {
      this.distances.push(Infinity);
      this.hops.push(NO_EDGES);
    }
    const changed = this.mendDistances(relinked);
    return changed && (this.isHopless ? changed : this.mendHops(relinked, changed));
  }

  private read(vertex: Vertex | undefined): void {
    const { reader } = this.graph.all;
    if (vertex && this.options.tellsOfRoutes) reader.routeTo(vertex);
    else reader.costsIn(this.graph.key.algorithm);
    if (!this.search) return;
    const { queue, done } = this.search;
    for (let vertex, count = 0; (vertex = queue.pop());) {
      if (done[vertex.index]) continue;
      done[vertex.index] = 1;
      for (const edge of this.passesThrough(vertex) ? this.onward(vertex) : NO_EDGES) {
        if (!done[this.headOf(edge).index] && this.usable(edge)) this.relax(vertex, edge, queue);
      }
      if (++count % VERTICES_A_STEP === 0) reader.pause();
    }
    this.search = undefined;
  }

  private relax(from: Vertex, edge: Edge, queue: Heap<Vertex>): void {
    const to = this.headOf(edge);
    const distance = this.known(from) + this.graph.metricOf(edge);
    const known = this.known(to);
    if (distance > known) return;
    if (!this.isHopless) {
      const hops = this.hopsThrough(edge);
      this.hops[to.index] = distance === known ? merge(this.hops[to.index]!, hops) : hops;
    }
    if (distance === known) return;
    this.distances[to.index] = distance;
    queue.push(turnOf(to, distance), to);
  }

  /** Ramalingam and Reps's DynamicSWSF-FP: mends, nearest first, each vertex that its neighbours contradict. */
  private mendDistances(relinked: Iterable<Vertex>): Set<Vertex> | undefined {
    const former = new Map<Vertex, number>();
    const queue = new Heap<[Vertex, number]>();
    const examine = (vertex: Vertex): void => {
      const [known, offered] = [this.known(vertex), this.offerTo(vertex)];
      const turn = turnOf(vertex, Math.min(known, offered));
      if (known !== offered) queue.push(turn, [vertex, turn]);
    };
    for (const vertex of relinked) examine(vertex);
    for (let next, visits = 0; (next = queue.pop()); visits++) {
      if (visits > VERTICES_A_STEP) return undefined;
      const [vertex, turn] = next;
      const [known, offered] = [this.known(vertex), this.offerTo(vertex)];
      if (known === offered || turn !== turnOf(vertex, Math.min(known, offered))) continue;
      if (!former.has(vertex)) former.set(vertex, known);
      // One that got farther may rest on vertices that rest on it, so it starts again from nothing.
      this.distances[vertex.index] = offered < known ? offered : Infinity;
      examine(vertex);
      for (const edge of this.onward(vertex)) examine(this.headOf(edge));
    }
    return new Set([...former.keys()].filter((vertex) => former.get(vertex) !== this.known(vertex)));
  }

  /** Adds to `changed`, which has those whose distance changed. */
  private mendHops(relinked: Iterable<Vertex>, changed: Set<Vertex>): Set<Vertex> | undefined {
    const queue = new Heap<Vertex>();
    const queued = new Set([this.root]);
    const examine = (vertex: Vertex): void => {
      if (!queued.has(vertex)) queue.push(turnOf(vertex, this.known(vertex)), vertex);
      queued.add(vertex);
    };
    for (const vertex of [...relinked, ...changed]) examine(vertex);
    for (const vertex of changed) for (const { to } of this.onward(vertex)) examine(to);
    for (let vertex; (vertex = queue.pop());) {
      if (queued.size > VERTICES_A_STEP) return undefined;
      const former = this.hops[vertex.index]!;
      const hops = this.edgesInto(vertex).reduce((all, edge) => merge(all, this.hopsThrough(edge)), NO_EDGES);
      if (hops.length === former.length && hops.every((hop, at) => hop === former[at])) continue;
      this.hops[vertex.index] = hops;
      changed.add(vertex);
      for (const { to } of this.onward(vertex)) examine(to);
    }
    return changed;
  }

  /** The least distance that the vertices before it give it. */
  private offerTo(vertex: Vertex): number {
    if (vertex === this.root) return 0;
    const { backwards } = this.options;
    let least = Infinity;
    for (const edge of backwards ? this.graph.edgesFrom(vertex) : this.graph.edgesTo(vertex)) {
      const before = backwards ? edge.to : edge.from;
      if (this.passesThrough(before) && this.usable(edge))
        least = Math.min(least, this.known(before) + this.graph.metricOf(edge));
    }
    return least;
  }

  private edgesInto(vertex: Vertex): Edge[] {
    const distance = this.known(vertex);
    if (vertex === this.root || distance === Infinity) return [];
    return this.graph
      .edgesTo(vertex)
      .filter(
        (edge) =>
          this.known(edge.from) + this.graph.metricOf(edge) === distance &&
          this.passesThrough(edge.from) &&
          this.usable(edge),
      );
  }

  private known({ index }: Vertex): number {
    return this.distances[index] ?? Infinity;
  }

  private onward(vertex: Vertex): readonly Edge[] {
    return this.options.backwards ? this.graph.edgesTo(vertex) : this.graph.edgesFrom(vertex);
  }

  private headOf({ from, to }: Edge): Vertex {
    return this.options.backwards ? from : to;
  }

  private passesThrough(vertex: Vertex): boolean {
    return vertex === this.root || !this.graph.isOverloaded(vertex);
  }

  private hopsThrough(edge: Edge): readonly Edge[] {
    const { from } = edge;
    if (from === this.root) return [edge];
    const hops = this.hops[from.index]!;
    if (!this.options.crossLans || !from.attributes.pseudonode) return hops;
    return [...new Set(hops.map((hop) => (hop.to === from ? edge : hop)))].sort(compareHops);
  }
}

export function union(a: readonly Edge[], b: readonly Edge[]): readonly Edge[] {
  if (a.length === 0) return b;
  const added = a === b ? NO_EDGES : b.filter((edge) => !a.includes(edge));
  return added.length === 0 ? a : [...a, ...added];
}

function merge(a: readonly Edge[], b: readonly Edge[]): readonly Edge[] {
  const all = union(a, b);
  return all === a || all === b ? all : all.toSorted(compareHops);
}
