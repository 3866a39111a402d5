/** The path of the least metric. All paths of that metric are one corridor, which is spelled out in the fewest segments. */
import { same } from '../../../common/same.js';
import type { Steps } from '../../../common/steps.js';
import { FewestSegments, legsOf } from '../../topology/index.js';
import type { Crossing } from './chart.js';
import { detour } from './detour.js';
import type { ComputedSegment } from './objective.js';
import {
  compareItineraries,
  itineraryOf,
  type Itinerary,
  type Leap,
  type PathQuestion,
  type Readers,
} from './question.js';
import type { ChartPlace, Sweep } from './sweep.js';

/** The work grows with the square of this. Only a large mesh of equal metrics has more routers on its best paths. */
const MOST_WAYPOINTS = 256;
const FEW_PLACES = 16;

/** Of equally good ones it keeps `former`, so that traffic moves only for a gain. */
export function* bestPath(question: PathQuestion, former?: readonly ComputedSegment[]): Steps<Itinerary | undefined> {
  const { chart, endpoint, demand } = question;
  if (isHemmedIn(question)) return undefined;
  const floor = chart.floor(demand.metric);
  if (question.isDue()) yield;
  const rest = chart.sweep(endpoint, true, question.costOf, floor);
  const least = rest.distance(chart.head);
  if (question.isDue()) yield;
  if (least === Infinity || least > demand.maxMetric) return undefined;
  let best = yield* new LeastPaths(question, rest).encode();
  if (!best || best.labels > demand.maxLabels) best = yield* detour(question, rest);
  if (!best || !former || isSpelled(best, former)) return best;
  const kept = question.retrace(former, best.cost);
  return kept && compareItineraries(kept, best) <= 0 ? kept : best;
}

/** Constraints mostly cut a path off near one of its ends. From the far end, it would take the whole graph to see that. */
function isHemmedIn({ chart, endpoint, costOf }: PathQuestion): boolean {
  const reached = new Set([chart.head]);
  for (const { outgoing } of reached) {
    if (reached.size > FEW_PLACES) return false;
    for (const arc of outgoing) if (costOf(arc) < Infinity) reached.add(arc.to);
  }
  return !reached.has(endpoint);
}

export const isSpelled = ({ leaps }: Itinerary, segments: readonly ComputedSegment[]): boolean =>
  same(
    leaps.map(({ segment }) => segment),
    segments.map(({ segment }) => segment),
  );

class LeastPaths {
  /** Nearest to this node first. */
  private readonly places: Set<ChartPlace>;
  /** Those of them where a node segment may end. */
  private readonly waypoints: Set<ChartPlace>;
  private readonly crossings = new Map<ChartPlace, Crossing[]>();
  private readonly readers = new Map<ChartPlace, Readers[]>();

  /** `rest` has the cost from each place to the endpoint. */
  constructor(
    private readonly question: PathQuestion,
    private readonly rest: Sweep,
  ) {
    this.places = this.along(Infinity);
    this.waypoints = this.places.size > MOST_WAYPOINTS ? this.along(1).add(question.endpoint) : this.places;
  }

  *encode(): Steps<Itinerary | undefined> {
    const { question } = this;
    const { head } = question.chart;
    const direct = this.nodeLeap(head, question.endpoint);
    const firsts = new Map<ChartPlace, Leap>();
    for (const place of this.places) {
      const first = place.isLan ? undefined : this.freeLeap(place);
      if (first) firsts.set(place, first);
      if (question.isDue()) yield;
    }
    const only = firsts.get(question.endpoint) ?? direct;
    if (only) return itineraryOf([only]);
    // The encoder cannot pause, so what it will ask is found first.
    for (const place of this.waypoints) {
      if (place !== head && !place.isLan) this.readersOf(place);
      if (question.isDue()) yield;
    }
    return [this.spell(new Map([[head, undefined]])), this.spell(firsts)]
      .filter((each) => each !== undefined)
      .sort(compareItineraries)[0];
  }

  /** The places of the best paths, if each place is left by no more than `width` of them. */
  private along(width: number): Set<ChartPlace> {
    const { question, rest } = this;
    const places = new Set([question.chart.head]);
    for (const place of places) {
      const onward = place.outgoing.filter((arc) => question.costOf(arc) + rest.known(arc.to) === rest.known(place));
      for (const { to } of onward.slice(0, width)) places.add(to);
    }
    return places;
  }

  /** From any of the starts, each with the segment that leads there. */
  private spell(starts: ReadonlyMap<ChartPlace, Leap | undefined>): Itinerary | undefined {
    const { question } = this;
    const encoding = new FewestSegments<ChartPlace, Crossing>({
      isStart: (place) => starts.has(place),
      linksInto: (place) => this.crossingsInto(place),
      hasAdjacencySid: (crossing) => question.adjacency(crossing) !== undefined,
      nodeSidOf: (place) => (reader) => this.readersOf(place).some(({ has }) => has(reader)),
    }).to(question.endpoint);
    if (!encoding) return undefined;
    const leaps = legsOf(encoding).map(({ from, to, link }) =>
      link ? question.adjacency(link)! : this.nodeLeap(from, to)!,
    );
    const first = starts.get(leaps[0]!.from);
    return itineraryOf(first ? [first, ...leaps] : leaps);
  }

  /** To a neighbour, without a label. Its node SID goes first, as that shares the load over parallel links. */
  private freeLeap(to: ChartPlace): Leap | undefined {
    const { head } = this.question.chart;
    const own = this.crossingsInto(to).filter(({ from }) => from === head);
    if (own.length === 0) return undefined;
    const byNode = this.nodeLeap(head, to);
    return byNode?.isFree ? byNode : own.flatMap((each) => this.question.adjacency(each) ?? [])[0];
  }

  private nodeLeap(from: ChartPlace, to: ChartPlace): Leap | undefined {
    return this.readersOf(to)
      .find(({ has }) => has(from))
      ?.leapFrom(from);
  }

  private readersOf(to: ChartPlace): Readers[] {
    if (!this.waypoints.has(to)) return [];
    const readers = this.readers.get(to) ?? this.question.readersOf(to, (from, cost) => this.isLeast(from, cost, to));
    this.readers.set(to, readers);
    return readers;
  }

  private crossingsInto(to: ChartPlace): Crossing[] {
    const { question } = this;
    const crossings =
      this.crossings.get(to) ??
      question.chart.crossingsInto(to).filter((each) => this.isLeast(each.from, question.costOver(each), to));
    this.crossings.set(to, crossings);
    return crossings;
  }

  private isLeast(from: ChartPlace, cost: number, to: ChartPlace): boolean {
    return this.places.has(from) && cost + this.rest.known(to) === this.rest.known(from);
  }
}
