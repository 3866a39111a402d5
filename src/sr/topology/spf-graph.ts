/** What one shortest-path computation runs over: the links of one level or area of one instance. */
import { linkKeyOf, type Edge, type Graph, type Report, type Scope, type Vertex } from './graph.js';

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

const NO_EDGES: readonly Edge[] = [];
const isStatic = ({ source }: Scope): boolean => source.protocol === 'static';

/**
 * Static links have no level, so each IGP's scope has them too: that is how a static node behind an IGP's router is
 * reached. They are a graph of their own only while no IGP knows another router.
 */
export function spfGraphsOf(graph: Graph): SpfGraph[] {
  const statics = graph.scopes.filter(isStatic);
  const learned = graph.scopes.filter((scope) => !isStatic(scope) && hasOthers(scope));
  const groups = learned.length > 0 ? learned.map((scope) => [scope, ...statics]) : [statics];
  return groups.map((scopes) => new SpfGraph(graph, scopes, STANDARD));
}

function hasOthers({ reports }: Scope): boolean {
  for (const { router } of reports.values()) if (!router.local) return true;
  return false;
}

/** It shares its vertices with the `Graph`, so a router is the same object in all of them. */
export class SpfGraph {
  readonly key: SpfKey;
  private readonly outgoing: (readonly Edge[])[];
  private incoming: Edge[][] | undefined;
  private readonly overloaded: Uint8Array;
  private readonly covered = new Map<SpfGraph, boolean>();

  /** The first of `scopes` is the one that it is named for. */
  constructor(
    readonly all: Graph,
    private readonly scopes: readonly Scope[],
    calculation: Calculation,
  ) {
    this.key = { instance: scopes[0]?.source.name ?? '', scope: scopes[0]?.name ?? '', ...calculation };
    this.outgoing = all.vertices.map(() => NO_EDGES);
    this.overloaded = new Uint8Array(all.vertices.length);
    // Backwards, so that the IGP has the last word.
    for (const scope of scopes.toReversed()) for (const report of scope.reports.values()) this.add(report);
    this.overloaded[all.self.index] = Number(all.self.attributes.overload ?? false);
  }

  includes({ scope }: Report): boolean {
    return this.scopes.includes(scope);
  }

  edgesFrom({ index }: Vertex): readonly Edge[] {
    return this.outgoing[index]!;
  }

  edgesTo({ index }: Vertex): readonly Edge[] {
    if (!this.incoming) {
      const incoming: Edge[][] = (this.incoming = this.outgoing.map(() => []));
      for (const scope of this.scopes) {
        for (const report of scope.reports.values()) {
          for (const edge of this.all.edgesOf(report)) incoming[edge.to.index]!.push(edge);
        }
      }
    }
    return this.incoming[index]!;
  }

  /** Whether the link of an edge, which may be another scope's, is in this one too. */
  hasLinkOf(edge: Edge): boolean {
    return this.edgesFrom(edge.from).some(
      (own) => own === edge || (own.to === edge.to && linkKeyOf(own) === linkKeyOf(edge)),
    );
  }

  /** Whether it has every link of the other, as level 2 has where each router of an area is at both levels. */
  covers(other: SpfGraph): boolean {
    const answer =
      this.covered.get(other) ?? other.outgoing.every((edges) => edges.every((edge) => this.hasLinkOf(edge)));
    this.covered.set(other, answer);
    return answer;
  }

  /** IS-IS has an overload bit for each level. */
  isOverloaded({ index }: Vertex): boolean {
    return this.overloaded[index] === 1;
  }

  private add(report: Report): void {
    const { index } = this.all.vertexOf(report);
    const [edges, others] = [this.all.edgesOf(report), this.outgoing[index]!];
    this.outgoing[index] = others.length > 0 ? [...edges, ...others] : edges;
    if (report.router.overload !== undefined) this.overloaded[index] = Number(report.router.overload);
  }
}
