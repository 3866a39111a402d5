/** What border routers advertise once a failure has split a level or an area, and their routes have changed sides. */
import { isBackbone } from '../../sr/rib/areas.js';
import { isExternal } from '../../sr/topology/route-types.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import { Routes, type GraphPlace, type PrefixOrigin } from '../routing/index.js';

const isCore = ({ graph }: GraphPlace): boolean => isBackbone(graph) || graph.flooding.name === 'level-2';

const comesFromCore = ({ prefix, routeType }: AdvertisedPrefix): boolean =>
  (routeType === 'inter-area' || routeType === 'level-2-to-1') && !prefix.endsWith('/0');

/**
 * In `after`, each border router advertises where it did before, and so cannot take a route from there. One that has lost
 * its route withdraws, and may then take another's. If that comes from the core, it goes into the area where the old one
 * was (RFC 2328 §3.7, RFC 5302 §3.1). Filters are not in a view, so it is passed on if any other is.
 */
export function reroutedAtBorders(after: Routes, before: Routes): Routes {
  const { domain, offers } = after;
  if (domain.graphs.length < 2 || offers.origins.some(({ advertised }) => isExternal(advertised))) return after;
  let origins: readonly PrefixOrigin[] = offers.origins;
  for (const router of domain.routers) {
    if (router.places.length < 2 || !domain.has(router)) continue;
    const [{ hops, cost }, now] = [before.at(router), after.at(router)];
    const place = hops[0]?.edge.from;
    if (!place) continue;
    const turnsToCore = !isCore(place) && now.hops.some(({ edge }) => isCore(edge.from));
    if (now.outcome !== 'no-route' && !turnsToCore) continue;
    const stays = (each: GraphPlace): boolean => !isCore(place) && !isCore(each) && each !== place;
    origins = origins.filter((each) => each.place.router !== router || stays(each.place));
    const other = isCore(place) ? undefined : place.report.prefixes.find(comesFromCore);
    if (!other) continue;
    // `Routes` adds what the router's cost has grown by.
    const { prefix } = before.offers.origins[0]!.advertised;
    const advertised = { prefix, metric: cost, routeType: other.routeType, readvertised: true };
    origins = [...origins, { place, advertised }];
  }
  return origins === offers.origins ? after : new Routes(domain, origins, before);
}
