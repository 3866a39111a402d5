/** One search for a path in one chart: which segments meet its constraints on every branch, and what they cost. */
import type { Family } from '../../../common/address.js';
import { same } from '../../../common/same.js';
import type { Steps } from '../../../common/steps.js';
import type { Segment } from '../types.js';
import { carriesFamily, metricOf, type Chart, type Crossing } from './chart.js';
import type { ComputedSegment, PathMetric } from './objective.js';
import type { NodeSid, PathSurvey } from './survey.js';
import type { Arc, ChartPlace, Sweep } from './sweep.js';

export interface PathDemand {
  readonly metric: PathMetric;
  readonly admits: (arc: Arc) => boolean;
  readonly maxMetric: number;
  readonly maxLabels: number;
}

/** What the searches for one candidate path have in common. */
export interface Errand {
  readonly survey: PathSurvey;
  readonly chart: Chart;
  readonly endpoint: ChartPlace;
  /** Its node SIDs come first. */
  readonly family: Family;
  /** The effort at which they are given up. */
  readonly until: number;
}

export class SearchLimit extends Error {}

/** Gives `SearchLimit` back in place of a result. */
export function* bounded<Result>(steps: Steps<Result>): Steps<Result | SearchLimit> {
  try {
    return yield* steps;
  } catch (error) {
    if (error instanceof SearchLimit) return error;
    throw error;
  }
}

/** All shortest paths between a place and the root of a tree. */
interface Span {
  /** Of the worst. */
  cost: number;
  /** The most routers that any passes, after its first. */
  hops: number;
  /** Those by which they leave the place, toward the root. The worst is first. */
  readonly arcs: Arc[];
}

/** One segment. */
export interface Leap {
  readonly from: ChartPlace;
  readonly to: ChartPlace;
  readonly cost: number;
  readonly segment: Segment;
  /** It takes no label, as only this node reads it. */
  readonly isFree: boolean;
  /** The links of an adjacency, or where to find those of a node SID. */
  readonly course: readonly Arc[] | ReadonlyMap<ChartPlace, Span>;
}

export interface Itinerary {
  readonly leaps: readonly Leap[];
  readonly cost: number;
  readonly labels: number;
}

export function itineraryOf(leaps: readonly Leap[]): Itinerary {
  const cost = leaps.reduce((sum, leap) => sum + leap.cost, 0);
  return { leaps, cost, labels: leaps.filter(({ isFree }) => !isFree).length };
}

/** Negative if `a` is better. At most the first segment is free, so fewer labels never mean more segments. */
export const compareItineraries = (a: Itinerary, b: Itinerary): number =>
  a.cost - b.cost || a.labels - b.labels || a.leaps.length - b.leaps.length;

/** The links of every branch, or of the worst one, in order. */
export function arcsOf({ leaps }: Itinerary, branches: 'all' | 'worst'): Arc[] {
  return leaps.flatMap(({ from, course }) => {
    if (!('get' in course)) return course;
    const [places, arcs] = [new Set([from]), [] as Arc[]];
    for (const place of places) {
      for (const arc of course.get(place)!.arcs.slice(0, branches === 'all' ? undefined : 1)) {
        arcs.push(arc);
        places.add(arc.to);
      }
    }
    return arcs;
  });
}

/** Whether a segment that costs this much from a place can be part of a path that is good enough. */
type Fits = (place: ChartPlace, cost: number) => boolean;

/** The routers from which a node SID keeps to the constraints. */
export interface Readers {
  readonly places: () => Iterable<ChartPlace>;
  readonly has: (place: ChartPlace) => boolean;
  readonly leapFrom: (place: ChartPlace) => Leap | undefined;
}

export class PathQuestion {
  readonly chart: Chart;
  readonly endpoint: ChartPlace;

  constructor(
    private readonly errand: Errand,
    readonly demand: PathDemand,
  ) {
    ({ chart: this.chart, endpoint: this.endpoint } = errand);
  }

  /** Infinity if no branch may take it. */
  readonly costOf = (arc: Arc): number =>
    arc.isUsable && arc.from !== this.endpoint && this.demand.admits(arc)
      ? metricOf(arc, this.demand.metric)
      : Infinity;

  /** Whether it is time to pause. Throws a `SearchLimit` if it is time to stop. */
  isDue(): boolean {
    const { effort } = this.chart;
    if (effort.spent > this.errand.until) throw new SearchLimit();
    return effort.isDue();
  }

  costOver({ arcs }: Crossing): number {
    return arcs.reduce((sum, arc) => sum + this.costOf(arc), 0);
  }

