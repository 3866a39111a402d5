/**
 * The routers of all sources, joined by router id, with their links. It answers for names and state; paths run over
 * the `SpfGraph` of a scope. Changed reports are noted, and `update` takes them in at the cost of their neighbourhood.
 */
import { fitted } from '../../common/fitted.js';
import { same } from '../../common/same.js';
import type { KnownAddresses } from './addresses.js';
import { GraphChange, VERTICES_A_STEP, type TopologyReader } from './change.js';
import {
  compareNames,
  NO_EDGES,
  type Edge,
  type Report,
  type Scope,
  type Source,
  type Vertex,
  type VertexAttributes,
} from './elements.js';
import { Names, namesOf } from './names.js';
import { Routers } from './routers.js';
import type { TopologyLink } from './types.js';

/** Past this, computing everything again is no slower than following each. */
const MOST_FOLLOWED_VERTICES = 1000;

/** What a vertex has added to the indexes and the counts. */
interface Share {
  readonly names: readonly string[];
  readonly addresses: readonly string[];
  readonly edges: number;
  readonly isDepthLimited: boolean;
  readonly hasFreeEdge: boolean;
}

const NO_SHARE: Share = { names: [], addresses: [], edges: 0, isDepthLimited: false, hasFreeEdge: false };

export class Graph {
  readonly self: Vertex;
  edgeCount = 0;
  private depthLimited = 0;
  private withFreeEdges = 0;
  private readonly names = new Names();
  private readonly shares: Share[] = [];
  private readonly routers = new Routers({
    vertexChanged: (vertex, altered) => {
      this.unfinished.add(vertex);
      if (altered) this.change!.isBroad = true;
    },
    moved: (report) => {
      this.change!.isBroad = true;
      this.relinkAround(report);
    },
  });
  /** The one that is under way. */
  private change: GraphChange | undefined;
  private ordered: Vertex[] | undefined;
  // The stages of an update, which has `routers.unjoined` after the first. Each may rely on those before it being empty.
  private readonly unsorted = new Set<Report>();
  private readonly unlinked = new Set<Report>();
  private readonly unpaired = new Set<Report>();
  private readonly unfinished = new Set<Vertex>();
  private visits = 0;

  constructor(
    private readonly sources: ReadonlySet<Source>,
    private readonly addresses: KnownAddresses,
    readonly reader: TopologyReader,
  ) {
    this.self = this.routers.self;
  }

  get isStale(): boolean {
    return this.change !== undefined;
  }

  get size(): number {
    return this.routers.size;
  }

  /** Above every `Vertex.index`. */
  get indexLimit(): number {
    return this.routers.limit;
  }

  /** Some router cannot read a whole label stack. */
  get limitsDepth(): boolean {
    return this.depthLimited > 0;
  }

  get scopes(): Scope[] {
    return [...this.sources].sort(compareNames).flatMap(({ scopes }) => scopes);
  }

  /** This node, and then the others in the order of their reports. */
  get vertices(): readonly Vertex[] {
    this.reader.everything();
    return this.inOrder();
  }

  /** The same, for one who reads only what an algorithm's paths depend on, and so need not hear of a new delay. */
  verticesFor(algorithm: number): readonly Vertex[] {
    this.reader.costsIn(algorithm);
    return this.inOrder();
  }

  private inOrder(): readonly Vertex[] {
    if (this.ordered) return this.ordered;
    const vertices = [this.self];
    for (const { reports } of this.scopes) {
      for (const report of reports.values()) {
        if (report.vertex !== this.self && report.vertex.reports[0] === report) vertices.push(report.vertex);
      }
    }
    return (this.ordered = vertices);
  }

  withId(id: string): Vertex | undefined {
    this.reader.name(id);
    return this.routers.byId.get(id);
  }

  /** By router id, name, system id, or the address of a link. */
  find(name: string): Vertex | undefined {
    return this.withId(name) ?? this.names.find(name);
  }

  setLocal(attributes: VertexAttributes): void {
    this.begin();
    this.routers.setLocal(attributes);
  }

  /** The report came, went or has other attributes. */
  routerChanged(report: Report): void {
    const change = this.begin();
    change.isBroad ||= report.vertex !== undefined && report.isListed;
    this.unsorted.add(report);
    this.relinkAround(report);
  }

  /** Its links to the routers with these ids changed. */
  linksChanged(report: Report, ends: Iterable<string>): void {
    this.begin();
    this.unlinked.add(report);
    for (const id of ends) {
      const far = report.scope.reports.get(id);
      if (far) this.unlinked.add(far);
    }
  }

  /** Its `links` are about to be these, which differ only in `te`. The edges stay, so the IGP's shortest paths do. */
  linksRetuned(report: Report, links: readonly TopologyLink[]): void {
    const { retuned } = this.begin(false);
    const places = new Map(report.links.map((link, at) => [link, at]));
    for (const edge of report.edges) {
      // One whose link is not among them is about to be made anew.
      const link = links[places.get(edge.link) ?? -1];
      if (!link) continue;
      if (!retuned.has(edge) && !same(link.te, edge.link.te)) retuned.set(edge, edge.link);
      edge.link = link;
    }
  }

