/** What one shortest-path computation runs over: the links of one level or area of one instance. */
import { linkKeyOf, NO_EDGES, type Edge, type Report, type Scope, type Vertex } from './elements.js';
import type { Graph } from './graph.js';

/** Which of a scope's computations is meant. */
export interface Calculation {
  /** RFC 5120 §7.5. */
  readonly topology: number;
  /** RFC 8402 §3.1.1. */
  readonly algorithm: number;
}

/** Shortest paths by the IGP's metric, in the standard topology. No source offers another. */
export const STANDARD: Calculation = { topology: 0, algorithm: 0 };

export interface SpfKey extends Calculation {
  readonly instance: string;
  readonly scope: string;
}

const isStatic = ({ source }: Scope): boolean => source.protocol === 'static';

/**
 * Static links have no level, so each IGP's scope has them too: that is how a static node behind an IGP's router is
 * reached. They are a graph of their own only while no IGP knows another router.
 */
export function spfGraphsOf(graph: Graph): SpfGraph[] {
  const { scopes: all } = graph;
  const statics = all.filter(isStatic);
  const learned = all.filter((scope) => !isStatic(scope) && hasOthers(scope));
  const groups = learned.length > 0 ? learned.map((scope) => [scope, ...statics]) : [statics];
  return groups.map((scopes) => new SpfGraph(graph, scopes, STANDARD));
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
    calculation: Calculation,
  ) {
    this.key = { instance: scopes[0]?.source.name ?? '', scope: scopes[0]?.name ?? '', ...calculation };
  }

  includes({ scope }: Report): boolean {
    return this.scopes.includes(scope);
  }

  hasScopesOf({ scopes }: SpfGraph): boolean {
    return scopes.length === this.scopes.length && scopes.every((scope, at) => scope === this.scopes[at]);
  }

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
  private reportsOf({ reports }: Vertex): readonly Report[] {
    if (reports.length === 1 && this.includes(reports[0]!)) return reports;
    return this.scopes.flatMap((scope) => reports.filter((report) => report.scope === scope));
  }
}
