/**
 * The network as this node sees it: its routers, the state of our links, and an SPF for each scope. It follows the
 * changes of the graph that leave our links alone, and is made anew for the others.
 */
import { familyOf, type Family } from '../../common/address.js';
import { same } from '../../common/same.js';
import { isFlexible } from '../sids/binding.js';
import type { LabelBlock } from '../sids/label-block.js';
import { adjacenciesIn, ALL_SCOPES, adjacencyLabelsOf, farEndTakes, takes, type SidAdjacency } from './adjacencies.js';
import type { GraphChange } from './change.js';
import type { Edge, Vertex } from './elements.js';
import { flexGraphsOf, type FlexGraph } from './flex-graph.js';
import type { Graph } from './graph.js';
import { spfGraphsOf, type Calculation, type SpfGraph } from './spf-graph.js';
import { Spf } from './spf.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY, topologyOfScope } from './topologies.js';
import type { AdjacencySid } from './types.js';

export interface OwnLinks {
  /** The interfaces that can carry packets. */
  readonly up: ReadonlySet<string>;
  /** Those on which an IGP finds the neighbour, so that they lead nowhere without an adjacency. */
  readonly learned: ReadonlySet<string>;
  /** The configured adjacency SIDs, by interface. */
  readonly sids: ReadonlyMap<string, readonly AdjacencySid[]>;
}

/** The vertices for which a change has other answers. */
export interface NetworkChange {
  readonly links: ReadonlySet<Vertex>;
  readonly routes: readonly Vertex[];
  /** The flexible algorithms that have new `Spf`s. */
  readonly algorithms: readonly number[];
  /** The algorithms, 0 among them, in which some link has another cost or SRLG, or came or went. */
  readonly recosted: readonly number[];
}

export class Network {
  readonly self: Vertex;
  /** Our adjacencies, up or down. One that several sources or scopes report is here once. */
  readonly links: SidAdjacency[] = [];
  /** Those of algorithm 0, by instance and scope, so level 1 is before level 2. `spfsOf` has the others. */
  readonly spfs: readonly Spf[];
  /** Some router cannot read a whole label stack. */
  readonly limitsDepth: boolean;
  private readonly byLastEdge = new Map<Edge, SidAdjacency>();
  /** The edges from a LAN of ours to the routers that it lists, and to which we cannot send. */
  private readonly cutOff = new Set<Edge>();
  /** By algorithm. Each is made when it is first asked for. */
  private readonly flexible = new Map<number, { readonly graph: FlexGraph; readonly spf: Spf }[]>();
  private readonly remoteLinks = new Map<Vertex, readonly SidAdjacency[]>();

  constructor(
    readonly graph: Graph,
    private readonly own: OwnLinks,
  ) {
    this.self = graph.self;
    this.limitsDepth = graph.limitsDepth;
    const srgb = this.srgbOf(this.self);
    for (const link of this.ourLinksIn(ALL_SCOPES)) this.adopt(link);
    this.spfs = spfGraphsOf(graph).map((spfGraph) => this.spfOver(spfGraph));
    for (const [name, sids] of own.sids) {
      if (!this.hasLinkOn(name))
        this.links.push({ from: this.self, interface: name, sids: adjacencyLabelsOf(sids, srgb) });
    }
  }

  /** Of a flexible algorithm, one for each scope in which this node takes part in it. */
  spfsOf({ topology, algorithm, orStandard }: Calculation): Spf[] {
    const spfs = isFlexible(algorithm) ? this.flexibleSpfs(algorithm) : algorithm === 0 ? this.spfs : [];
    const having = this.spfs.flatMap(({ graph: { key } }) => (key.topology === topology ? key.instance : []));
    return spfs.filter(
      ({ graph: { key } }) =>
        key.topology === (orStandard && !having.includes(key.instance) ? STANDARD_TOPOLOGY : topology),
    );
  }

  /** False for both directions of a link of ours that is down, and for the way to a neighbour that is lost on a LAN. */
  carries(edge: Edge): boolean {
    if (this.cutOff.has(edge)) return false;
    const ours = edge.from === this.self ? edge : edge.to === this.self ? edge.reverse : undefined;
    if (!ours) return true;
    const { interface: name = '', families, isLost } = ours.link;
    return this.own.up.has(name) && families?.length !== 0 && !isLost;
  }

