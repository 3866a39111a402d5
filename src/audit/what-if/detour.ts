/** Routes again only the routers whose paths a failure affects. All others keep their distance, and are its seeds. */
import { Heap } from '../../sr/topology/heap.js';
import type { DomainRouter, EdgeMetrics, GraphEdge, Offer, RoutingDomain, ScopeGraph } from '../routing/index.js';
import type { Cut } from './cuts.js';
import type { Flow } from './flow.js';
import { waysFrom } from './neighbors.js';

/** All ways between the routers of a graph. Those from router r are at `first[r]` up to `first[r + 1]`. */
interface Ways {
  readonly first: Int32Array;
  readonly to: Int32Array;
  readonly edge: Int32Array;
  readonly lastEdge: Int32Array;
  readonly length: Float64Array;
  /** By router. */
  readonly overloaded: Uint8Array;
}

const known = new WeakMap<EdgeMetrics, Ways>();

function waysOf(domain: RoutingDomain, graph: ScopeGraph): Ways {
  const metrics = domain.metricsOf(graph);
  if (known.has(metrics)) return known.get(metrics)!;
  const places = domain.routers.map(({ places }) => places.find((place) => place.graph === graph));
  const lists = places.map((place) => (place && !place.report.pseudonode ? waysFrom(place) : []));
  const [all, first] = [lists.flat(), new Int32Array(lists.length + 1)];
  lists.forEach(({ length }, router) => (first[router + 1] = first[router]! + length));
  const ways = {
    first,
    to: Int32Array.from(all, ({ to }) => to.index),
    edge: Int32Array.from(all, ({ edge }) => edge.index),
    lastEdge: Int32Array.from(all, ({ lastEdge }) => lastEdge.index),
    length: Float64Array.from(
      all,
      ({ edge, lastEdge }) => metrics[edge.index]! + (edge === lastEdge ? 0 : metrics[lastEdge.index]!),
    ),
    overloaded: Uint8Array.from(places, (place) => Number(place?.report.overload === true)),
  };
  known.set(metrics, ways);
  return ways;
}

/** The offer that all routers take, if nothing but its distances decides the flow. */
function soleOfferOf({ exact, routes, domain, destination }: Flow): Offer | undefined {
  const { all } = exact.offers;
  const graph = routes.find(({ hops }) => hops.length > 0)?.hops[0]!.edge.from.graph;
  const [offer, other] = all.filter((each) => each.graph === graph);
  if (!offer || other || (all.length > 1 && destination.owners.length !== 1)) return undefined;
  const { ends } = offer;
  const isPlain = ends.every(({ cost, origin, router }) => cost === ends[0]!.cost && origin.place.router === router);
  const takesIt = (router: DomainRouter): boolean => {
    const route = routes[router.index]!;
    if (route.outcome === 'no-route') return true;
    const isEnd = ends.some((end) => end.router === router);
    return route.hops.length === 0
      ? isEnd
      : !isEnd && route === exact.at(router) && route.hops.every(({ edge }) => edge.from.graph === graph);
  };
  return isPlain && domain.routers.every(takesIt) ? offer : undefined;
}

/** Its arrays go by `DomainRouter.index`, and are used again for each failure. */
export class Detours {
  private readonly ways: Ways;
  /** The cost of a path that goes on from the router. */
  private readonly through: Float64Array;
  private readonly former: Float64Array;
  /** Of an affected router that is not done. NaN for all others. */
  private readonly tentative: Float64Array;
  private readonly delivers: Int32Array;
  private readonly failed: Uint8Array;
  private last: readonly number[] = [];

  /** Undefined for a flow that has to be routed anew as a whole. */
  static of(flow: Flow): Detours | undefined {
    const offer = soleOfferOf(flow);
    return offer && new Detours(flow, offer);
  }

  private constructor(
    private readonly flow: Flow,
    private readonly offer: Offer,
  ) {
    const { overloaded } = (this.ways = waysOf(flow.domain, offer.graph));
    this.former = new Float64Array(overloaded.length);
    flow.routes.forEach(({ outcome, cost }, router) => {
      const isEnd = outcome === 'delivered' || outcome === 'beyond';
      this.former[router] = isEnd ? offer.ends[0]!.cost : overloaded[router] ? Infinity : cost;
    });
    this.through = this.former.slice();
    this.tentative = new Float64Array(overloaded.length).fill(NaN);
    this.delivers = flow.delivers.slice();
    this.failed = new Uint8Array(offer.graph.edges.length);
  }

  /** A router that loses the offer may fall back on another. */
  holdsFor(cut: Cut): boolean {
    return cut === 'bypassed' || this.flow.exact.offers.all.length === 1;
  }

  /** As `Flow.delivers`, without the edges. It holds until the next call. */
  around(edges: readonly GraphEdge[], affected: readonly number[]): Int32Array {
    const { flow, through, tentative, delivers, failed } = this;
    const { first, to, overloaded } = this.ways;
    const own = edges.filter(({ from }) => from.graph === this.offer.graph);
    for (const router of this.last) {
      through[router] = this.former[router]!;
      tentative[router] = NaN;
      delivers[router] = flow.delivers[router]!;
    }
    this.last = affected;
    for (const { index } of own) failed[index] = 1;
    for (const router of affected) {
      through[router] = tentative[router] = Infinity;
      delivers[router] = 0;
    }
    const queue = new Heap<number>();
    for (const router of affected) this.relax(router, queue);
    for (let router; (router = queue.pop()) !== undefined;) {
      const distance = tentative[router]!;
      if (Number.isNaN(distance)) continue;
      delivers[router] = this.deliveredAt(router, distance);
      tentative[router] = NaN;
      if (overloaded[router]) continue;
      through[router] = distance;
      for (let at = first[router]!; at < first[router + 1]!; at++)
        if (tentative[to[at]!]! > distance) this.relax(to[at]!, queue);
    }
    for (const { index } of own) failed[index] = 0;
    return delivers;
  }

  private costOver(way: number): number {
    const { ways, failed } = this;
    return failed[ways.edge[way]!]! | failed[ways.lastEdge[way]!]!
      ? Infinity
      : ways.length[way]! + this.through[ways.to[way]!]!;
  }

  private relax(router: number, queue: Heap<number>): void {
    const { first } = this.ways;
    let distance = Infinity;
    for (let at = first[router]!; at < first[router + 1]!; at++) distance = Math.min(distance, this.costOver(at));
    if (distance < this.tentative[router]!) queue.push((this.tentative[router] = distance), router);
  }

  /** By the rule of `Flow.deliver`. */
  private deliveredAt(router: number, distance: number): number {
    const [{ first, to }, { accepts, sends }] = [this.ways, this.flow];
    let taken = 0;
    let lost = 0;
    for (let at = first[router]!; at < first[router + 1]!; at++) {
      if (this.costOver(at) !== distance) continue;
      taken |= accepts[to[at]!]!;
      lost |= accepts[to[at]!]! & ~this.delivers[to[at]!]!;
    }
    return sends[router]! & taken & ~lost;
  }
}
