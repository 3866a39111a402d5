/** Whether the router next to a failure can keep a destination's packets going until the IGP has converged. */
import { MAX_LINK_METRIC } from '../../igp/index.js';
import { keepsTransitAway } from '../routers.js';
import type { GraphEdge, RouteHop } from '../routing/index.js';
import type { Flow } from './flow.js';
import { waysFrom } from './neighbors.js';

export interface Failure {
  hasFailed(edge: GraphEdge): boolean;
  /** Whether any branch of the router's path crosses what has failed. */
  isAffected(router: number): boolean;
}

export const crosses = ({ edge, lastEdge }: RouteHop, failure: Pick<Failure, 'hasFailed'>): boolean =>
  failure.hasFailed(edge) || (lastEdge !== edge && failure.hasFailed(lastEdge));

/**
 * Another next hop of equal cost, or a loop-free alternate. The inequalities 1, 3 and 4 of RFC 5286 together say
 * that no shortest path of the neighbour comes back or meets the failure, which is to say that it is not affected.
 * `flow` is that before the failure.
 */
export function alternateOf(flow: Flow, router: number, failure: Failure): 'equal-cost' | 'lfa' | undefined {
  const { domain, routes, accepts, delivers } = flow;
  const { source } = domain;
  const { hops } = routes[router]!;
  const serves = (way: RouteHop): boolean => {
    const { index } = way.to;
    const carried = accepts[index]! & delivers[index]!;
    return !failure.isAffected(index) && (delivers[router]! & ~carried) === 0 && !crosses(way, failure);
  };
  // §3.5: not over a link that is costed out, or through a router that wants no transit.
  const isAllowed = ({ edge, lastEdge, to }: RouteHop): boolean => {
    const metrics = domain.metricsOf(edge.from.graph);
    const most = source.protocol.startsWith('ospf') ? MAX_LINK_METRIC : Infinity;
    const igpMetric = flow.terrain.algorithm === 0 ? metrics[edge.index]! : edge.link.metric;
    if (igpMetric >= most || metrics[edge.index]! + metrics[lastEdge.index]! === Infinity) return false;
    return routes[to.index]!.outcome === 'delivered' || !keepsTransitAway({ source, router: lastEdge.to.report });
  };
  if (hops.some(serves)) return 'equal-cost';
  // §6.3: within the area of the primary path.
  const hasLfa = hops.some(({ edge }) => waysFrom(edge.from).some((way) => serves(way) && isAllowed(way)));
  return hasLfa ? 'lfa' : undefined;
}
