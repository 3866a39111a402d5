/**
 * The shortest paths of one instance, scope, topology and algorithm. Each is computed when it is first asked for.
 *
 * A link of ours that is down stays in the graph, because the other routers still count on it: until an IGP tells
 * them, or for ever in a static topology. Repairs must agree with their view, so there are two sets of shortest paths.
 */
import type { Family } from '../../common/address.js';
import { farEndTakes, takes, type SidAdjacency } from './adjacencies.js';
import type { Edge, Vertex } from './elements.js';
import { ShortestPaths, type SearchOptions } from './shortest-paths.js';
import type { SpfGraph } from './spf-graph.js';

/** Bounds the memory that the searches from other routers take. */
const MOST_REMOTE_SEARCHES = 256;
const ROUTING: SearchOptions = { tellsOfRoutes: true };
const BACKWARDS: SearchOptions = { backwards: true };

export interface OwnAdjacencies {
  /** Our adjacencies, each with how this graph has it: the same link has other edges in another scope. */
  readonly inGraph: ReadonlyMap<SidAdjacency, SidAdjacency>;
  /** The edges from a LAN of ours to the routers there to which we cannot send. */
  readonly cutOff: ReadonlySet<Edge>;
  /** False for a link of ours that is down. */
  carries(edge: Edge): boolean;
}

export class Spf {
  private readonly self: Vertex;
  /** Those that our routes come from. Some may be one search. */
  private readonly routing: Partial<Record<'agreed' | 'current' | Family, ShortestPaths>> = {};
  private readonly avoidingSearches = new Map<ShortestPaths, Map<string, ShortestPaths>>();
  private readonly remoteSearches = new Map<Vertex, ShortestPaths>();
  private readonly backwardSearches = new Map<Vertex, ShortestPaths>();

  constructor(
    readonly graph: SpfGraph,
    private readonly own: OwnAdjacencies,
  ) {
    this.self = graph.all.self;
  }

  /** Our adjacencies in this scope, up or down. */
  get links(): SidAdjacency[] {
    return [...this.own.inGraph.keys()];
  }

  /** One of our adjacencies with the edges that it has here. Undefined if it is not in this scope. */
  find(link: SidAdjacency): SidAdjacency | undefined {
    return this.own.inGraph.get(link);
  }

  /** Our shortest paths as the other routers expect them. */
  get agreed(): ShortestPaths {
    return (this.routing.agreed ??= new ShortestPaths(this.graph, this.self, { crossLans: true, ...ROUTING }));
  }

  /** Our shortest paths without the links that are down. */
  get current(): ShortestPaths {
    return (this.routing.current ??=
      this.own.cutOff.size === 0 && this.allOurs((edge) => this.own.carries(edge))
        ? this.agreed
        : this.over(() => true));
  }

  /** The same for the prefixes of one family: without the links that lack it, too. */
  currentFor(family: Family): ShortestPaths {
    return (this.routing[family] ??= this.searchFor(family));
  }

  /**
   * One of our own searches if some edges failed, without first hops. Under a `key` it is kept and mended, so `fails`
   * must then read no attribute of a link.
   */
  avoiding(base: ShortestPaths, fails: (edge: Edge) => boolean, key?: string): ShortestPaths {
    const searches = this.avoidingSearches.get(base) ?? new Map<string, ShortestPaths>();
    const usable = (edge: Edge): boolean => base.usable(edge) && !fails(edge);
    const known = key === undefined ? undefined : searches.get(key);
    const search = known ?? new ShortestPaths(this.graph, this.self, { usable, withoutHops: true });
    if (key !== undefined) this.avoidingSearches.set(base, searches.set(key, search));
    return search;
  }

  from(vertex: Vertex): ShortestPaths {
    return vertex === this.self ? this.current : this.kept(this.remoteSearches, vertex);
  }

  /** Its distances are those of each router to this one. */
  to(vertex: Vertex): ShortestPaths {
    return this.kept(this.backwardSearches, vertex, BACKWARDS);
  }

  /** From that router to this node. */
  distanceFrom(vertex: Vertex): number {
    return this.to(this.self).distance(vertex);
  }

  /** Mends each search, and returns the vertices to which our routes changed. Undefined if it is of no more use. */
  follow(relinked: ReadonlySet<Vertex>): Vertex[] | undefined {
    const rerouted: Vertex[] = [];
    this.graph.linksChanged();
    for (const search of new Set(Object.values(this.routing))) {
      const changed = search.follow(relinked);
      if (!changed) return undefined;
      rerouted.push(...changed);
    }
    const kept: Map<unknown, ShortestPaths>[] = [this.remoteSearches, this.backwardSearches];
    for (const searches of [...kept, ...this.avoidingSearches.values()]) {
      for (const [key, search] of searches) if (!search.follow(relinked)) searches.delete(key);
    }
    return rerouted;
  }

  private kept(searches: Map<Vertex, ShortestPaths>, root: Vertex, options?: SearchOptions): ShortestPaths {
    if (searches.size >= MOST_REMOTE_SEARCHES && !searches.has(root)) searches.clear();
    const search = searches.get(root) ?? new ShortestPaths(this.graph, root, options);
    searches.set(root, search);
    return search;
  }

  private searchFor(family: Family): ShortestPaths {
    const lacking = [...this.own.inGraph.values()].flatMap((link) => (farEndTakes(link, family) ? [] : link.lastEdge!));
    const allowed = (edge: Edge): boolean => takes(edge, family);
    return lacking.length === 0 && this.allOurs(allowed) ? this.current : this.over(allowed, new Set(lacking));
  }

  private allOurs(holds: (edge: Edge) => boolean): boolean {
    return this.graph.edgesFrom(this.self).every(holds);
  }

  /** Over those of our links that are up and are `allowed`. */
  private over(allowed: (edge: Edge) => boolean, without?: ReadonlySet<Edge>): ShortestPaths {
    const usable = (edge: Edge): boolean =>
      edge.from === this.self
        ? this.own.carries(edge) && allowed(edge)
        : !this.own.cutOff.has(edge) && !without?.has(edge);
    return new ShortestPaths(this.graph, this.self, { usable, crossLans: true, ...ROUTING });
  }
}
