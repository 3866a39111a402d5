/** What paths are computed from, for one state of the topology and its SIDs: the charts, and what was looked up. */
import { familyOf, hostPrefix, type Family } from '../../../common/address.js';
import { firstOf } from '../../../common/lists.js';
import type { Steps } from '../../../common/steps.js';
import type { Destination } from '../../labels/index.js';
import type { Originator } from '../../rib/index.js';
import type { AdjacencyLabel, SidAdjacency } from '../../topology/adjacencies.js';
import type { PathAttributes } from '../../topology/attributes.js';
import { nameOf } from '../../topology/elements.js';
import { adjacenciesIn, shortestFor, type Spf, type Vertex } from '../../topology/index.js';
import { compareTypes } from '../../topology/route-types.js';
import type { Directory } from '../directory.js';
import { sharersOf } from '../rows.js';
import type { Segment } from '../types.js';
import { Chart, type Crossing } from './chart.js';
import { Effort, type ChartPlace } from './sweep.js';

const MOST_NAMED = 3;

/** Something that was looked up, as plain data. The survey is void once it reads otherwise. */
export interface Fact {
  readonly value: unknown;
  read(): unknown;
}

export interface NodeSid {
  readonly prefix: string;
  readonly family: Family;
  readonly index: number;
  /** The router before its owner pops it. */
  readonly isPopped: boolean;
  /** Border routers that advertise it too, by id, with what they add to its owner's metric. */
  readonly rivals: readonly { readonly id: string; readonly extra: number }[];
}

/** The id of a router, or why an address names none. */
type Located = { readonly id: string } | { readonly fault: string };

const isPassedOn = ({ readvertised, routeType }: Originator): boolean =>
  readvertised === true || routeType === 'inter-area';

const namesOf = (origins: readonly Originator[]): string[] => [...new Set(origins.map(({ vertex }) => nameOf(vertex)))];

export class PathSurvey {
  readonly effort = new Effort();
  readonly facts: Fact[] = [];
  private readonly charts = new Map<Spf, Chart>();
  private readonly located = new Map<string, Located>();
  private readonly sids = new Map<ChartPlace, readonly NodeSid[]>();

  constructor(
    private readonly directory: Directory,
    private readonly watch: (fact: Fact) => void,
  ) {}

  /** One for each level or area of this node that has the family. */
  *chartsFor(family: Family): Steps<Chart[]> {
    const { network } = this.directory;
    const charts: Chart[] = [];
    for (const spf of network.spfsOf(shortestFor(family))) {
      let chart = this.charts.get(spf);
      if (!chart) yield* (chart = new Chart(network, spf, this.effort)).draw();
      this.charts.set(spf, chart);
      charts.push(chart);
    }
    return charts;
  }

  /** The kinds of attribute that some link has another value of. */
  retune(): Set<keyof PathAttributes> {
    const kinds = new Set<keyof PathAttributes>();
    for (const chart of this.charts.values()) chart.retune(kinds);
    return kinds;
  }

  rest(): void {
    for (const chart of this.charts.values()) chart.dropTrees();
  }

  /** The router with this name or address, or why there is none. */
  routerAt(name: string): Vertex | string {
    const located = this.located.get(name) ?? this.consult(() => this.locate(name));
    this.located.set(name, located);
    return 'id' in located ? this.directory.network.graph.withId(located.id)! : located.fault;
  }

  /** At most one for each family. */
  nodeSidsOf({ spf }: Chart, place: ChartPlace): readonly NodeSid[] {
    const sids = this.sids.get(place) ?? this.consult(() => this.readNodeSids(spf, place));
    this.sids.set(place, sids);
    return sids;
  }

  /** One that takes this link and no other. Our own link needs no SID, unless it is a LAN. */
  adjacencyOver({ network, spf, head }: Chart, { from, arcs }: Crossing): Segment | undefined {
    const [first, last] = [arcs[0]!.edge, arcs.at(-1)!.edge];
    if (from === head && first === last && first.link.interface !== undefined)
      return { type: 'adjacency', link: first.link.interface };
    const all = network.linksOf(from.vertex);
    const inScope = from === head ? all : adjacenciesIn(spf.graph, from.vertex, network.srgbOf(from.vertex));
    const [link] =
      from === head
        ? network.linksFor([last])
        : inScope.filter(({ edge, lastEdge }) => edge === first && lastEdge === last);
    this.effort.spend(8 * inScope.length);
    const own = (link?.sids ?? []).filter((sid) => isOfOneLink(sid, all) && isOfOneLink(sid, inScope));
    // The repair of a protected one knows nothing of the constraints.
    const sid = own.find(({ backup }) => !backup) ?? own[0];
    return sid && { type: 'label', label: sid.label };
  }

