/** The routers of all sources as one graph. It is built anew when a link or a router changes, and never modified. */
import type { History } from './history.js';
import type { Link, Protocol, Router } from './types.js';

export interface Source {
  readonly name: string;
  readonly protocol: Protocol;
  readonly reports: Map<string, Report>;
  /** An IGP's. What is deleted from configuration is simply gone. */
  readonly history?: History;
}

/** One router as one source tells of it. The object lasts as long as the router does. */
export interface Report {
  readonly source: Source;
  readonly id: string;
  router: Router;
}

export type Attributes = Omit<Router, 'links' | 'prefixes'>;

export interface Vertex {
  /** Its place in `Graph.vertices`, and in the arrays of every computation. */
  readonly index: number;
  readonly id: string;
  attributes: Attributes;
  readonly reports: Report[];
  readonly edges: Edge[];
  readonly incoming: Edge[];
}

export interface Edge {
  /** Counts through the graph's edges. */
  readonly index: number;
  readonly from: Vertex;
  readonly to: Vertex;
  readonly metric: number;
  readonly link: Link;
  readonly source: Source;
  /** The other direction. Missing where one end reports more parallel links than the other. */
  reverse: Edge | undefined;
}

export const nameOf = (vertex: Vertex): string => vertex.attributes.name ?? vertex.id;

export class Graph {
  readonly vertices: Vertex[] = [];
  readonly self: Vertex;
  edgeCount = 0;
  private readonly byId = new Map<string, Vertex>();
  private readonly byReport = new Map<Report, Vertex>();
  private byName: Map<string, Vertex> | undefined;

  constructor(local: Attributes, sources: Iterable<Source>) {
    this.self = this.addVertex(local.routerId ?? 'local', { ...local, local: true });
    const reports = [...sources].flatMap((source) => [...source.reports.values()]);
    for (const report of reports) this.addReport(report);
    for (const report of reports) this.addLinks(report);
  }

  vertexOf(report: Report): Vertex | undefined {
    return this.byReport.get(report);
  }

  /** By router id, name, system id, or the address of a link. */
  find(name: string): Vertex | undefined {
    this.byName ??= this.indexNames();
    return this.byId.get(name) ?? this.byName.get(name);
  }

  private addVertex(id: string, attributes: Attributes): Vertex {
    const vertex: Vertex = { index: this.vertices.length, id, attributes, reports: [], edges: [], incoming: [] };
    this.vertices.push(vertex);
    this.byId.set(id, vertex);
    return vertex;
  }

  private addReport(report: Report): void {
    const { router, source } = report;
    const sharedId = router.pseudonode ? undefined : router.routerId;
    let vertex = router.local ? this.self : sharedId === undefined ? undefined : this.byId.get(sharedId);
    // Two routers of one source are two routers, even if a mistake has given them one router id.
    const clash = !router.local && (vertex === this.self || vertex?.reports.some((other) => other.source === source));
    if (!vertex || clash) {
      vertex = this.addVertex(clash || sharedId === undefined ? `${source.name}/${report.id}` : sharedId, router);
    } else if (router.local) {
      vertex.attributes = fillIn(vertex.attributes, { systemId: router.systemId, name: router.name });
    } else {
      vertex.attributes = fillIn(vertex.attributes, router);
    }
    vertex.reports.push(report);
    this.byReport.set(report, vertex);
  }

  private addLinks(report: Report): void {
    const { source } = report;
    const from = this.byReport.get(report);
    // Both ends order parallel links alike, so that the two directions pair up in the same way on every node.
    for (const link of report.router.links.toSorted((a, b) => a.metric - b.metric)) {
      const far = source.reports.get(link.to);
      const to = far && this.byReport.get(far);
      if (!from || !to || to === from || !far.router.links.some((back) => back.to === report.id)) continue;
      const reverse = from.incoming.find((back) => back.from === to && back.source === source && !back.reverse);
      const edge: Edge = { index: this.edgeCount++, from, to, metric: link.metric, link, source, reverse };
      if (reverse) reverse.reverse = edge;
      from.edges.push(edge);
      to.incoming.push(edge);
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

/** Where sources overlap, the first has its way and the others add what it leaves open. */
function fillIn(first: Attributes, second: Attributes): Attributes {
  const stated = Object.entries(first).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  return { ...second, ...Object.fromEntries(stated) };
}
