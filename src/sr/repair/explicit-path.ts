/** Around a link by the path that would be the shortest after its failure, spelled out in as few segments as keep to it. */
import type { Label } from '../../common/units.js';
import type { Destination, Way } from '../labels/index.js';
import { labelAt } from '../sids/label-block.js';
import { adjacenciesIn, type Edge, type ShortestPaths, type Spf, type Vertex } from '../topology/index.js';
import { compareTypes } from '../topology/route-types.js';
import type { Outage, RepairInputs, RepairStrategy } from './strategy.js';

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
      const leap = this.farthestLeap(spf, after, at, rest);
      if (!leap) return undefined;
      labels.push(leap.label);
      at = rest.splice(0, leap.length).at(-1)!.to;
    }
    return [{ link, labels }];
  }

  /** From `at` along `path`: a node SID if its shortest paths cannot come back here, or else an adjacency. */
  private farthestLeap(spf: Spf, after: ShortestPaths, at: Vertex, path: readonly Edge[]): Leap | undefined {
    const srgb = this.inputs.network.srgbOf(at);
    for (let length = path.length; length > 0; length--) {
      const { to } = path[length - 1]!;
      const throughUs = spf.distanceFrom(at) + spf.agreed.distance(to);
      const destination = after.distance(to) - after.distance(at) < throughUs ? this.inputs.nodeSid(to) : undefined;
      const label = destination && staysIn(spf, at, to, destination) ? labelAt(srgb, destination.sid.index) : undefined;
      if (label !== undefined) return { label, length };
    }
    const sids = adjacenciesIn(spf.graph, at, srgb).flatMap((link) => (link.lastEdge === path[0] ? link.sids : []));
    const label = sids.find((sid) => !sid.group)?.label;
    return label === undefined ? undefined : { label, length: 1 };
  }
}

/** A node SID leaves the scope at any router on its way that prefers another: level 2 at one that has it in level 1. */
function staysIn(spf: Spf, from: Vertex, to: Vertex, { origins }: Destination): boolean {
  const here = origins.find(({ vertex, report }) => vertex === to && spf.graph.includes(report));
  if (!here) return false;
  const rivals = origins.filter((other) => other.report.source === here.report.source && compareTypes(other, here) < 0);
  if (rivals.length === 0) return true;
  const scopes = rivals.map(({ report }) => report.scope);
  return ![...spf.from(from).forwardersTo([to])].some(({ reports }) =>
    reports.some(({ scope }) => scopes.includes(scope)),
  );
}
