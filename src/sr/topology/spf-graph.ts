/** What one shortest-path computation runs over: the links of one level or area of one instance. */
import type { Family } from '../../common/address.js';
import { linkKeyOf, NO_EDGES, type Edge, type PrefixReport, type Report, type Scope, type Vertex } from './elements.js';
import type { Graph } from './graph.js';
import { baseOfScope, IPV6_TOPOLOGY, STANDARD_TOPOLOGY, topologyOfScope } from './topologies.js';

/** Which of a scope's computations is meant. */
export interface Calculation {
  /** RFC 5120 §7.5. */
  readonly topology: number;
  /** RFC 8402 §3.1.1. */
  readonly algorithm: number;
  /** Of an instance that does not have the topology, the standard one is meant. */
  readonly orStandard?: boolean;
}

/** Shortest paths by the IGP's metric, in the standard topology. */
const STANDARD: Calculation = { topology: STANDARD_TOPOLOGY, algorithm: 0 };
/** The same for IPv6, which is in the standard topology wherever it has none of its own. */
const IPV6_UNICAST: Calculation = { topology: IPV6_TOPOLOGY, algorithm: 0, orStandard: true };

export function shortestFor(family: Family, algorithm = 0): Calculation {
  const shortest = family === 6 ? IPV6_UNICAST : STANDARD;
  return algorithm === 0 ? shortest : { ...shortest, algorithm };
}

export interface SpfKey extends Calculation {
  readonly instance: string;
  readonly scope: string;
}

const isStatic = ({ source }: Scope): boolean => source.protocol === 'static';

/**
 * Static links have no level, so each IGP's scope has them too: that is how a static node behind an IGP's router is
 * reached. They are a graph of their own only while no IGP knows another router.
 */
export function scopeGroupsOf({ scopes: all }: Graph, counts: (scope: Scope) => boolean = () => true): Scope[][] {
  const statics = all.filter(isStatic);
  const learned = all.filter((scope) => !isStatic(scope) && isInUse(scope) && counts(scope));
  return learned.length > 0 ? learned.map((scope) => [scope, ...statics]) : [statics];
}

/** Those of algorithm 0. */
export const spfGraphsOf = (graph: Graph): SpfGraph[] =>
  scopeGroupsOf(graph).map((scopes) => new SpfGraph(graph, scopes));

const calculationIn = (scope: Scope | undefined, algorithm: number): Calculation => ({
  algorithm,
  topology: topologyOfScope(scope?.name ?? ''),
});

/** A topology in which we are alone counts too, or its family would fall back on the links of the standard one. */
function isInUse({ source, name, reports }: Scope): boolean {
  return reports.size > 0 && source.scopes.some((scope) => scope.name === baseOfScope(name) && hasOthers(scope));
}

function hasOthers({ reports }: Scope): boolean {
  for (const { attributes } of reports.values()) if (!attributes.local) return true;
  return false;
}

/** A view of the `Graph`, so a router is the same object in all of them. */
export class SpfGraph {
  readonly key: SpfKey;
  private readonly covered = new Map<SpfGraph, boolean>();

  /** The first of `scopes` is the one that it is named for. */
  constructor(
    readonly all: Graph,
    private readonly scopes: readonly Scope[],
    algorithm = STANDARD.algorithm,
  ) {
    const calculation = calculationIn(scopes[0], algorithm);
    this.key = { instance: scopes[0]?.source.name ?? '', scope: baseOfScope(scopes[0]?.name ?? ''), ...calculation };
  }

  includes({ scope }: Report): boolean {
    return this.scopes.includes(scope);
  }

  hasScopesOf({ scopes }: SpfGraph): boolean {
    return scopes.length === this.scopes.length && scopes.every((scope, at) => scope === this.scopes[at]);
  }

  /** What one of its edges costs in its algorithm. */
  metricOf(edge: Edge): number {
    return edge.metric;
  }

  /** A prefix of its scopes, with the metric that counts in its algorithm. Undefined if it does not count at all. */
  advertised(origin: PrefixReport): PrefixReport | undefined {
    return origin;
  }

  /** Without those that its algorithm prunes, and an edge's `reverse` may be among those. */
  edgesFrom(vertex: Vertex): readonly Edge[] {
    const reports = this.reportsOf(vertex);
    return reports.length < 2 ? (reports[0]?.edges ?? NO_EDGES) : reports.flatMap(({ edges }) => edges);
  }

  edgesTo(vertex: Vertex): readonly Edge[] {
    const reports = this.reportsOf(vertex);
    return reports.length < 2 ? (reports[0]?.incoming ?? NO_EDGES) : reports.flatMap(({ incoming }) => incoming);
  }

  /** Whether the link of an edge, which may be another scope's, is in this one too. */
  hasLinkOf(edge: Edge): boolean {
    return this.edgesFrom(edge.from).some(
      (own) => own === edge || (own.to === edge.to && linkKeyOf(own) === linkKeyOf(edge)),
    );
  }

  /** Whether it has every link of the other, as level 2 has where each router of an area is at both levels. */
  covers(other: SpfGraph): boolean {
    const { vertices } = this.all;
    const answer =
      this.covered.get(other) ??
      vertices.every((vertex) => other.edgesFrom(vertex).every((edge) => this.hasLinkOf(edge)));
    this.covered.set(other, answer);
    return answer;
  }

  /** IS-IS has an overload bit for each level, and the IGP goes before the static topology. */
  isOverloaded(vertex: Vertex): boolean {
    if (vertex === this.all.self) return vertex.attributes.overload ?? false;
    for (const { attributes } of this.reportsOf(vertex))
      if (attributes.overload !== undefined) return attributes.overload;
    return false;
  }

  linksChanged(): void {
    this.covered.clear();
  }

  /** In the order of the scopes. */
  protected reportsOf({ reports }: Vertex): readonly Report[] {
    if (reports.length === 1 && this.includes(reports[0]!)) return reports;
    return this.scopes.flatMap((scope) => reports.filter((report) => report.scope === scope));
  }
}
