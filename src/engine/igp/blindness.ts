/** Why a process that runs does not see the whole of its levels or its area. */
import { valueOf, type IgpInterface, type IgpProcess, type LearnedRouters } from '../../igp/index.js';
import type { UnjudgedRouter } from '../../igp/index.js';

const MOST_NAMED_ROUTERS = 3;

export function blindSpots(process: IgpProcess, faultOf: (interfaceName: string) => string | undefined): string[] {
  if (!process.identity.sure) return [];
  const listening = [...process.interfaces.values()].filter(({ config }) => !config.passive);
  if (listening.length === 0) return ['it has no interface that can have a neighbor'];
  return hiding(listening).map(
    ({ name, diagnosis, idleReason }) => `on ${name}, ${faultOf(name) ?? diagnosis.finding ?? idleReason}`,
  );
}

/** An interface that shows nothing hides nothing while another leads into the same level or area. */
function hiding(interfaces: readonly IgpInterface[]): readonly IgpInterface[] {
  const adjacent = interfaces.filter((iface) => iface.adjacent);
  if (adjacent.length === 0) return interfaces;
  const seen = new Set(adjacent.flatMap(({ scopes, deadEnds }) => scopes.filter((scope) => !deadEnds.includes(scope))));
  return adjacent.filter(({ deadEnds }) => deadEnds.some((scope) => !seen.has(scope)));
}

export function unjudgedSids(routers: LearnedRouters): string[] {
  const describe = ({ scope, id, first }: UnjudgedRouter): string => {
    const { kind, target, reason, detail = reason } = first;
    const what = kind === 'tlv' ? target : [kind, target, valueOf(first)].filter(Boolean).join(' ');
    return `in ${scope}, not all that ${routers.nameOf(id) ?? id} advertises can be audited: ${what}: ${detail}`;
  };
  const all = [...routers.unjudged()];
  const more = all.length - MOST_NAMED_ROUTERS;
  return all
    .slice(0, MOST_NAMED_ROUTERS)
    .map(describe)
    .concat(more > 0 ? `not all that ${more} more of the routers advertise can be audited` : []);
}
