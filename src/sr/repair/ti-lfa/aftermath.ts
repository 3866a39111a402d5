/** One of this node's SPFs after one failure: what `PostConvergence` asks of it, and the labels of its answers. */
import type { Label } from '../../../common/units.js';
import { labelsFor, type Destination, type RepairSegment, type Way } from '../../labels/index.js';
import { labelAt, sizeOf } from '../../sids/label-block.js';
import { nameOf } from '../../topology/elements.js';
import {
  adjacenciesIn,
  type Edge,
  type Network,
  type ShortestPaths,
  type SidAdjacency,
  type Spf,
  type Vertex,
} from '../../topology/index.js';
import type { RepairInputs } from '../strategy.js';
import type { AssumedFailure } from './failure.js';
import {
  PostConvergence,
  type Aftermath,
  type Hazard,
  type RepairList,
  type RepairTarget,
} from './post-convergence.js';
import { routesTo, targetOf } from './targets.js';

/** From this many vertices on, other work gets a turn after each search. */
const VERTICES_A_PAUSE = 256;

/** From router to router. The two edges differ only across a LAN. */
interface Crossing {
  readonly from: Vertex;
  readonly edge: Edge;
  readonly lastEdge: Edge;
}

/** The last links of the shortest paths to a router. */
interface Approach {
  readonly ours: readonly SidAdjacency[];
  readonly others: readonly Crossing[];
}

export type SpfRepairList = RepairList<Vertex, Crossing>;

/** So that a tie does not depend on the order in which the routers became known. */
const compareCrossings = (a: Crossing, b: Crossing): number =>
  a.from === b.from ? a.edge.rank - b.edge.rank : a.from.id < b.from.id ? -1 : 1;

export class SpfAftermath implements Aftermath<Vertex, Crossing> {
  readonly hazards: readonly Hazard<Vertex>[];
  readonly fails: (edge: Edge) => boolean;
  private readonly network: Network;
  private readonly search: ShortestPaths;
  private readonly distances: (vertex: Vertex) => number;
  private readonly approaches = new Map<Vertex, Approach>();
  private readonly adjacencies = new Map<Vertex, readonly SidAdjacency[]>();
  private readonly described = new WeakMap<SpfRepairList, RepairSegment[]>();

  private planned: { readonly version: number; readonly paths: PostConvergence<Vertex, Crossing> } | undefined;

  /** `base` has the links of ours that a repair may take. */
  constructor(
    private readonly inputs: RepairInputs,
    private readonly spf: Spf,
    base: ShortestPaths,
    failure: AssumedFailure,
    readonly leastCapacity: number,
  ) {
    this.network = inputs.network;
    this.fails = failure.test();
    this.search = spf.avoiding(base, this.fails, failure.avoided.srlgs ? undefined : failure.key);
    this.distances = this.lazily(() => this.search);
    const { graph } = spf;
    const { self } = graph.all;
    const vertices = failure.vertices.filter((vertex) => graph.edgesTo(vertex).length > 0);
    const isElsewhere = ({ from, to }: Edge): boolean =>
      [self, ...vertices].every((each) => each !== from && each !== to);
    const edges = (failure.avoided.srlgs ? graph.all.vertices : []).flatMap((vertex) =>
      graph.edgesFrom(vertex).filter((edge) => failure.shares(edge) && isElsewhere(edge)),
    );
    this.hazards = [
      ...[self, ...vertices].map((vertex) => ({ from: this.costsTo(vertex), onTo: this.costsOnFrom(vertex) })),
      ...edges.map((edge) => this.hazardOf(edge)),
    ];
  }

  /** Made anew when a node SID has changed, from the same searches. */
  get paths(): PostConvergence<Vertex, Crossing> {
    const { version } = this.inputs.nodeSids;
    if (this.planned?.version !== version) this.planned = { version, paths: new PostConvergence(this) };
    return this.planned.paths;
  }

  idOf({ index }: Vertex): number {
    return index;
  }

  distance(vertex: Vertex): number {
    return this.distances(vertex);
  }

  linksInto(vertex: Vertex): readonly Crossing[] {
    return this.approachTo(vertex).others;
  }

  isStart(vertex: Vertex): boolean {
    return this.approachTo(vertex).ours.length > 0;
  }

  hasAdjacencySid(link: Crossing): boolean {
    return this.adjacencyLabel(link) !== undefined;
  }

  capacityOf(vertex: Vertex): number {
    return sizeOf(this.network.srgbOf(vertex));
  }

