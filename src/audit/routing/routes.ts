/** Every router's route to one prefix. It costs one SPF for each offer, and a router's route is made when it is read. */
import { compareRanks } from '../../sr/rib/selection.js';
import type { PrefixOrigin, RoutingDomain } from './domain.js';
import type { Distances, DomainRouter, GraphEdge, GraphPlace } from './graph.js';
import { Offers, type Offer, type OfferEnd } from './offers.js';

export interface RouteHop {
  /** The link on which the packet leaves. */
  readonly edge: GraphEdge;
  /** That by which it reaches the next router: another only across a LAN. */
  readonly lastEdge: GraphEdge;
  readonly to: DomainRouter;
}

export interface RouterRouting {
  /** `beyond`: the packet leaves what the view has, for another scope or protocol. */
  readonly outcome: 'delivered' | 'forwarded' | 'beyond' | 'no-route';
  /** With the advertised metric. Infinity without a route, and 0 where the path ends. */
  readonly cost: number;
  /** All of equal cost, with one for each parallel link. None unless it is `forwarded`. */
  readonly hops: readonly RouteHop[];
}

interface RouterPath {
  /** The first is where it starts. In a loop, the last is there twice. */
  readonly routers: readonly DomainRouter[];
  readonly hops: readonly RouteHop[];
  readonly outcome: Exclude<RouterRouting['outcome'], 'forwarded'> | 'loop';
}

const DELIVERED: RouterRouting = { outcome: 'delivered', cost: 0, hops: [] };
export const BEYOND: RouterRouting = { outcome: 'beyond', cost: 0, hops: [] };
export const NO_ROUTE: RouterRouting = { outcome: 'no-route', cost: Infinity, hops: [] };

export class Routes {
  readonly offers: Offers;
  /** In the order of the offers. */
  private readonly searches: Distances[] = [];
  private readonly routes: (RouterRouting | undefined)[];

  /**
   * `before` are the routes of the domain that this one is a variation of. With them, a border router advertises what it
   * passes on at its new cost, or withdraws it. It advertises nothing in a scope where it did not before.
   */
  constructor(
    readonly domain: RoutingDomain,
    origins: readonly PrefixOrigin[],
    private readonly before?: Routes,
  ) {
    this.offers = new Offers(domain, origins, before !== undefined);
    this.routes = new Array<RouterRouting | undefined>(domain.routers.length);
    for (const offer of this.offers.all) {
      const seeds = before ? offer.ends.map((end) => ({ ...end, cost: this.costNow(end) })) : offer.ends;
      this.searches.push(offer.graph.distancesTo(seeds, domain.metricsOf(offer.graph)));
    }
  }

  at(router: DomainRouter): RouterRouting {
    return (this.routes[router.index] ??= this.choose(router));
  }

  private costNow({ router, cost }: OfferEnd): number {
    const former = this.before!.at(router);
    return former.outcome === 'forwarded' ? Math.max(0, cost + this.choose(router).cost - former.cost) : cost;
  }

  private choose(router: DomainRouter): RouterRouting {
    const { offers } = this;
    if (router.report.pseudonode || !this.domain.has(router)) return NO_ROUTE;
    if (router.report.beyondArea) return offers.makers.has(router) ? BEYOND : NO_ROUTE;
    if (offers.owners.has(router)) return DELIVERED;
    let best: Offer | undefined;
    let cost = Infinity;
    let hops: RouteHop[] = [];
    let isUnseen = false;
    for (let at = 0; at < this.searches.length; at++) {
      const offer = offers.all[at]!;
      const distances = this.searches[at]!;
      const place = placeIn(router, offer);
      const distance = place ? distances.distance[place.vertex]! : Infinity;
      if (distance === Infinity || !offers.isOpenTo(router, offer)) continue;
      const order = best ? compareRanks(offer, best) || distance - cost : -1;
      if (order > 0) continue;
      if (order < 0) {
        best = offer;
        cost = distance;
        hops = [];
        isUnseen = false;
      }
      isUnseen ||= offers.prefersUnseen(place!, offer);
      this.addHops(place!, distances, hops);
    }
    if (best) return isUnseen ? BEYOND : { outcome: 'forwarded', cost, hops };
    if (!offers.makers.has(router) || this.before?.at(router).outcome === 'forwarded') return NO_ROUTE;
    return offers.passesOn(router) ? BEYOND : DELIVERED;
  }

  private addHops({ graph, vertex }: GraphPlace, { distance, through, turn }: Distances, hops: RouteHop[]): void {
    const metrics = this.domain.metricsOf(graph);
    const { first, edge: edges, far } = graph.out;
    const cost = distance[vertex]!;
    const isOnward = (next: number): boolean =>
      next !== vertex && (through[next]! < cost || turn[vertex] === 0 || turn[next]! < turn[vertex]!);
    for (let at = first[vertex]!; at < first[vertex + 1]!; at++) {
      const next = far[at]!;
      if (metrics[edges[at]!]! + through[next]! !== cost) continue;
      const edge = graph.edges[edges[at]!]!;
      if (!edge.to.report.pseudonode) {
        if (isOnward(next)) hops.push({ edge, lastEdge: edge, to: edge.to.router });
        continue;
      }
      for (const lastEdge of graph.edgesFrom(next)) {
        const { vertex: end, router: to } = lastEdge.to;
        const isShortest = metrics[lastEdge.index]! + through[end]! === through[next]!;
        if (isShortest && isOnward(end)) hops.push({ edge, lastEdge, to });
      }
    }
  }
}

export function placeIn({ places }: DomainRouter, { graph }: Pick<Offer, 'graph'>): GraphPlace | undefined {
  for (let at = 0; at < places.length; at++) if (places[at]!.graph === graph) return places[at];
  return undefined;
}

/** One of the paths of a packet, hop by hop. It takes each router's first next hop. */
export function pathFrom(routes: Pick<Routes, 'at'>, start: DomainRouter): RouterPath {
  const [seen, hops] = [new Set([start]), new Array<RouteHop>()];
  for (let route = routes.at(start); ;) {
    if (route.outcome !== 'forwarded') return { routers: [...seen], hops, outcome: route.outcome };
    const hop = route.hops[0]!;
    hops.push(hop);
    if (seen.has(hop.to)) return { routers: [...seen, hop.to], hops, outcome: 'loop' };
    seen.add(hop.to);
    route = routes.at(hop.to);
  }
}
