/** The summaries of AS boundary routers (RFC 2328 §12.4.3). */
import { ipv4ToNumber } from '../../../common/address.js';
import type { RouterRoute } from '../../../sr/rib/best-route.js';
import { passedInto } from '../../participation.js';
import type { RouteFeed } from '../../route-feed.js';
import { outsiderId } from '../assembly.js';
import { LS_INFINITY } from '../codes.js';
import { BACKBONE, type AreaConfig } from '../config.js';
import type { PassedOn } from '../passed-on.js';
import { transitCost, transitCostIn, type BorderTerms } from './terms.js';

/**
 * §16.4 (3) and §16.4.1: a path within an area other than the backbone, then the cheapest, then the highest area id.
 * RFC 3101 §1.3: one through an NSSA is none. Undefined if it cannot be reached as an AS boundary router.
 */
export function preferredRouteTo(routerId: string, { areas }: BorderTerms, feed: RouteFeed): RouterRoute | undefined {
  const isNormal = (scope: string): boolean => areas.some(({ id, type }) => id === scope && type === 'normal');
  const routes = [
    ...feed.routesToRouter(routerId).filter(({ scope, roles }) => roles?.asBoundary && isNormal(scope)),
    ...feed.routesToRouter(outsiderId(routerId)).filter(({ scope }) => scope === BACKBONE),
  ];
  const rank = ({ scope }: RouterRoute): number => Number(scope === BACKBONE);
  return routes.sort(
    (a, b) => rank(a) - rank(b) || a.cost - b.cost || ipv4ToNumber(b.scope) - ipv4ToNumber(a.scope),
  )[0];
}

export function boundaryItemsFor(
  terms: BorderTerms,
  area: AreaConfig,
  routerId: string,
  route: RouterRoute | undefined,
): PassedOn[] {
  if (!terms.isBorder || !route || area.type !== 'normal' || area.id === route.scope) return [];
  const metric = transitCost(terms, route.cost);
  const joined = terms.participation?.[area.id] ?? [];
  const { flexAlgoMetrics } = passedInto(joined, [], (algorithm) => transitCostIn(terms, route, algorithm));
  return metric < LS_INFINITY ? [{ kind: 'boundary-router', routerId, metric, flexAlgoMetrics }] : [];
}
