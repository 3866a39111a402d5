/** Why a process that runs does not see the whole of its levels or its areas. */
import { describeUnjudged, scopeOf, type IgpInterface, type IgpProcess, type LearnedRouters } from '../../igp/index.js';
import type { IsisProcess, LsaFaults, OspfProcess, UnjudgedRouter } from '../../igp/index.js';

const MOST_NAMED_ROUTERS = 3;

export type FaultOf = (interfaceName: string) => string | undefined;

export function blindSpots(process: IgpProcess, faultOf: FaultOf): string[] {
  if (!process.identity.sure) return [];
  const listening = [...process.interfaces.values()].filter(({ config }) => !config.passive);
  if (listening.length === 0) return ['it has no interface that can have a neighbor'];
  return explain(listening, faultOf);
}

/** Each area has to be seen through an interface of its own. One with only passive interfaces has no other router. */
export function blindAreas<Content extends LsaFaults>(process: OspfProcess<Content>, faultOf: FaultOf): string[] {
  const areas = [...process.areas.values()];
  const listens = [...process.interfaces.values()].some(({ config }) => !config.passive);
  if (areas.length === 1 || !listens || !process.identity.sure) return blindSpots(process, faultOf);
  return areas.flatMap(({ id, interfaces }) => {
    const listening = [...interfaces].filter(({ config }) => !config.passive);
    const reasons = interfaces.size === 0 ? ['it has no interface'] : explain(listening, faultOf);
    return reasons.map((reason) => `in area ${id}, ${reason}`);
  });
}

/** A level is not seen through the other. One that no neighbour offers has no router to be seen. */
export function blindLevels({ identity, interfaces, config }: IsisProcess, faultOf: FaultOf): string[] {
  const all = [...interfaces.values()];
  const seen = new Set(all.flatMap(({ scopes }) => scopes));
  if (!identity.sure || seen.size === 0) return [];
  return config.levels.flatMap((level) => {
    const failing = seen.has(scopeOf(level)) ? [] : all.filter((iface) => iface.failsIn(level));
    return failing.map((iface) => `in ${scopeOf(level)}, ${causeOn(iface, faultOf)}`);
  });
}

const causeOn = ({ name, diagnosis, idleReason }: IgpInterface, faultOf: FaultOf): string =>
  `on ${name}, ${faultOf(name) ?? diagnosis.finding ?? idleReason}`;

function explain(listening: readonly IgpInterface[], faultOf: FaultOf): string[] {
  return [...hiding(listening).map((iface) => causeOn(iface, faultOf)), ...restarts(listening)];
}

/** What we know stays through a graceful restart, but news reaches us only from a neighbour that runs. */
function restarts(interfaces: readonly IgpInterface[]): string[] {
  const adjacencies = interfaces.flatMap(({ established }) => established);
  const told = new Set(adjacencies.flatMap(({ restarting, scopes }) => (restarting ? [] : scopes)));
  const reasons = adjacencies
    .filter(({ scopes }) => scopes.some((scope) => !told.has(scope)))
    .map(({ iface, id }) => `on ${iface.config.name}, ${id} is restarting, and may pass on no change meanwhile`);
  return [...new Set(reasons)];
}

/** An interface that shows nothing hides nothing while another leads into the same level or area. */
function hiding(interfaces: readonly IgpInterface[]): readonly IgpInterface[] {
  const adjacent = interfaces.filter((iface) => iface.adjacent);
  if (adjacent.length === 0) return interfaces;
  const seen = new Set(adjacent.flatMap(({ scopes, deadEnds }) => scopes.filter((scope) => !deadEnds.includes(scope))));
  return adjacent.filter(({ deadEnds }) => deadEnds.some((scope) => !seen.has(scope)));
}

export function unjudgedSids(routers: LearnedRouters): string[] {
  const describe = ({ scope, id, first }: UnjudgedRouter): string =>
    `in ${scope}, ${describeUnjudged(routers.nameOf(id) ?? id, first)}`;
  const all = [...routers.unjudged()];
  const more = all.length - MOST_NAMED_ROUTERS;
  return all
    .slice(0, MOST_NAMED_ROUTERS)
    .map(describe)
    .concat(more > 0 ? `not all that ${more} more of the routers advertise can be audited` : []);
}