  adjacency(crossing: Crossing): Leap | undefined {
    const { from, to, arcs } = crossing;
    const cost = this.costOver(crossing);
    const segment = cost < Infinity ? this.errand.survey.adjacencyOver(this.chart, crossing) : undefined;
    return segment && { from, to, cost, segment, isFree: from === this.chart.head, course: arcs };
  }

  /** One for each node SID of the router. */
  readersOf(to: ChartPlace, fits: Fits): Readers[] {
    const { survey, chart, family } = this.errand;
    const sids = survey.nodeSidsOf(chart, to);
    return (family === 6 ? sids.toReversed() : sids).map((sid) => {
      const spans = this.spansTo(to, sid, fits);
      const has = (place: ChartPlace): boolean => spans.has(place) && place !== to && !place.isLan;
      const leapFrom = (from: ChartPlace): Leap | undefined => {
        if (!has(from)) return undefined;
        const { cost, hops } = spans.get(from)!;
        const isFree = from === chart.head && hops === 1 && sid.isPopped;
        return { from, to, cost, segment: { type: 'prefix', prefix: sid.prefix }, isFree, course: spans };
      };
      return { places: () => [...spans.keys()].filter(has), has, leapFrom };
    });
  }

  /** The places for which all shortest paths of a tree keep to the constraints, with the root. */
  spread(tree: Sweep, fits: Fits, takes: (arc: Arc) => boolean = () => true): Map<ChartPlace, Span> {
    const { root, isBackward } = tree;
    const back = (place: ChartPlace): Arc[] => (isBackward ? place.outgoing : place.incoming);
    const spans = new Map<ChartPlace, Span>([[root, { cost: 0, hops: 0, arcs: [] }]]);
    const open = new Map<ChartPlace, Span>();
    for (const [near, before] of spans) {
      const onward = isBackward ? near.incoming : near.outgoing;
      this.chart.effort.spend(4 * onward.length);
      for (const arc of onward) {
        const far = isBackward ? arc.from : arc.to;
        const cost = before.cost + this.costOf(arc);
        if (far === root || cost === Infinity || !fits(far, cost) || !tree.isTight(arc) || !takes(arc)) continue;
        const span = open.get(far) ?? { cost, hops: 0, arcs: [] };
        if (cost > span.cost) span.arcs.unshift(arc);
        else span.arcs.push(arc);
        span.cost = Math.max(span.cost, cost);
        span.hops = Math.max(span.hops, before.hops + Number(!arc.to.isLan));
        // One with a branch that is barred, or that goes round links of metric 0, never gets all of its arcs.
        let branches = 0;
        for (const each of back(far)) branches += Number(tree.isTight(each));
        (span.arcs.length === branches ? spans : open).set(far, span);
      }
    }
    return spans;
  }

  /** Segments that were found before, if they still meet the constraints and cost no more than `limit`. */
  retrace(segments: readonly ComputedSegment[], limit: number): Itinerary | undefined {
    const { chart, demand } = this;
    const floor = chart.floor(demand.metric);
    const leaps: Leap[] = [];
    for (const { segment, end } of segments) {
      const [from, to] = [leaps.at(-1)?.to ?? chart.head, chart.placeOf(chart.network.graph.withId(end))];
      if (!to) return undefined;
      const offers =
        segment.type === 'prefix'
          ? this.readersOf(to, (place, cost) => floor.known(place) + cost <= limit).map((each) => each.leapFrom(from))
          : chart.crossingsInto(to).map((each) => (each.from === from ? this.adjacency(each) : undefined));
      const leap = offers.find((each) => same(each?.segment, segment));
      if (!leap) return undefined;
      leaps.push(leap);
    }
    const found = itineraryOf(leaps);
    const fits = found.cost <= limit && found.labels <= demand.maxLabels;
    return fits && leaps.at(-1)?.to === this.endpoint ? found : undefined;
  }

  /** Each router on the way must have a label for it, and a route that no border router draws away. */
  private spansTo(to: ChartPlace, sid: NodeSid, fits: Fits): Map<ChartPlace, Span> {
    const { chart } = this;
    const tree = chart.tree(to, true);
    const rivals = sid.rivals.flatMap(({ id, extra }) => {
      const place = chart.placeOf(chart.network.graph.withId(id));
      return place ? { place, extra } : [];
    });
    return this.spread(tree, fits, (arc) => {
      const { from } = arc;
      if (!carriesFamily(arc, sid.family)) return false;
      if (from.isLan) return true;
      if (from !== chart.head && sid.index >= from.srgbSize) return false;
      return rivals.every(
        ({ place, extra }) => place !== from && chart.tree(place, true).distance(from) + extra > tree.distance(from),
      );
    });
  }
}