  isUp(link: SidAdjacency): boolean {
    if (link.edge) return this.carries(link.edge) && !(link.from === this.self && this.cutOff.has(link.lastEdge!));
    const name = link.interface ?? '';
    return link.from !== this.self || (this.own.up.has(name) && !this.own.learned.has(name));
  }

  /** One level or IGP may have lost an adjacency of ours that another still has. */
  isUpInAnyScope(link: SidAdjacency): boolean {
    return this.spfs.some((spf) => {
      const there = spf.find(link);
      return there !== undefined && this.isUp(there);
    });
  }

  /** False for a link of ours on which no source has the family at both ends. */
  hasFamily(link: SidAdjacency, family: Family): boolean {
    const { from, edge, interface: name } = link;
    if (!edge || (takes(edge, family) && farEndTakes(link, family))) return true;
    const has = (other: Edge): boolean => takes(other, family) && farEndTakes({ ...link, edge: other }, family);
    return from.edges.some((other) => other.link.interface === name && has(other));
  }

  hasLinkOn(interfaceName: string): boolean {
    return this.links.some((link) => link.interface === interfaceName);
  }

  /** The adjacencies that some first hops stand for. */
  linksFor(hops: readonly Edge[]): SidAdjacency[] {
    const links: SidAdjacency[] = [];
    for (const hop of hops) {
      const link = this.byLastEdge.get(hop);
      if (link && !links.includes(link)) links.push(link);
    }
    return links;
  }

  linksOf(vertex: Vertex): readonly SidAdjacency[] {
    if (vertex === this.self) return this.links;
    this.graph.reader.linksOf(vertex);
    const links = this.remoteLinks.get(vertex) ?? this.remoteLinksOf(vertex);
    this.remoteLinks.set(vertex, links);
    return links;
  }

  /** A static node that states no SRGB has the same as we do. */
  srgbOf({ attributes: { srgb = [], pseudonode }, reports }: Vertex): LabelBlock {
    const assumed = srgb.length === 0 && !pseudonode && reports.every(({ source }) => source.protocol === 'static');
    return assumed ? (this.self.attributes.srgb ?? []) : srgb;
  }

  /** Undefined if it is of no more use. */
  follow(change: GraphChange): NetworkChange | undefined {
    const { isBroad, relinked, retuned } = change;
    const { graph, spfs } = this;
    if (isBroad || graph.limitsDepth !== this.limitsDepth) return undefined;
    const links = new Set(relinked);
    // An adjacency runs across a LAN.
    for (const { attributes, reports } of relinked) {
      for (const { edges } of attributes.pseudonode ? reports : []) for (const { to } of edges) links.add(to);
    }
    const graphs = spfGraphsOf(graph);
    const hasScopes = graphs.length === spfs.length && graphs.every((each, at) => each.hasScopesOf(spfs[at]!.graph));
    if (!hasScopes || links.has(this.self)) return undefined;
    // The SRLGs of our own links, as either end lists them, decide which repairs are tried at all.
    const regrouped = [...retuned].filter(([{ link }, { te }]) => !same(link.te?.lfa?.srlgs, te?.lfa?.srlgs));
    if (regrouped.some(([{ from, to }]) => from === this.self || to === this.self)) return undefined;
    for (const vertex of links) this.remoteLinks.delete(vertex);
    const routes = relinked.size > 0 ? spfs.map((spf) => spf.follow(relinked)) : [];
    if (!routes.every((each) => each !== undefined)) return undefined;
    const flexible = this.followFlexible(change);
    // Whoever has read the attributes of a link has read the links of its router.
    for (const { from } of retuned.keys()) links.add(from);
    const recosted = relinked.size + regrouped.length > 0 ? [0, ...this.flexible.keys()] : flexible.recosted;
    return { ...flexible, links, routes: [...routes.flat(), ...flexible.routes], recosted };
  }

