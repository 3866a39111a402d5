/**
 * The network at one moment, as this node sees it. Everything is computed when it is first asked for.
 *
 * A link of ours that is down stays in the graph, because the other routers still count on it: until an IGP tells
 * them, or for ever in a static topology. Repairs must agree with their view, so there are two sets of shortest paths.
 */
import type { Family } from '../../common/address.js';
import { RedundantTrees } from '../mrt/index.js';
import type { LabelBlock } from '../sids/label-block.js';
import { adjacenciesOf, labelsOf, type Adjacency } from './adjacencies.js';
import type { Edge, Graph, Vertex } from './graph.js';
import { distancesTo, ShortestPaths } from './spf.js';
import type { AdjacencySid } from './types.js';

export interface OwnLinks {
  /** The interfaces that can carry packets. */
  readonly up: ReadonlySet<string>;
  /** Those on which an IGP finds the neighbour, so that they lead nowhere without an adjacency. */
  readonly learned: ReadonlySet<string>;
  /** The configured adjacency SIDs, by interface. */
  readonly sids: ReadonlyMap<string, readonly AdjacencySid[]>;
}

const takes = ({ link }: Edge, family: Family): boolean => link.families?.includes(family) ?? true;

/** Bounds the memory that the searches from other routers take. */
const MOST_REMOTE_SEARCHES = 256;

export class Network {
  readonly self: Vertex;
  /** Our adjacencies, up or down. One that several sources report is here once. */
  readonly links: Adjacency[] = [];
  /** Some router cannot read a whole label stack. */
  readonly limitsDepth: boolean;
  private readonly byLastEdge = new Map<Edge, Adjacency>();
  private readonly remoteLinks = new Map<Vertex, readonly Adjacency[]>();
  private readonly ownSearches = new Map<string, ShortestPaths>();
  private readonly familySearches: Partial<Record<Family, ShortestPaths>> = {};
  private readonly remoteSearches = new Map<Vertex, ShortestPaths>();
  private readonly computed: {
    agreed?: ShortestPaths;
    current?: ShortestPaths;
    trees?: RedundantTrees;
    exits?: readonly Adjacency[];
    toSelf?: Float64Array;
  } = {};

  constructor(
    readonly graph: Graph,
    private readonly own: OwnLinks,
  ) {
    this.self = graph.self;
    this.limitsDepth = graph.vertices.some(({ attributes }) => attributes.readableLabelDepth !== undefined);
    const srgb = this.srgbOf(this.self);
    for (const link of adjacenciesOf(this.self, srgb, (name) => own.sids.get(name ?? '') ?? [])) {
      const twin = this.links.find((other) => other.interface === link.interface && other.neighbor === link.neighbor);
      if (!twin) this.links.push(link);
      if (link.lastEdge) this.byLastEdge.set(link.lastEdge, twin ?? link);
    }
    for (const [name, sids] of own.sids) {
      if (!this.hasLinkOn(name)) this.links.push({ from: this.self, interface: name, sids: labelsOf(sids, srgb) });
    }
  }

  /** Our shortest paths as the other routers expect them. */
  get agreed(): ShortestPaths {
    return (this.computed.agreed ??= new ShortestPaths(this.graph, this.self, { crossLans: true }));
  }

  /** Our shortest paths without the links that are down. */
  get current(): ShortestPaths {
    const whole = (): boolean => this.self.edges.every((edge) => this.carries(edge));
    return (this.computed.current ??= whole() ? this.agreed : this.avoiding([]));
  }

  /** The same for the prefixes of one family: without the links that lack it, too. */
  currentFor(family: Family): ShortestPaths {
    const usable = (edge: Edge): boolean => edge.from !== this.self || (this.carries(edge) && takes(edge, family));
    return (this.familySearches[family] ??= this.self.edges.every((edge) => takes(edge, family))
      ? this.current
      : new ShortestPaths(this.graph, this.self, { usable, crossLans: true }));
  }

  /** Undefined if this node takes no part in MRT. */
  get trees(): RedundantTrees | undefined {
    return (this.computed.trees ??= RedundantTrees.compute(this.graph));
  }

  /** The links by which packets leave our MRT island, the nearest first. */
  get islandExits(): readonly Adjacency[] {
    const { trees, agreed } = this;
    return (this.computed.exits ??= [...(trees?.island.nodes.keys() ?? [])]
      .filter(({ attributes }) => !attributes.pseudonode)
      .flatMap((vertex) => this.linksOf(vertex).filter(({ neighbor }) => neighbor && !trees?.includes(neighbor)))
      .sort((a, b) => agreed.distance(a.from) - agreed.distance(b.from)));
  }

  /** Our shortest paths if these links were down too. */
  avoiding(links: readonly Adjacency[]): ShortestPaths {
    const names = links.map((link) => link.interface);
    const usable = (edge: Edge): boolean =>
      edge.from !== this.self || (this.carries(edge) && !names.includes(edge.link.interface));
    const key = JSON.stringify(names);
    const search = this.ownSearches.get(key) ?? new ShortestPaths(this.graph, this.self, { usable, crossLans: true });
    this.ownSearches.set(key, search);
    return search;
  }

  shortestFrom(vertex: Vertex): ShortestPaths {
    if (vertex === this.self) return this.current;
    if (this.remoteSearches.size >= MOST_REMOTE_SEARCHES && !this.remoteSearches.has(vertex))
      this.remoteSearches.clear();
    const search = this.remoteSearches.get(vertex) ?? new ShortestPaths(this.graph, vertex);
    this.remoteSearches.set(vertex, search);
    return search;
  }

  distanceFrom(vertex: Vertex): number {
    return (this.computed.toSelf ??= distancesTo(this.graph, this.self))[vertex.index] ?? Infinity;
  }

  /** False for both directions of a link of ours that is down. */
  carries(edge: Edge): boolean {
    const ours = edge.from === this.self ? edge : edge.to === this.self ? edge.reverse : undefined;
    return !ours || (this.own.up.has(ours.link.interface ?? '') && ours.link.families?.length !== 0);
  }

  isUp(link: Adjacency): boolean {
    if (link.edge) return this.carries(link.edge);
    const name = link.interface ?? '';
    return link.from !== this.self || (this.own.up.has(name) && !this.own.learned.has(name));
  }

  /** False for a link of ours on which no source has the family at both ends. */
  hasFamily({ from, edge, interface: name }: Adjacency, family: Family): boolean {
    if (!edge || takes(edge, family)) return true;
    return from.edges.some((other) => other.link.interface === name && takes(other, family));
  }

  hasLinkOn(interfaceName: string): boolean {
    return this.links.some((link) => link.interface === interfaceName);
  }

  /** The adjacencies that some first hops stand for. */
  linksFor(hops: readonly Edge[]): Adjacency[] {
    const links: Adjacency[] = [];
    for (const hop of hops) {
      const link = this.byLastEdge.get(hop);
      if (link && !links.includes(link)) links.push(link);
    }
    return links;
  }

  linksOf(vertex: Vertex): readonly Adjacency[] {
    if (vertex === this.self) return this.links;
    const links = this.remoteLinks.get(vertex) ?? adjacenciesOf(vertex, this.srgbOf(vertex));
    this.remoteLinks.set(vertex, links);
    return links;
  }

  /** A static node that states no SRGB has the same as we do. */
  srgbOf({ attributes: { srgb = [] }, reports }: Vertex): LabelBlock {
    const assumed = srgb.length === 0 && reports.every(({ source }) => source.protocol === 'static');
    return assumed ? (this.self.attributes.srgb ?? []) : srgb;
  }
}
