/** The order of preference among the routes to one prefix. */
import type { Source } from '../topology/elements.js';
import { compareTypes } from '../topology/route-types.js';
import type { AdvertisedPrefix } from '../topology/types.js';
import type { RibRoute } from './route.js';

interface Ranked {
  readonly origin: AdvertisedPrefix;
  readonly exitsNearby: boolean;
}

/** RFC 2328 §16.4 (6), with RFC1583Compatibility disabled as its appendix C.1 advises. Negative if `a` wins. */
export const compareRanks = (a: Ranked, b: Ranked): number =>
  compareTypes(a.origin, b.origin) || Number(b.exitsNearby) - Number(a.exitsNearby);

const outranks = (a: RibRoute, b: RibRoute): boolean => compareRanks(a, b) < 0;

/** Each instance's routes of the type that it prefers. */
export function byType(routes: readonly RibRoute[]): readonly RibRoute[] {
  if (routes.length < 2) return routes;
  const best = new Map<Source, RibRoute>();
  for (const route of routes) {
    const known = best.get(route.origin.report.source);
    if (!known || outranks(route, known)) best.set(route.origin.report.source, route);
  }
  return routes.filter((route) => !outranks(best.get(route.origin.report.source)!, route));
}

/** Routes of equal cost share the load, even those of different instances. */
export function byCost(routes: readonly RibRoute[]): readonly RibRoute[] {
  if (routes.length < 2) return routes;
  const least = routes.reduce((cost, route) => Math.min(cost, route.cost), Infinity);
  return routes.filter(({ cost }) => cost === least);
}
