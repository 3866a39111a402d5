/** The state of a process's areas. */
import type { LsaFaults, OspfProcess } from '../../../igp/index.js';
import type { AreaRouterCounts, OspfAreaStatus } from '../status.js';

export function areasOf<Content extends LsaFaults>({ areas, border }: OspfProcess<Content>): OspfAreaStatus[] {
  return Array.from(areas.values(), ({ id, type }) => {
    const { outlet, translator } = border?.sides.get(id) ?? {};
    const translation = { state: translator?.state ?? 'disabled', events: translator?.events ?? 0 };
    return {
      id,
      type,
      isBorder: border?.isBorder ?? false,
      passedOn: outlet?.size ?? 0,
      translator: type === 'nssa' ? translation : undefined,
    };
  });
}

export function routerCountsOf<Content extends LsaFaults>(
  { environment }: OspfProcess<Content>,
  areaId: string,
): AreaRouterCounts {
  const counts = { areaBorders: 0, asBoundaries: 0 };
  for (const { scope, router } of environment.routers.reachable()) {
    if (scope !== areaId || router.local) continue;
    if (router.roles?.areaBorder) counts.areaBorders++;
    if (router.roles?.asBoundary) counts.asBoundaries++;
  }
  return counts;
}