  /** An algorithm that cannot follow is forgotten alone. */
  private followFlexible(change: GraphChange): Omit<NetworkChange, 'links'> {
    const [routes, algorithms, recosted]: [Vertex[][], number[], number[]] = [[], [], []];
    for (const [algorithm, all] of this.flexible) {
      const follows = ({ graph, spf }: (typeof all)[number]): boolean => {
        const touched = graph.touchedBy(change);
        if (touched?.size === 0) return true;
        const rerouted = touched && spf.follow(touched);
        recosted.push(algorithm);
        routes.push(rerouted ?? []);
        return rerouted !== undefined;
      };
      if (!change.algorithms.has(algorithm) && all.every(follows)) continue;
      algorithms.push(algorithm);
      this.flexible.delete(algorithm);
    }
    return { routes: routes.flat(), algorithms, recosted };
  }

  private flexibleSpfs(algorithm: number): Spf[] {
    this.graph.reader.algorithm(algorithm);
    const all =
      this.flexible.get(algorithm) ??
      flexGraphsOf(this.graph, algorithm).map((graph) => ({ graph, spf: this.spfOver(graph) }));
    this.flexible.set(algorithm, all);
    return all.map(({ spf }) => spf);
  }

  private ourLinksIn(graph: Pick<SpfGraph, 'edgesFrom'>): SidAdjacency[] {
    return adjacenciesIn(graph, this.self, this.srgbOf(this.self), (name) => this.own.sids.get(name ?? '') ?? []);
  }

  private spfOver(graph: SpfGraph): Spf {
    const inGraph = new Map<SidAdjacency, SidAdjacency>();
    for (const link of this.ourLinksIn(graph)) {
      const ours = this.byLastEdge.get(link.lastEdge!) ?? this.adopt(link);
      if (!inGraph.has(ours)) inGraph.set(ours, link);
      if (this.lacksNextHop(link)) this.cutOff.add(link.lastEdge!);
    }
    return new Spf(graph, { inGraph, cutOff: this.cutOff, carries: (edge) => this.carries(edge) });
  }

  /** The LAN's own word on who is there lags behind our adjacencies and BFD sessions. */
  private lacksNextHop({ edge, lastEdge }: SidAdjacency): boolean {
    const { lanAddresses } = edge!.link;
    return lanAddresses !== undefined && lanAddresses[lastEdge!.link.to] === undefined && this.carries(edge!);
  }

  /** A link is here a second time if the IPv6 topology has other SIDs for it (RFC 8667 §2.2.1, the F flag). */
  private remoteLinksOf(vertex: Vertex): SidAdjacency[] {
    const srgb = this.srgbOf(vertex);
    const links = adjacenciesIn(ALL_SCOPES, vertex, srgb);
    for (const report of vertex.reports) {
      if (topologyOfScope(report.scope.name) !== IPV6_TOPOLOGY) continue;
      const known = new Set(links.flatMap(({ sids }) => sids.map(({ label }) => label)));
      const graph = {
        edgesFrom: (from: Vertex) => from.reports.find(({ scope }) => scope === report.scope)?.edges ?? [],
      };
      links.push(
        ...adjacenciesIn(graph, vertex, srgb).filter(({ sids }) => sids.some(({ label }) => !known.has(label))),
      );
    }
    return links;
  }

  /** On a LAN each protocol has labels of its own, and OSPFv2 and OSPFv3 know a neighbour by different addresses. */
  private additionsTo(twin: SidAdjacency, link: SidAdjacency): Partial<SidAdjacency> {
    const learned = link.edge?.source.protocol === 'static' ? [] : [link.remoteAddress, link.otherAddress];
    const isOther = (address: string | undefined): boolean =>
      address !== undefined && twin.remoteAddress !== undefined && familyOf(address) !== familyOf(twin.remoteAddress);
    return {
      sids: adjacencyLabelsOf([...twin.sids, ...link.sids], this.srgbOf(this.self)),
      otherAddress: twin.otherAddress ?? learned.find(isOther),
    };
  }

  /** Returns the one of `links` that stands for it. */
  private adopt(link: SidAdjacency): SidAdjacency {
    const twin = this.links.find((other) => other.interface === link.interface && other.neighbor === link.neighbor);
    if (!twin) this.links.push(link);
    else Object.assign(twin, this.additionsTo(twin, link));
    if (link.lastEdge) this.byLastEdge.set(link.lastEdge, twin ?? link);
    return twin ?? link;
  }
}
