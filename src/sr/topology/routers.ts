/** Joins reports into vertices: those of one id in the scopes of a source, and those of one router id across sources. */
import { fitted } from '../../common/fitted.js';
import { compareReports, NO_EDGES, type Report, type Vertex, type VertexAttributes } from './elements.js';

/** The reports that claim one id, and the vertices that they make. */
interface Group {
  members: Report[];
  vertices: readonly Vertex[];
}

export interface RoutersListener {
  /** It is new, gone or `altered`. */
  vertexChanged(vertex: Vertex, altered: boolean): void;
  /** The report is now one of another vertex. */
  moved(report: Report): void;
}

/** No router id is empty. */
const OURS = '';

const siblingsOf = ({ source, id }: Report): Report[] => source.scopes.flatMap(({ reports }) => reports.get(id) ?? []);
/** The first that has an SRGB gives the attributes. */
const attributesOf = (reports: readonly Report[]): VertexAttributes =>
  (reports.find(({ attributes }) => attributes.srgb?.length) ?? reports[0]!).attributes;
const privateIdOf = ({ source, id }: Report): string => `${source.name}/${id}`;

export class Routers {
  readonly self: Vertex = { index: 0, id: 'local', attributes: { local: true }, reports: [], edges: NO_EDGES };
  readonly byId = new Map([[this.self.id, this.self]]);
  /** The ids whose reports wait for `join`. */
  readonly unjoined = new Set<string>();
  /** Above every index. */
  limit = 1;
  size = 1;
  private local: VertexAttributes = {};
  private readonly groups = new Map<string, Group>();
  private readonly claims = new Map<Report, string>();
  private readonly freeIndexes: number[] = [];
  private readonly leftIndexes: number[] = [];

  constructor(private readonly listener: RoutersListener) {}

  setLocal(local: VertexAttributes): void {
    const { self } = this;
    this.local = local;
    this.unjoined.add(OURS).add(self.id);
    this.forget(self);
    self.id = local.routerId ?? 'local';
    this.byId.set(self.id, self);
    this.unjoined.add(self.id);
  }

  /** The report came, went or has other attributes. */
  sort(report: Report): void {
    if (!report.isListed) this.claim(report, undefined);
    const siblings = siblingsOf(report);
    if (siblings.length === 0) return;
    const { local, pseudonode, routerId } = attributesOf(siblings);
    const id = local ? OURS : pseudonode || !routerId ? privateIdOf(report) : routerId;
    for (const each of siblings) this.claim(each, id);
  }

  join(id: string): void {
    const group = this.groups.get(id) ?? { members: [], vertices: [] };
    group.members = fitted([...new Set(group.members)].filter((each) => this.claims.get(each) === id)).sort(
      compareReports,
    );
    if (group.members.length === 0) this.groups.delete(id);
    const routers = group.members.map(siblingsOf).filter(([first], at) => first === group.members[at]);
    if (id === OURS) return this.joinOurs(routers);
    const former = new Map(group.vertices.map((vertex) => [vertex.id, vertex]));
    group.vertices = [...this.verticesOf(id, routers)].map(([name, { attributes, reports }]) => {
      const known = former.get(name);
      former.delete(name);
      return this.fill(known ?? this.create(name), attributes, reports, known !== undefined);
    });
    for (const vertex of former.values()) this.remove(vertex);
  }

  /** Call it when nothing is left that knows a vertex that is gone by its index. */
  recycle(): void {
    for (const index of this.leftIndexes.splice(0)) this.freeIndexes.push(index);
  }

  private claim(report: Report, id: string | undefined): void {
    const former = this.claims.get(report);
    if (former !== undefined) this.unjoined.add(former);
    if (id === undefined) return void this.claims.delete(report);
    this.unjoined.add(id);
    if (id === former) return;
    this.claims.set(report, id);
    if (!this.groups.get(id)?.members.push(report)) this.groups.set(id, { members: [report], vertices: [] });
  }

  private joinOurs(routers: readonly Report[][]): void {
    const attributes = routers
      .map(attributesOf)
      .reduce((all, { systemId, name }) => fillIn(all, { systemId, name }), { ...this.local, local: true });
    this.fill(this.self, attributes, routers.flat(), true);
  }

  private verticesOf(id: string, routers: readonly Report[][]): Map<string, Pick<Vertex, 'attributes' | 'reports'>> {
    const vertices = new Map<string, Pick<Vertex, 'attributes' | 'reports'>>();
    const rank = (reports: readonly Report[]): number => Number(attributesOf(reports).beyondArea ?? false);
    for (const reports of routers.length > 1 ? routers.toSorted((a, b) => rank(a) - rank(b)) : routers) {
      const [first, attributes, shared] = [reports[0]!, attributesOf(reports), vertices.get(id)];
      // One area may know only from summaries a router that is in another.
      if (shared && attributes.beyondArea) vertices.set(id, { ...shared, reports: shared.reports.concat(reports) });
      // Otherwise two routers of one source are two routers, even if a mistake has given them one router id.
      else if (id === this.self.id || shared?.reports.some(({ source }) => source === first.source))
        vertices.set(privateIdOf(first), { attributes, reports });
      else if (!shared) vertices.set(id, { attributes, reports });
      else
        vertices.set(id, {
          attributes: fillIn(shared.attributes, attributes),
          reports: shared.reports.concat(reports),
        });
    }
    return vertices;
  }

  private create(id: string): Vertex {
    const index = this.freeIndexes.pop() ?? this.limit++;
    const vertex: Vertex = { index, id, attributes: {}, reports: [], edges: NO_EDGES };
    this.byId.set(id, vertex);
    this.size++;
    return vertex;
  }

  private fill(vertex: Vertex, attributes: VertexAttributes, reports: readonly Report[], existed: boolean): Vertex {
    const hasThem =
      vertex.reports.length === reports.length && reports.every((each, at) => each === vertex.reports[at]);
    if (hasThem && attributes === vertex.attributes) return vertex;
    [vertex.attributes, vertex.reports] = [attributes, fitted(reports)];
    for (const report of reports) {
      const hasMoved = report.vertex !== undefined && report.vertex !== vertex;
      report.vertex = vertex;
      if (hasMoved) this.listener.moved(report);
    }
    this.listener.vertexChanged(vertex, existed);
    return vertex;
  }

  private remove(vertex: Vertex): void {
    vertex.reports = [];
    this.forget(vertex);
    this.leftIndexes.push(vertex.index);
    this.size--;
    this.listener.vertexChanged(vertex, false);
  }

  private forget(vertex: Vertex): void {
    if (this.byId.get(vertex.id) === vertex) this.byId.delete(vertex.id);
  }
}

/** Where sources overlap, the first has its way and the others add what it leaves open. */
function fillIn(first: VertexAttributes, second: VertexAttributes): VertexAttributes {
  const stated = Object.entries(first).filter(
    ([, value]) => value !== undefined && !(Array.isArray(value) && value.length === 0),
  );
  return { ...second, ...Object.fromEntries(stated) };
}
