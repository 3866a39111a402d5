/** A scope as a flexible algorithm has it (RFC 9350 §13): the same vertices and edges, but fewer, at other costs. */
import type { FlexAlgoDefinition } from './attributes.js';
import type { GraphChange } from './change.js';
import { PrefixReport, type Edge, type Scope, type Vertex } from './elements.js';
import { advertisedUnder, metricUnder, takesPart } from './flex-algo.js';
import type { Graph } from './graph.js';
import { scopeGroupsOf, SpfGraph } from './spf-graph.js';
import { baseOfScope } from './topologies.js';

/** §11.1: what is said of algorithms holds for all topologies of a level. */
function levelOf({ source, name }: Scope): Scope | undefined {
  const base = baseOfScope(name);
  return source.scopes.find((scope) => scope.name === base);
}

/** One for each scope in which this node takes part in the algorithm. */
export function flexGraphsOf(graph: Graph, algorithm: number): FlexGraph[] {
  const definitionIn = (scope: Scope | undefined): FlexAlgoDefinition | undefined =>
    scope && levelOf(scope)?.definitions.get(algorithm);
  return scopeGroupsOf(graph, (scope) => definitionIn(scope) !== undefined).flatMap((scopes) => {
    const definition = definitionIn(scopes[0]);
    return definition ? new FlexGraph(graph, scopes, definition) : [];
  });
}

export class FlexGraph extends SpfGraph {
  private readonly level: Scope | undefined;
  /** Until links change. */
  private readonly kept = { from: new Map<Vertex, readonly Edge[]>(), to: new Map<Vertex, readonly Edge[]>() };
  /** A search has met a link that costs nothing. The first hops then depend on its order, and cannot be mended. */
  private hasFreeEdge = false;

  constructor(
    all: Graph,
    scopes: readonly Scope[],
    private readonly definition: FlexAlgoDefinition,
  ) {
    super(all, scopes, definition.algorithm);
    this.level = levelOf(scopes[0]!);
  }

  override metricOf(edge: Edge): number {
    return this.metricWith(edge, edge.link);
  }

  override advertised(origin: PrefixReport): PrefixReport | undefined {
    const advertised = advertisedUnder(this.definition, origin, origin.flexAlgoMetrics);
    return advertised === origin ? origin : advertised && new PrefixReport(origin.report, advertised);
  }

  override edgesFrom(vertex: Vertex): readonly Edge[] {
    return this.kept.from.get(vertex) ?? this.prune(this.kept.from, vertex, super.edgesFrom(vertex));
  }

  override edgesTo(vertex: Vertex): readonly Edge[] {
    return this.kept.to.get(vertex) ?? this.prune(this.kept.to, vertex, super.edgesTo(vertex));
  }

  override linksChanged(): void {
    super.linksChanged();
    this.kept.from.clear();
    this.kept.to.clear();
  }

  /** The vertices that have other edges or costs here after a change. Undefined if its searches cannot follow. */
  touchedBy({ relinked, retuned }: GraphChange): Set<Vertex> | undefined {
    const touched = new Set(relinked);
    for (const [edge, before] of retuned) {
      if (this.includes(edge.far) && this.metricWith(edge, before) !== this.metricOf(edge))
        touched.add(edge.from).add(edge.to);
    }
    if (touched.size === 0) return touched;
    this.linksChanged();
    for (const vertex of touched) this.edgesFrom(vertex);
    return this.hasFreeEdge || touched.has(this.all.self) ? undefined : touched;
  }

  private metricWith({ from, far, metric }: Edge, { te, flexAlgoMetrics }: Edge['link']): number {
    // A router that one area has only from summaries may be in another, so the attributes are those of this scope.
    const near = from.reports.length === 1 ? from.reports[0] : from.reports.find(({ scope }) => scope === far.scope);
    const [ours, attributes] = [(near ?? from).attributes, te?.['flex-algo']];
    return metricUnder(this.definition, {
      from: ours,
      to: far.attributes,
      igpMetric: metric,
      attributes,
      flexAlgoMetrics,
    });
  }

  private prune(kept: Map<Vertex, readonly Edge[]>, vertex: Vertex, edges: readonly Edge[]): readonly Edge[] {
    const left = edges.filter((edge) => {
      const metric = this.has(edge.from) && this.has(edge.to) ? this.metricOf(edge) : Infinity;
      this.hasFreeEdge ||= metric === 0 && !edge.from.attributes.pseudonode;
      return metric < Infinity;
    });
    kept.set(vertex, left.length === edges.length ? edges : left);
    return kept.get(vertex)!;
  }

  /** The IGP's word goes before the static topology's. */
  private has(vertex: Vertex): boolean {
    if (vertex === this.all.self) return true;
    const report = vertex.reports.find(({ scope }) => scope === this.level) ?? this.reportsOf(vertex)[0];
    return report !== undefined && takesPart(report.attributes, report.algorithms, this.key.algorithm);
  }
}
