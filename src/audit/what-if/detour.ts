/** Routes again only the routers whose paths a failure affects. All others keep their distance, and are its seeds. */
import { Heap } from '../../sr/topology/heap.js';
import { placeIn, type Offer, type GraphPlace, type RouteHop } from '../routing/index.js';
import { throughHops, type Flow } from './flow.js';
import { waysFrom } from './neighbors.js';
import { crosses, type Failure } from './repair.js';

/** The one offer, if nothing but its distances decides the flow. */
export function soleOfferOf({ exact, routes, domain }: Flow): Offer | undefined {
  const [offer, other] = exact.offers.all;
  if (!offer || other) return undefined;
  const isPlain = offer.ends.every(
    ({ cost, origin, router }) => cost === offer.ends[0]!.cost && origin.place.router === router,
  );
  const isExact = domain.routers.every(
    (router) => routes[router.index]!.hops === exact.at(router).hops || routes[router.index]!.hops.length === 0,
  );
  return isPlain && isExact ? offer : undefined;
}

/** What each of the affected routers delivers after the failure. One that has no route is missing. */
export function deliveredAround(
  flow: Flow,
  offer: Offer,
  affected: readonly number[],
  failure: Failure,
): Map<number, number> {
  const { domain, routes, accepts, sends, delivers } = flow;
  const metrics = domain.metricsOf(offer.graph);
  const [distances, delivered, queue] = [new Map<number, number>(), new Map<number, number>(), new Heap<GraphPlace>()];
  const lengthOf = (way: RouteHop): number =>
    crosses(way, failure)
      ? Infinity
      : metrics[way.edge.index]! + (way.lastEdge === way.edge ? 0 : metrics[way.lastEdge.index]!);
  const beyond = ({ to: { index }, lastEdge }: RouteHop): number => {
    const { outcome, cost } = routes[index]!;
    if (outcome === 'delivered' || outcome === 'beyond') return offer.ends[0]!.cost;
    if (lastEdge.to.report.overload) return Infinity;
    return !failure.isAffected(index) ? cost : delivered.has(index) ? distances.get(index)! : Infinity;
  };
  const relax = (place: GraphPlace): void => {
    const { index } = place.router;
    let distance = Infinity;
    for (const way of waysFrom(place)) distance = Math.min(distance, lengthOf(way) + beyond(way));
    if (distance >= (distances.get(index) ?? Infinity)) return;
    distances.set(index, distance);
    queue.push(distance, place);
  };
  const deliversOf = (router: number): number => delivered.get(router) ?? delivers[router]!;
  for (const router of affected) relax(placeIn(domain.routers[router]!, offer)!);
  for (let place; (place = queue.pop());) {
    const { index } = place.router;
    if (delivered.has(index)) continue;
    const hops = waysFrom(place).filter((way) => lengthOf(way) + beyond(way) === distances.get(index));
    delivered.set(index, sends[index]! & throughHops(hops, accepts, deliversOf));
    for (const { to, lastEdge } of waysFrom(place))
      if (failure.isAffected(to.index) && !delivered.has(to.index)) relax(lastEdge.to);
  }
  return delivered;
}