  algorithmsChanged(algorithms: Iterable<number>): void {
    const change = this.begin(false);
    for (const algorithm of algorithms) change.algorithms.add(algorithm);
  }

  /** Takes in all changes so far. Its result must be followed before the next. It may pause. */
  update(): GraphChange | undefined {
    const { change, routers } = this;
    if (!change) return undefined;
    this.drain(this.unsorted, (report) => routers.sort(report));
    this.drain(routers.unjoined, (id) => routers.join(id));
    this.drain(this.unlinked, (report) => this.link(report));
    this.drain(this.unpaired, pair);
    this.drain(this.unfinished, (vertex) => this.finish(vertex, change));
    routers.recycle();
    [this.change, this.ordered, this.visits] = [undefined, undefined, 0];
    // Over edges that cost nothing, the first hops depend on the order of the search.
    change.isBroad ||= this.withFreeEdges > 0 && change.relinked.size > 0;
    return change;
  }

  private begin(relinks = true): GraphChange {
    this.change ??= new GraphChange();
    this.change.isBroad ||= relinks && this.withFreeEdges > 0;
    return this.change;
  }

  private drain<Item>(items: Set<Item>, visit: (item: Item) => void): void {
    for (const item of items) {
      items.delete(item);
      visit(item);
      if (++this.visits % VERTICES_A_STEP === 0) this.reader.pause();
    }
  }

  private relinkAround(report: Report): void {
    this.linksChanged(
      report,
      report.links.map(({ to }) => to),
    );
  }

  private link(report: Report): void {
    const { source, scope, vertex: from } = report;
    const edges: Edge[] = [];
    // Both ends order parallel links alike, so that the two directions pair up in the same way on every node.
    for (const link of report.isListed ? report.links.toSorted((a, b) => a.metric - b.metric) : []) {
      const far = scope.reports.get(link.to);
      if (!far?.lists(report.id) || far.vertex === from) continue;
      const { metric } = link;
      edges.push({ rank: edges.length, from, to: far.vertex, far, metric, link, source, reverse: undefined });
    }
    report.setEdges(fitted(edges));
    if (!report.isListed) return;
    this.unpaired.add(report);
    this.unfinished.add(from);
  }

  private finish(vertex: Vertex, change: GraphChange): void {
    vertex.edges = edgesOf(vertex);
    const before = this.shares[vertex.index] ?? NO_SHARE;
    const after = vertex === this.self || vertex.reports.length > 0 ? shareOf(vertex) : NO_SHARE;
    while (this.shares.length < vertex.index) this.shares.push(NO_SHARE);
    this.shares[vertex.index] = after;
    this.names.exchange(vertex, before.names, after.names);
    for (const address of after.addresses) this.addresses.count(address, 1);
    for (const address of before.addresses) this.addresses.count(address, -1);
    this.edgeCount += after.edges - before.edges;
    this.depthLimited += Number(after.isDepthLimited) - Number(before.isDepthLimited);
    this.withFreeEdges += Number(after.hasFreeEdge) - Number(before.hasFreeEdge);
    change.isBroad ||= change.relinked.size >= MOST_FOLLOWED_VERTICES;
    if (change.isBroad) return;
    change.relinked.add(vertex);
    for (const name of [vertex.id, ...before.names, ...after.names]) change.names.push(name);
  }
}

function pair(report: Report): void {
  for (const edge of report.edges) {
    const there = report.edgesTo(edge.far);
    if (there[0] !== edge) continue;
    const back = edge.far.edgesTo(report);
    there.forEach((each, at) => (each.reverse = back[at]));
    back.forEach((each, at) => (each.reverse = there[at]));
  }
}

/** What tells that the links of two scopes are one. */
const nameIn = ({ link }: Edge): string => link.interface ?? link.to;

function edgesOf({ reports }: Vertex): readonly Edge[] {
  if (reports.length < 2) return reports[0]?.edges ?? NO_EDGES;
  let all = NO_EDGES;
  for (const { source, edges } of reports) {
    const listed = new Set(all.filter((edge) => edge.source === source).map(nameIn));
    all = all.concat(edges.filter((edge) => !listed.has(nameIn(edge))));
  }
  return all;
}

/** The way from a LAN to its routers is always free, and the search knows that. */
const isFree = ({ from, to, metric }: Edge): boolean =>
  from.attributes.pseudonode ? to.attributes.pseudonode === true : metric === 0;

function shareOf(vertex: Vertex): Share {
  const { attributes, edges, reports } = vertex;
  const addresses = [attributes.routerId, ...edges.map(({ link }) => link.localAddress)];
  return {
    names: fitted(namesOf(vertex)),
    addresses: fitted(addresses.filter((each) => each !== undefined)),
    edges: edges.length,
    isDepthLimited: attributes.readableLabelDepth !== undefined,
    hasFreeEdge: reports.some((report) => report.edges.some(isFree)),
  };
}
