/** RFC 8661 §3: a mapping server gives SIDs to routers that have LDP instead of segment routing. */
import { isHost } from '../../igp/index.js';
import type { DomainRouter } from '../routing/index.js';
import { isMapping } from './claims.js';
import type { LabelDomain } from './sids.js';

/** Those without an SRGB whose loopback is mapped, and the others without one that they are linked to. */
export function ldpRoutersIn({ domain, claims, all }: LabelDomain): Set<DomainRouter> {
  if (!claims.hasMappings) return new Set();
  const isPlain = ({ index, report }: DomainRouter): boolean =>
    report.pseudonode === true || (!report.srgb?.length && all[index]?.identity.listener === false);
  const isMapped = ({ places }: DomainRouter): boolean =>
    places.some(({ report }) =>
      report.prefixes.some(
        ({ prefix, readvertised }) => !readvertised && isHost(prefix) && claims.on(prefix).some(isMapping),
      ),
    );
  const found = new Set(domain.routers.filter((router) => isPlain(router) && isMapped(router)));
  for (const { places } of found) {
    for (const { graph, vertex } of places)
      for (const { to } of graph.edgesFrom(vertex)) if (isPlain(to.router)) found.add(to.router);
  }
  return found;
}
