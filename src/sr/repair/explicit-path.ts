/** Around a link by the path that would be the shortest after its failure, spelled out in as few segments as keep to it. */
import type { Label } from '../../common/units.js';
import type { Destination, Way } from '../labels/index.js';
import { AGREED, seenFrom, type Rib, type RibRoute } from '../rib/index.js';
import { labelAt } from '../sids/label-block.js';
import { adjacenciesIn, type Edge, type ShortestPaths, type Spf, type Vertex } from '../topology/index.js';
import { nodeSidIn, type Outage, type RepairInputs, type RepairStrategy } from './strategy.js';

/** Each costs a search for shortest paths. A node SID that more routers would read gives way to a nearer one. */
const MOST_READERS = 128;

/** One segment, and how many links of the path it covers. */
interface Leap {
  readonly label: Label;
  readonly length: number;
}

export class ExplicitPathRepair implements RepairStrategy {
  constructor(private readonly inputs: RepairInputs) {}

  toNeighbor({ links, neighbor, spf }: Outage): Way[] | undefined {
    const after = spf.avoiding(links);
    const [first, ...rest] = after.pathTo(neighbor).filter(({ to }) => !to.attributes.pseudonode);
    const [link] = this.inputs.network.linksFor(first ? [first] : []);
    if (!first || !link) return undefined;
    const labels: Label[] = [];
    for (let at = first.to; rest.length > 0;) {
      const leap = this.farthestLeap(spf, after, at, rest, spf.lansOf(links));
      if (!leap) return undefined;
      labels.push(leap.label);
      at = rest.splice(0, leap.length).at(-1)!.to;
    }
    return [{ link, labels }];
  }

  /** From `at` along `path`: a node SID if its shortest paths cannot come back here nor cross `lans`, or else an adjacency. */
  private farthestLeap(
    spf: Spf,
    after: ShortestPaths,
    at: Vertex,
    path: readonly Edge[],
    lans: readonly Vertex[],
  ): Leap | undefined {
    const srgb = this.inputs.network.srgbOf(at);
    for (let length = path.length; length > 0; length--) {
      const { to } = path[length - 1]!;
      const throughUs = spf.distanceFrom(at) + spf.agreed.distance(to);
      const throughLans = lans.map((lan) => spf.from(at).distance(lan) + spf.from(lan).distance(to));
      const isClear = after.distance(to) - after.distance(at) < Math.min(throughUs, ...throughLans);
      const destination = isClear ? nodeSidIn(this.inputs, spf, to) : undefined;
      if (!destination || !keepsClear(this.inputs.ribOf(destination), spf, at, to, destination)) continue;
      const label = labelAt(srgb, destination.sid.index);
      if (label !== undefined) return { label, length };
    }
    const sids = adjacenciesIn(spf.graph, at, srgb).flatMap((link) => (link.lastEdge === path[0] ? link.sids : []));
    const label = sids.find((sid) => !sid.group)?.label;
    return label === undefined ? undefined : { label, length: 1 };
  }
}

/**
 * Each router takes a node SID by its own best route, which may be another level's or another IGP's. So it is followed
 * from router to router: it must not come back to this node, nor take a link that only the other level has.
 */
function keepsClear(rib: Rib, spf: Spf, from: Vertex, to: Vertex, { origins }: Destination): boolean {
  const { graph } = spf;
  if (!origins.some(({ vertex, report }) => vertex === to && graph.includes(report))) return false;
  if (rib.preferred(origins, AGREED).every((route) => route.spf === spf)) return true;
  const readers = new Set([from]);
  for (const reader of readers) {
    if (reader === to || reader.attributes.pseudonode) continue;
    if (reader === graph.all.self || readers.size > MOST_READERS) return false;
    for (const route of rib.best(origins, seenFrom(reader))) {
      const edges = edgesToNextRouters(route);
      const isOurInstance = route.spf.graph.key.instance === graph.key.instance;
      if (edges.length === 0 || (isOurInstance && !edges.every((edge) => graph.hasLinkOf(edge)))) return false;
      for (const edge of edges) readers.add(edge.to);
    }
  }
  return readers.has(to);
}

const edgesToNextRouters = ({ hops, spf, end }: RibRoute): Edge[] =>
  hops.flatMap((hop) => (hop.to.attributes.pseudonode ? [hop, ...spf.from(hop.to).firstHops(end)] : hop));
