/**
 * The routers of all sources, joined by router id, with their links. It answers for names and state; paths run over
 * the `SpfGraph` of a scope. It is built anew when a link or a router changes, and never modified.
 */
import type { History } from './history.js';
import type { TopologyLink, Protocol, Router } from './types.js';

export interface Source {
  readonly name: string;
  readonly protocol: Protocol;
  /** By name, so level 1 is first. */
  scopes: readonly Scope[];
  /** An IGP's. What is deleted from configuration is simply gone. */
  readonly history?: History;
}

/** A level or an area. A static source has one, without a name. */
export interface Scope {
  readonly source: Source;
  readonly name: string;
  readonly reports: Map<string, Report>;
}

/** One router as one scope tells of it. The object lasts as long as the router does. */
export interface Report {
  readonly source: Source;
  readonly scope: Scope;
  readonly id: string;
  router: Router;
}

export type VertexAttributes = Omit<Router, 'links' | 'prefixes'>;

export interface Vertex {
  /** Its place in `Graph.vertices`, and in the arrays of every computation. */
  readonly index: number;
  readonly id: string;
  attributes: VertexAttributes;
  readonly reports: Report[];
  /** A link that is in two scopes of one source is here once, as the first has it. */
  readonly edges: Edge[];
}

export interface Edge {
  /** Counts through the edges of all scopes. */
  readonly index: number;
  readonly from: Vertex;
  readonly to: Vertex;
  readonly metric: number;
  readonly link: TopologyLink;
  readonly source: Source;
  /** The other direction. Missing where one end reports more parallel links than the other. */
  reverse: Edge | undefined;
}

export const nameOf = (vertex: Vertex): string => vertex.attributes.name ?? vertex.id;

/** Equal for the edges that the scopes of one source have for one link, and for parallel links that nothing tells apart. */
export const linkKeyOf = ({ source, from, to, link }: Edge): string =>
  [source.name, from.index, to.index, link.interface, link.localAddress].join(' ');

export class Graph {
  readonly vertices: Vertex[] = [];
  readonly self: Vertex;
  readonly scopes: readonly Scope[];
  /** Above every `Edge.index`. */
  edgeLimit = 0;
  private readonly byId = new Map<string, Vertex>();
  private readonly byReport = new Map<Report, { readonly vertex: Vertex; readonly edges: Edge[] }>();
  private byName: Map<string, Vertex> | undefined;

  constructor(local: VertexAttributes, sources: Iterable<Source>) {
    this.self = this.addVertex(local.routerId ?? 'local', { ...local, local: true });
    this.scopes = [...sources].flatMap(({ scopes }) => scopes);
    const reports = this.scopes.flatMap((scope) => [...scope.reports.values()]);
    for (const report of reports) if (!this.byReport.has(report)) this.addRouter(report);
    for (const report of reports) this.addLinks(report);
  }

  get edgeCount(): number {
    return this.vertices.reduce((count, { edges }) => count + edges.length, 0);
  }

  vertexOf(report: Report): Vertex {
    return this.byReport.get(report)!.vertex;
  }

  /** The router's links in the scope of the report. */
  edgesOf(report: Report): readonly Edge[] {
    return this.byReport.get(report)!.edges;
  }

  /** By router id, name, system id, or the address of a link. */
  find(name: string): Vertex | undefined {
    this.byName ??= this.indexNames();
    return this.byId.get(name) ?? this.byName.get(name);
  }

  private addVertex(id: string, attributes: VertexAttributes): Vertex {
    const vertex: Vertex = { index: this.vertices.length, id, attributes, reports: [], edges: [] };
    this.vertices.push(vertex);
    this.byId.set(id, vertex);
    return vertex;
  }

  /** With its reports in the source's other scopes. The first that has an SRGB gives the attributes. */
  private addRouter(report: Report): void {
    const { source, id } = report;
    const reports = source.scopes.length > 1 ? source.scopes.flatMap((scope) => scope.reports.get(id) ?? []) : [report];
    const { router } = reports.find((each) => each.router.srgb?.length) ?? report;
    const sharedId = router.pseudonode ? undefined : router.routerId;
    let vertex = router.local ? this.self : sharedId === undefined ? undefined : this.byId.get(sharedId);
    // Two routers of one source are two routers, even if a mistake has given them one router id.
    const clash = !router.local && (vertex === this.self || vertex?.reports.some((other) => other.source === source));
    if (!vertex || clash) {
      vertex = this.addVertex(clash || sharedId === undefined ? `${source.name}/${id}` : sharedId, router);
    } else if (router.local) {
      vertex.attributes = fillIn(vertex.attributes, { systemId: router.systemId, name: router.name });
    } else {
      vertex.attributes = fillIn(vertex.attributes, router);
    }
    for (const each of reports) {
      vertex.reports.push(each);
      this.byReport.set(each, { vertex, edges: [] });
    }
  }

  private addLinks(report: Report): void {
    const { source, scope } = report;
    const { vertex: from, edges } = this.byReport.get(report)!;
    const listed =
      from.edges.length > 0
        ? new Set(from.edges.flatMap((edge) => (edge.source === source ? nameIn(edge) : [])))
        : undefined;
    // Both ends order parallel links alike, so that the two directions pair up in the same way on every node.
    for (const link of report.router.links.toSorted((a, b) => a.metric - b.metric)) {
      const far = scope.reports.get(link.to);
      if (!far?.router.links.some((back) => back.to === report.id)) continue;
      const { vertex: to, edges: farEdges } = this.byReport.get(far)!;
      if (to === from) continue;
      const reverse = farEdges.find((back) => back.to === from && !back.reverse);
      const edge: Edge = { index: this.edgeLimit++, from, to, metric: link.metric, link, source, reverse };
      if (reverse) reverse.reverse = edge;
      edges.push(edge);
      if (!listed?.has(nameIn(edge))) from.edges.push(edge);
    }
  }

  private indexNames(): Map<string, Vertex> {
    const names = new Map<string, Vertex>();
    const add = (name: string | undefined, vertex: Vertex): void => {
      if (name !== undefined && !names.has(name) && !vertex.attributes.pseudonode) names.set(name, vertex);
    };
    for (const vertex of this.vertices) {
      add(vertex.attributes.name, vertex);
      add(vertex.attributes.systemId, vertex);
    }
    for (const { link, from, to } of this.vertices.flatMap((vertex) => vertex.edges)) {
      add(link.localAddress, from);
      add(link.remoteAddress, to);
    }
    return names;
  }
}

/** What tells that the links of two scopes are one. */
const nameIn = ({ link }: Edge): string => link.interface ?? link.to;

/** Where sources overlap, the first has its way and the others add what it leaves open. */
function fillIn(first: VertexAttributes, second: VertexAttributes): VertexAttributes {
  const stated = Object.entries(first).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  return { ...second, ...Object.fromEntries(stated) };
}
