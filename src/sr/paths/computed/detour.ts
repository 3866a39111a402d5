/**
 * The best path when those of the least metric take too many labels, or lack the SIDs. It is the Bellman-Ford algorithm
 * over segments, from the endpoint back: round K finds the least cost from each router in K segments.
 */
import type { Steps } from '../../../common/steps.js';
import { compareItineraries, itineraryOf, type Itinerary, type Leap, type PathQuestion } from './question.js';
import type { ChartPlace, Sweep } from './sweep.js';

/** Multiples of the least metric. A near limit leaves few routers to look at, and mostly has the answer. */
const STRETCHES = [1.125, 1.25, 1.5, 2, Infinity];

/** Segments from a router to the endpoint. */
interface Tail {
  readonly place: ChartPlace;
  readonly cost: number;
  readonly leaps: readonly Leap[];
}

/** `rest` has the cost from each place to the endpoint. */
export function* detour(question: PathQuestion, rest: Sweep): Steps<Itinerary | undefined> {
  const { chart, demand } = question;
  const least = rest.distance(chart.head);
  for (const stretch of STRETCHES) {
    const limit = Math.min(demand.maxMetric, stretch * Math.max(least, 1));
    const found = yield* new Detours(question, rest, limit).search();
    if (found || limit === demand.maxMetric) return found;
  }
  return undefined;
}

class Detours {
  private best: Itinerary | undefined;
  /** The least cost to the endpoint in any round so far. More segments are of use only for less. */
  private readonly costs = new Map<ChartPlace, number>();
  /** The cost from this node to each place that a path within the limit can pass. */
  private readonly lead: Sweep;
  private round = new Map<ChartPlace, Tail>();

  constructor(
    private readonly question: PathQuestion,
    private readonly rest: Sweep,
    private limit: number,
  ) {
    const { chart, demand, costOf } = question;
    const floor = chart.floor(demand.metric);
    rest.advanceTo(limit);
    this.lead = chart.sweep(chart.head, false, (arc) =>
      floor.known(arc.to) + rest.known(arc.to) <= limit ? costOf(arc) : Infinity,
    );
    this.lead.advanceTo(limit);
  }

  *search(): Steps<Itinerary | undefined> {
    const { question, lead } = this;
    const { endpoint, demand } = question;
    this.round.set(endpoint, { place: endpoint, cost: 0, leaps: [] });
    for (let left = demand.maxLabels; left >= 0 && this.round.size > 0; left--) {
      const near = left > 1 || this.round.has(endpoint) ? undefined : yield* this.within(left);
      const leastVia = ({ place, cost }: Tail): number =>
        cost + (near ? (near.get(place) ?? Infinity) : lead.known(place));
      const tails = [...this.round.values()].filter((tail) => leastVia(tail) < Infinity);
      this.round = new Map();
      for (const tail of tails.sort((a, b) => leastVia(a) - leastVia(b))) {
        if (leastVia(tail) > this.limit) break;
        this.extend(tail);
        if (question.isDue()) yield;
      }
      if (this.best) this.limit = this.best.cost - 1;
    }
    return this.best;
  }

  /**
   * The least that it can cost to get to each router with no label, or with one. The last rounds have the most routers,
   * and this spares all but a few of them a search for shortest paths.
   */
  private *within(labels: number): Steps<Map<ChartPlace, number>> {
    const { question, rest, limit } = this;
    const { chart } = question;
    const onward = (from: ChartPlace, cost: number): [ChartPlace, number][] =>
      from.outgoing.flatMap((arc) => {
        const sum = cost + question.costOf(arc);
        if (sum === Infinity) return [];
        return arc.to.isLan && !from.isLan ? onward(arc.to, sum) : [[arc.to, sum]];
      });
    const least = new Map<ChartPlace, number>();
    const note = (place: ChartPlace, cost: number): unknown =>
      least.set(place, Math.min(cost, least.get(place) ?? cost));
    for (const [place, cost] of onward(chart.head, 0)) note(place, cost);
    for (const [start, before] of labels > 0 ? [[chart.head, 0] as const, ...least] : []) {
      const spans = question.spread(chart.tree(start, false), (to, cost) => before + cost + rest.known(to) <= limit);
      for (const [place, { cost }] of spans) note(place, before + cost);
      for (const [place, cost] of onward(start, before)) note(place, cost);
      if (question.isDue()) yield;
    }
    return least;
  }

  private extend(tail: Tail): void {
    const { question, lead, costs } = this;
    const fits = (from: ChartPlace, cost: number): boolean => {
      const least = lead.known(from) + cost + tail.cost;
      return least <= this.limit && least < Infinity;
    };
    const gains = (from: ChartPlace, cost: number): boolean =>
      fits(from, cost) && cost + tail.cost < (costs.get(from) ?? Infinity);
    const offer = (leap: Leap | undefined): void => {
      if (!leap || !gains(leap.from, leap.cost)) return;
      const [place, cost, leaps] = [leap.from, leap.cost + tail.cost, [leap, ...tail.leaps]];
      if (place === question.chart.head) return this.arrive(itineraryOf(leaps));
      costs.set(place, cost);
      this.round.set(place, { place, cost, leaps });
    };
    for (const { places, leapFrom } of question.readersOf(tail.place, fits))
      for (const place of places()) offer(leapFrom(place));
    for (const crossing of question.chart.crossingsInto(tail.place))
      if (gains(crossing.from, question.costOver(crossing))) offer(question.adjacency(crossing));
  }

  private arrive(found: Itinerary): void {
    if (found.labels > this.question.demand.maxLabels) return;
    if (this.best && compareItineraries(found, this.best) >= 0) return;
    this.best = found;
    this.limit = found.cost;
  }
}
