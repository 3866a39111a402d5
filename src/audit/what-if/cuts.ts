/** What the failure of one link does to who can reach whom, whatever the destination. */
import type { DomainRouter, GraphEdge, GraphPlace, RoutingDomain } from '../routing/index.js';

/**
 * `bypassed`: in each scope its ends still reach each other, so no router loses a route. `severs`: nothing else joins its
 * ends, so no path that crossed it finds another way. `partial` is all between those.
 */
export type Cut = 'bypassed' | 'severs' | 'partial';

/** `edges` are those of the link that are in the domain. */
export function cutOf(domain: RoutingDomain, edges: readonly GraphEdge[]): Cut {
  const joins = ({ from, to }: GraphEdge, onward: (place: GraphPlace) => readonly GraphPlace[]): boolean => {
    const seen = new Set<DomainRouter>([from.router]);
    const places = [from, ...onward(from).filter((place) => place !== from)];
    for (const { graph, vertex } of places) {
      const metrics = domain.metricsOf(graph);
      for (const edge of graph.edgesFrom(vertex)) {
        if (seen.has(edge.to.router) || metrics[edge.index] === Infinity || edges.includes(edge)) continue;
        if (edge.to.router === to.router) return true;
        seen.add(edge.to.router);
        places.push(...onward(edge.to));
      }
    }
    return false;
  };
  if (edges.every((edge) => joins(edge, (place) => (place.report.overload ? [] : [place])))) return 'bypassed';
  // A LAN is another vertex in each scope, and a link that only one end reports has no way back.
  const isSimple =
    edges.length === 2 || edges.every(({ from, to }) => !from.report.pseudonode && !to.report.pseudonode);
  return isSimple && !edges.some((edge) => joins(edge, ({ router }) => router.places)) ? 'severs' : 'partial';
}
