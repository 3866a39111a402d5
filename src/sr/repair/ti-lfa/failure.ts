/** What a repair assumes to fail: our links, and with them a LAN, the neighbour or the links of some SRLGs. */
import type { Edge, SidAdjacency, Spf, Vertex } from '../../topology/index.js';
import type { TiLfaSettings } from './settings.js';

/** What is avoided besides the links. */
export interface Avoidance {
  readonly neighbor?: Vertex;
  readonly srlgs?: readonly number[];
}

const NO_SRLGS: readonly number[] = [];

const listedBy = (edge: Edge | undefined): readonly number[] => edge?.link.te?.lfa?.srlgs ?? NO_SRLGS;

/** The same for failures that are the same. */
export function keyOf(links: readonly SidAdjacency[], { neighbor, srlgs }: Avoidance): string {
  let key = `${neighbor?.index} ${srlgs?.join()}`;
  for (const link of links) key += `\0${link.interface}`;
  return key;
}

export class AssumedFailure {
  private readonly interfaces: readonly (string | undefined)[];

  constructor(
    private readonly spf: Spf,
    private readonly links: readonly SidAdjacency[],
    readonly avoided: Avoidance,
  ) {
    this.interfaces = links.map((link) => link.interface);
  }

  get key(): string {
    return keyOf(this.links, this.avoided);
  }

  /** The neighbour, and the LANs, each of which fails as a whole (RFC 5286 §3.3). Each scope may have its own name for one. */
  get vertices(): Vertex[] {
    const edges = this.spf.graph.all.self.reports.flatMap((report) => report.edges);
    const lans = edges.filter(({ to, link }) => to.attributes.pseudonode && this.interfaces.includes(link.interface));
    const { neighbor } = this.avoided;
    return [...new Set(lans.map(({ to }) => to)), ...(neighbor ? [neighbor] : [])];
  }

  /** Whether an edge of any scope fails. */
  test(): (edge: Edge) => boolean {
    const { interfaces, vertices } = this;
    const { self } = this.spf.graph.all;
    return (edge) =>
      vertices.includes(edge.to) ||
      (edge.from === self && interfaces.includes(edge.link.interface)) ||
      this.shares(edge);
  }

  /** Either end's word puts a link into an SRLG. */
  shares(edge: Edge): boolean {
    const { srlgs } = this.avoided;
    if (!srlgs) return false;
    const isShared = (srlg: number): boolean => srlgs.includes(srlg);
    return listedBy(edge).some(isShared) || listedBy(edge.reverse).some(isShared);
  }
}

/** Those whose failure takes all of the links down. */
export function commonSrlgs(spf: Spf, links: readonly SidAdjacency[]): number[] {
  const [first = [], ...others] = links.map((link) => {
    const edge = spf.find(link)?.edge;
    return [...listedBy(edge), ...listedBy(edge?.reverse)];
  });
  return [...new Set(first)].filter((srlg) => others.every((each) => each.includes(srlg)));
}

/** The best first. The last avoids only the links. */
export function avoidancesOf(
  { nodeProtection = Infinity, srlgDisjoint = Infinity }: TiLfaSettings,
  neighbor: Vertex | undefined,
  srlgs: readonly number[],
): Avoidance[] {
  const ofNode = neighbor && nodeProtection < Infinity;
  const ofSrlgs = srlgs.length > 0 && srlgDisjoint < Infinity;
  if (!ofNode || !ofSrlgs) return ofNode ? [{ neighbor }, {}] : ofSrlgs ? [{ srlgs }, {}] : [{}];
  const single = nodeProtection <= srlgDisjoint ? [{ neighbor }, { srlgs }] : [{ srlgs }, { neighbor }];
  return [{ neighbor, srlgs }, ...single, {}];
}
