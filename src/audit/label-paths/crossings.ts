/**
 * Finds the SIDs whose packets are sent to a router that has no label for them, without an SPF for each destination. A
 * packet gets there from a neighbour, so the searches from that router and from its neighbours tell which do.
 */
import { each, type Steps } from '../../common/steps.js';
import { addTo } from '../../sr/sids/intervals.js';
import type { Distances, EdgeMetrics, Offer, Offers, GraphPlace, RoutingDomain, ScopeGraph } from '../routing/index.js';
import { placeIn } from '../routing/index.js';
import { SEARCHES_A_WALK, type Allowance } from './allowance.js';
import { refusalOf, type Fault } from './hops.js';
import type { LabelDomain, SidBundle } from './sids.js';
import { supports, type LabelSwitch } from './switches.js';
import { takesPartIn } from './walk.js';

/** A bundle that is sound wherever the routers have a label for it. */
export interface Prospect {
  readonly bundle: SidBundle;
  readonly offers: Offers;
  /** It must be walked. */
  isSuspect: boolean;
  /** The walk adds the routers that are hit, but `count` has been told of all of its faults. */
  isCounted: boolean;
}

/** A router that lacks the label of each index from `size` on. */
interface Weak {
  readonly place: GraphPlace;
  readonly member: LabelSwitch;
  readonly size: number;
  /** The cost from each neighbour that can send it a label, by vertex. */
  readonly senders: ReadonlyMap<number, number>;
}

interface Offered {
  readonly prospect: Prospect;
  readonly offer: Offer;
  readonly isOnlyOffer: boolean;
}

export class Crossings {
  private readonly coverings = new Map<string, boolean>();

  /** `domain` is that of the algorithm. */
  constructor(
    private readonly labels: LabelDomain,
    private readonly domain: RoutingDomain,
    private readonly algorithm: number,
    private readonly allowance: Allowance,
    private readonly count: (fault: Fault, bundle: SidBundle) => void,
  ) {}

  *mark(prospects: readonly Prospect[]): Steps {
    const byGraph = new Map<ScopeGraph, Offered[]>();
    yield* each(prospects, (prospect) => {
      const { bundle, offers } = prospect;
      const isWeak = (member?: LabelSwitch): boolean => member !== undefined && !!refusalOf(member, bundle.first);
      for (const { index } of offers.makers.keys()) prospect.isSuspect ||= isWeak(this.labels.all[index]);
      const taken = prospect.isSuspect ? [] : offers.all.filter((offer) => !this.isEclipsed(offer, offers.all[0]!));
      for (const offer of taken) addTo(byGraph, offer.graph, { prospect, offer, isOnlyOffer: taken.length === 1 });
    });
    for (const [graph, offered] of byGraph) yield* this.markIn(graph, offered);
  }

  /** Nobody takes level 2's route to a prefix of level 1 where all routers are in both, as they are by default. */
  private isEclipsed({ graph, origin }: Offer, best: Offer): boolean {
    if (best.origin.routeType !== 'level-1' || origin.routeType === 'level-1') return false;
    const key = `${best.graph.index} ${graph.index}`;
    const isInBest = ({ router, report }: GraphPlace): boolean => {
      const place = placeIn(router, best);
      return report.pseudonode === true || (place !== undefined && takesPartIn(place));
    };
    if (!this.coverings.has(key)) this.coverings.set(key, graph.places.every(isInBest));
    return this.coverings.get(key)!;
  }

  private *markIn(graph: ScopeGraph, all: Offered[]): Steps {
    const metrics = this.domain.metricsOf(graph);
    const indexOf = ({ prospect }: Offered): number => prospect.bundle.first.index;
    all.sort((a, b) => indexOf(a) - indexOf(b));
    const weak: Weak[] = [];
    yield* each(graph.places, (place) => {
      const member = this.labels.all[place.router.index];
      const size = member && supports(member, this.algorithm) ? member.size : 0;
      if (member && !place.report.overload && size <= indexOf(all.at(-1)!))
        weak.push({ place, member, size, senders: this.sendersOf(place, metrics) });
    });
    if (weak.length === 0) return;
    const cheapest = cheapestSplit(weak, all.map(indexOf));
    const searches = weak.slice(0, cheapest).reduce((sum, { senders }) => sum + senders.size + 1, 0);
    const probed = this.allowance.admitsSearches(searches, graph.places.length) ? cheapest : 0;
    const limit = weak[probed]?.size ?? Infinity;
    const isExact = this.isExact(graph, metrics, weak);
    for (const offered of all) {
      const { prospect, offer, isOnlyOffer } = offered;
      if (indexOf(offered) >= limit) prospect.isSuspect = true;
      else prospect.isCounted = isExact && offer.ends.length === 1 && isOnlyOffer;
    }
    const below = all.filter((offered) => indexOf(offered) < limit);
    for (const router of weak.slice(0, probed)) {
      const tooHigh = below.filter((offered) => indexOf(offered) >= router.size);
      if (tooHigh.length > 0 && router.senders.size > 0) yield* this.probe(router, tooHigh, metrics);
    }
  }