  nodeSidOf(vertex: Vertex): RepairTarget<Vertex> | undefined {
    const { inputs, spf } = this;
    const destination = inputs.nodeSids.get(spf, vertex);
    if (!destination) return undefined;
    const target = targetOf(inputs, spf, destination, routesTo(inputs, destination), this.fails);
    // RFC 8667 §2.4.4.2: unless its mapping vouches for the router, the prefix may be another level's, and lead past it.
    const mayLeadOn = destination.origins.some(({ ownerUnknown }) => ownerUnknown);
    return mayLeadOn && target.ends.some(({ labels }) => labels !== 0) ? undefined : target;
  }

  pause(): void {
    this.spf.graph.all.reader.pause();
  }

  /** RFC 9855 §7.1: each label is from the SRGB of the router that reads it. Without a prefix, the list is all. */
  waysOf({ starts, legs }: SpfRepairList, destination?: Destination): Way[] {
    const { inputs, network, spf } = this;
    const ways: Way[] = [];
    for (const start of starts) {
      const labels = legs.map(({ from, to, link }, at) =>
        link
          ? this.adjacencyLabel(link)!
          : labelAt(network.srgbOf(at === 0 ? start : from), inputs.nodeSids.get(spf, to)!.sid.index)!,
      );
      const reader = legs.at(-1)?.to ?? start;
      const report = reader.reports.find((each) => spf.graph.includes(each));
      const below = destination ? labelsFor(network, reader, report, destination) : [];
      if (below) for (const link of this.approachTo(start).ours) ways.push({ link, labels: labels.concat(below) });
    }
    return ways;
  }

  segmentsOf(list: SpfRepairList): readonly RepairSegment[] {
    let segments = this.described.get(list);
    if (segments) return segments;
    segments = list.legs.map(({ from, to, link }) => ({
      type: link ? 'adjacency' : 'node',
      from: nameOf(from),
      to: nameOf(to),
    }));
    this.described.set(list, segments);
    return segments;
  }

  private approachTo(vertex: Vertex): Approach {
    const { search, network } = this;
    let approach = this.approaches.get(vertex);
    if (approach) return approach;
    const ours: Edge[] = [];
    const others: Crossing[] = [];
    for (const lastEdge of search.lastHops(vertex)) {
      for (const edge of lastEdge.from.attributes.pseudonode ? search.lastHops(lastEdge.from) : [lastEdge]) {
        const { from } = edge;
        if (from === network.self) ours.push(lastEdge);
        else if (from !== vertex && !from.attributes.pseudonode) others.push({ from, edge, lastEdge });
      }
    }
    approach = { ours: network.linksFor(ours), others: others.length > 1 ? others.sort(compareCrossings) : others };
    this.approaches.set(vertex, approach);
    return approach;
  }

  /** One that stands for this link alone. RFC 9855 §9: an unprotected one, if there is one, starts no second repair. */
  private adjacencyLabel({ from, edge, lastEdge }: Crossing): Label | undefined {
    const links = this.adjacencies.get(from) ?? adjacenciesIn(this.spf.graph, from, this.network.srgbOf(from));
    this.adjacencies.set(from, links);
    const link = links.find((each) => each.edge === edge && each.lastEdge === lastEdge);
    const sids = link?.sids.filter(({ group }) => !group);
    return (sids?.find(({ backup }) => !backup) ?? sids?.[0])?.label;
  }

  private hazardOf(edge: Edge): Hazard<Vertex> {
    const { graph } = this.spf;
    const [before, after, metric] = [this.costsTo(edge.from), this.costsOnFrom(edge.to), graph.metricOf(edge)];
    return {
      from: graph.isOverloaded(edge.from) ? (reader) => (reader === edge.from ? 0 : Infinity) : before,
      onTo: (end) => metric + after(end),
    };
  }

  private costsTo(vertex: Vertex): (reader: Vertex) => number {
    return this.lazily(() => this.spf.to(vertex));
  }

  private costsOnFrom(vertex: Vertex): (end: Vertex) => number {
    const { spf } = this;
    const isSelf = vertex === this.network.self;
    // The routers of a static topology are not told that we are overloaded.
    const isKnown = !isSelf || vertex.reports.every(({ source }) => source.protocol !== 'static');
    if (isKnown && spf.graph.isOverloaded(vertex)) return (end) => (end === vertex ? 0 : Infinity);
    return this.lazily(() => (isSelf ? spf.agreed : spf.from(vertex)));
  }

  private lazily(searchOf: () => ShortestPaths): (vertex: Vertex) => number {
    let search: ShortestPaths | undefined;
    let distances: readonly number[] | undefined;
    return ({ index }) => {
      if (!distances) {
        distances = (search ??= searchOf()).allDistances();
        if (distances.length >= VERTICES_A_PAUSE) this.pause();
      }
      return distances[index] ?? Infinity;
    };
  }
}