  private consult<Value>(read: () => Value): Value {
    const fact = { value: read(), read };
    this.facts.push(fact);
    this.watch(fact);
    this.effort.spend(64);
    return fact.value;
  }

  private locate(name: string): Located {
    const { directory } = this;
    const { graph } = directory.network;
    const vertex = graph.find(name);
    if (vertex && (vertex === graph.self || vertex.reports.some(({ attributes }) => !attributes.beyondArea)))
      return { id: vertex.id };
    const prefix = hostPrefix(name);
    if (directory.isOwn(prefix)) return { id: graph.self.id };
    const origins = directory.originsOf(prefix);
    const owners = origins.filter((origin) => !isPassedOn(origin) && !origin.vertex.attributes.beyondArea);
    const names = firstOf(namesOf(owners.length > 0 ? owners : origins), MOST_NAMED);
    if (owners.length === 0) {
      if (origins.length > 0) return { fault: `is in another area or level, behind ${names}` };
      return { fault: vertex ? 'is in another area' : 'is in no area or level of this node' };
    }
    if (owners.every(({ ownerUnknown }) => ownerUnknown))
      return { fault: `may be in another area or level: it is advertised without a SID or flags, by ${names}` };
    const { vertex: owner } = owners[0]!;
    return owners.every((each) => each.vertex === owner)
      ? { id: owner.id }
      : { fault: `is an anycast address, of ${names}` };
  }

  private readNodeSids(spf: Spf, place: ChartPlace): NodeSid[] {
    const { directory } = this;
    return ([4, 6] as const).flatMap((family) => {
      const follows = directory.network.spfsOf(shortestFor(family)).includes(spf);
      const destination = follows ? directory.nodeSid(place.vertex, family) : undefined;
      return (destination && nodeSidOf(destination, spf, place)) ?? [];
    });
  }
}

/** Each IGP that runs on a link lists it, with the same SID. */
function isOfOneLink({ label, group }: AdjacencyLabel, links: readonly SidAdjacency[]): boolean {
  const sharers = sharersOf(links, label).members.map(({ link }) => link);
  if (sharers.length < 2) return sharers.length === 1;
  const sources = new Set(sharers.map(({ edge }) => edge?.source));
  return !group && sources.size === sharers.length && sharers.every((each) => each.neighbor === sharers[0]!.neighbor);
}

/** Undefined if some routers may send it through another level, area or IGP. */
function nodeSidOf(
  { sid, origins }: Destination,
  { graph }: Spf,
  { vertex, srgbSize }: ChartPlace,
): NodeSid | undefined {
  const own = origins.filter((origin) => origin.vertex === vertex && graph.includes(origin.report));
  const [first] = own.toSorted((a, b) => compareTypes(a, b) || a.metric - b.metric);
  if (!first || own.some(({ readvertised }) => readvertised)) return undefined;
  if (first.ownerUnknown && sid.target !== hostPrefix(vertex.attributes.routerId ?? '0.0.0.0')) return undefined;
  const others = origins.filter(
    (origin) =>
      !own.includes(origin) && (origin.report.source !== first.report.source || compareTypes(origin, first) <= 0),
  );
  if (others.some((origin) => !graph.includes(origin.report) || compareTypes(origin, first) < 0)) return undefined;
  const isPopped = own.every(({ ownerUnknown, lastHop = 'php' }) =>
    ownerUnknown ? srgbSize === 0 : lastHop === 'php',
  );
  if (!isPopped && sid.index >= srgbSize) return undefined;
  const rivals = others.map(({ vertex: { id }, metric }) => ({ id, extra: metric - first.metric }));
  return { prefix: sid.target, family: familyOf(sid.target), index: sid.index, isPopped, rivals };
}