  private *probe({ place, member, senders }: Weak, offered: readonly Offered[], metrics: EdgeMetrics): Steps {
    const { graph, vertex } = place;
    const onward = graph.distancesFrom(vertex, metrics);
    const crosses = new Uint8Array(offered.length);
    const costs = offered.map(({ offer }) => costOf(offer, onward));
    for (const [sender, metric] of senders) {
      yield;
      const from = graph.distancesFrom(sender, metrics);
      offered.forEach(({ offer }, at) => {
        if (costs[at]! < Infinity && costOf(offer, from) === metric + costs[at]!) crosses[at] = 1;
      });
    }
    const crossing = offered.filter((_, at) => crosses[at] === 1);
    const distanceOf = ({ offer }: Offered): number => onward.distance[offer.ends[0]!.vertex]!;
    // Whoever crosses it to a destination also crosses it to each one on the way there. So only the nearest are walked.
    const covered = new Map<number, Uint8Array>();
    yield* each(
      crossing.sort((a, b) => distanceOf(a) - distanceOf(b)),
      ({ prospect, offer: { ends } }) => {
        if (!prospect.isCounted) return void (prospect.isSuspect = true);
        const { bundle } = prospect;
        this.count(refusalOf(member, bundle.first)!, bundle);
        const marks = covered.get(bundle.misfits) ?? new Uint8Array(graph.places.length);
        covered.set(bundle.misfits, marks);
        prospect.isSuspect ||= marks[ends[0]!.vertex] === 0;
        markBehind(graph, ends[0]!.vertex, onward, metrics, marks);
      },
    );
  }

  private sendersOf({ graph, vertex }: GraphPlace, metrics: EdgeMetrics): Map<number, number> {
    const senders = new Map<number, number>();
    for (const last of graph.edgesInto(vertex)) {
      const isLan = last.from.report.pseudonode;
      for (const { from, index } of isLan ? graph.edgesInto(last.from.vertex) : [last]) {
        const metric = metrics[index]! + (isLan ? metrics[last.index]! : 0);
        const member = this.labels.all[from.router.index];
        if (!member || from.vertex === vertex || !supports(member, this.algorithm)) continue;
        const sends = member.isIngress || (member.size > 0 && mayCarry(from));
        if (sends && metric < (senders.get(from.vertex) ?? Infinity)) senders.set(from.vertex, metric);
      }
    }
    return senders;
  }

  /** Whether a shortest path from a neighbour shows that a packet takes it: each is an ingress, and no link is free. */
  private isExact({ edges, places }: ScopeGraph, metrics: EdgeMetrics, weak: readonly Weak[]): boolean {
    const isIngress = (vertex: number): boolean => this.labels.all[places[vertex]!.router.index]!.isIngress;
    if (!weak.every(({ senders }) => [...senders.keys()].every(isIngress))) return false;
    return edges.every(({ from, index }) => from.report.pseudonode === true || metrics[index]! > 0);
  }
}

function mayCarry({ report, router }: GraphPlace): boolean {
  return router.places.length > 1 || (!report.overload && report.links.length > 1);
}

function costOf({ ends }: Offer, { distance }: Distances): number {
  let least = Infinity;
  for (const { vertex, cost } of ends) least = Math.min(least, distance[vertex]! + cost);
  return least;
}

/**
 * Sorts the weak routers, and says how many of them to probe. The indexes that are too high for any of the others are
 * walked instead, as one index beyond every SRGB should not cost a search from each router.
 */
function cheapestSplit(weak: Weak[], indexes: readonly number[]): number {
  weak.sort((a, b) => a.size - b.size);
  let [best, least, searches, fitting] = [0, Infinity, 0, 0];
  for (let probed = 0; probed <= weak.length; probed++) {
    const { size = Infinity, senders } = weak[probed] ?? {};
    while (fitting < indexes.length && indexes[fitting]! < size) fitting++;
    const cost = searches + SEARCHES_A_WALK * (indexes.length - fitting);
    if (cost < least) [best, least] = [probed, cost];
    searches += (senders?.size ?? 0) + 1;
  }
  return best;
}

/** Marks a vertex, and all to which a shortest path leads through it. */
function markBehind(graph: ScopeGraph, start: number, tree: Distances, metrics: EdgeMetrics, marks: Uint8Array): void {
  const queue = marks[start] === 0 ? [start] : [];
  const { first, edge, far } = graph.out;
  marks[start] = 1;
  for (const vertex of queue) {
    for (let at = first[vertex]!; at < first[vertex + 1]!; at++) {
      const next = far[at]!;
      const offer = tree.through[vertex]! + metrics[edge[at]!]!;
      if (marks[next] === 1 || offer === Infinity || offer !== tree.distance[next]) continue;
      marks[next] = 1;
      queue.push(next);
    }
  }
}
