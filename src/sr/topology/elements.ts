/** What the graph is made of. Only the database and the graph write to these. */
import { fitted } from '../../common/fitted.js';
import type { FlexAlgoDefinition } from './attributes.js';
import type { History } from './history.js';
import type { RouteType } from './route-types.js';
import type { AdvertisedPrefix, LastHop, Protocol, Router, TopologyLink } from './types.js';

export interface Source {
  readonly name: string;
  readonly protocol: Protocol;
  /** By name, so level 1 is first. */
  scopes: readonly Scope[];
  /** An IGP's. What is deleted from configuration is simply gone. */
  readonly history?: History;
  /** Only while its routes are followed. */
  watcher?: {
    prefixChanged(prefix: string): void;
    routerChanged(id: string): void;
    passesOn(scope: string, prefix: string): boolean;
  };
}

/** A level or an area. A static source has one, without a name. */
export interface Scope {
  readonly source: Source;
  readonly name: string;
  readonly reports: Map<string, Report>;
  /** Those that won here, of the flexible algorithms that this node takes part in. */
  definitions: ReadonlyMap<number, FlexAlgoDefinition>;
}

export type VertexAttributes = Omit<
  Router,
  'links' | 'prefixes' | 'algorithms' | 'flexAlgos' | 'sbfdDiscriminators' | 'leakedDiscriminators'
>;

export interface Vertex {
  /** Its place in the arrays of every computation. That of a vertex that is gone is given out again. */
  readonly index: number;
  id: string;
  attributes: VertexAttributes;
  /** By source and scope. None once it is gone. */
  reports: readonly Report[];
  /** A link that is in two scopes of one source is here once, as the first has it. */
  edges: readonly Edge[];
}

export interface Edge {
  /** Its place among the edges of its report. */
  readonly rank: number;
  readonly from: Vertex;
  readonly to: Vertex;
  /** The report of `to`, in the same scope. */
  readonly far: Report;
  /** The IGP's. Paths take theirs from `SpfGraph.metricOf`. */
  readonly metric: number;
  /** It is replaced when only its `te` changes. */
  link: TopologyLink;
  readonly source: Source;
  /** The other direction. Missing where one end reports more parallel links than the other. */
  reverse: Edge | undefined;
}

export const NO_EDGES: readonly Edge[] = [];
/** Up to this many links, a search through them is faster than an index. */
const FEW_LINKS = 16;

/** One router as one scope tells of it. The object lasts as long as the router does. */
export class Report {
  readonly source: Source;
  readonly prefixes = new Map<string, PrefixReport>();
  /** There once the graph has taken the report in. */
  vertex!: Vertex;
  /** The router's links in this scope that the other end has too. */
  edges = NO_EDGES;
  /** These are no attributes, as a change concerns only those algorithms. */
  algorithms: Router['algorithms'] = undefined;
  flexAlgos: Router['flexAlgos'] = undefined;
  private ends: Set<string> | undefined = undefined;
  private byEnd: Map<Report, Edge[]> | undefined = undefined;
  private entering: readonly Edge[] | undefined = undefined;

  constructor(
    readonly scope: Scope,
    readonly id: string,
    /** Counts the reports as they come. */
    readonly serial: number,
    public attributes: VertexAttributes,
    public links: readonly TopologyLink[],
  ) {
    this.source = scope.source;
  }

  get isListed(): boolean {
    return this.scope.reports.get(this.id) === this;
  }

  /** The edges of its scope that lead to it. */
  get incoming(): readonly Edge[] {
    return (this.entering ??= fitted(
      [...new Set(this.edges.map(({ far }) => far))]
        .sort((a, b) => a.serial - b.serial)
        .flatMap((far) => far.edgesTo(this)),
    ));
  }

  setLinks(links: readonly TopologyLink[]): void {
    this.links = links;
    this.ends = undefined;
  }

  lists(id: string): boolean {
    if (this.links.length <= FEW_LINKS) return this.links.some(({ to }) => to === id);
    return (this.ends ??= new Set(this.links.map(({ to }) => to))).has(id);
  }

  setEdges(edges: readonly Edge[]): void {
    this.edges = edges;
    this.byEnd = this.entering = undefined;
    for (const { far } of edges) far.entering = undefined;
  }

  edgesTo(end: Report): readonly Edge[] {
    if (this.edges.length <= FEW_LINKS) return this.edges.filter(({ far }) => far === end);
    return (this.byEnd ??= groupBy(this.edges, ({ far }) => far)).get(end) ?? NO_EDGES;
  }
}

/** A prefix as one report has it. */
export class PrefixReport implements AdvertisedPrefix, Record<keyof AdvertisedPrefix, unknown> {
  readonly prefix: string;
  readonly metric: number;
  readonly routeType: RouteType | undefined;
  readonly forwardingAddress: string | undefined;
  readonly beyondArea: boolean | undefined;
  readonly propagation: AdvertisedPrefix['propagation'];
  readonly lastHop: LastHop | undefined;
  readonly ownerUnknown: boolean | undefined;
  readonly node: boolean | undefined;
  readonly readvertised: boolean | undefined;
  readonly entropyCapable: boolean | undefined;
  readonly flexAlgoMetrics: AdvertisedPrefix['flexAlgoMetrics'];

  constructor(
    readonly report: Report,
    advertised: AdvertisedPrefix,
  ) {
    this.prefix = advertised.prefix;
    this.metric = advertised.metric;
    this.routeType = advertised.routeType;
    this.forwardingAddress = advertised.forwardingAddress;
    this.beyondArea = advertised.beyondArea;
    this.propagation = advertised.propagation;
    this.lastHop = advertised.lastHop;
    this.ownerUnknown = advertised.ownerUnknown;
    this.node = advertised.node;
    this.readvertised = advertised.readvertised;
    this.entropyCapable = advertised.entropyCapable;
    this.flexAlgoMetrics = advertised.flexAlgoMetrics;
  }

  get vertex(): Vertex {
    return this.report.vertex;
  }
}

export const nameOf = (vertex: Vertex): string => vertex.attributes.name ?? vertex.id;

/** Equal for the edges that the scopes of one source have for one link, and for parallel links that nothing tells apart. */
export const linkKeyOf = ({ source, from, to, link }: Edge): string =>
  [source.name, from.index, to.index, link.interface, link.localAddress].join(' ');

export const compareNames = (a: { name: string }, b: { name: string }): number =>
  a.name < b.name ? -1 : Number(a.name > b.name);

/** By names first, so that nothing depends on the order in which the sources were configured. */
export const compareReports = (a: Report, b: Report): number =>
  compareNames(a.source, b.source) || compareNames(a.scope, b.scope) || a.serial - b.serial;

export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
