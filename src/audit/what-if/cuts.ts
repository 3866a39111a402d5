/** What the failure of one link does to who can reach whom, whatever the destination. */
import type { DomainRouter, GraphEdge, GraphPlace, RoutingDomain } from '../routing/index.js';
import { isLan, type PhysicalLink } from './network.js';

/**
 * `bypassed`: in each scope its ends still reach each other, so no router loses a route. `severs`: nothing else joins its
 * ends, so no path that crossed it finds another way. `partial` is all between those.
 */
export type Cut = 'bypassed' | 'severs' | 'partial';

/** A flexible algorithm may prune one direction of a link. A path may then get round the ends, though nothing joins them. */
export function cutOf(domain: RoutingDomain, link: PhysicalLink, isTwoWay: boolean): Cut {
  const edges = link.edges.filter(({ from }) => domain.graphs[from.graph.index] === from.graph);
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
  // A router may take packets off a LAN in one level, and put them back in the other.
  const isSimple = isTwoWay && (!isLan(link.far) || edges.length === 2);
  return isSimple && !edges.some((edge) => joins(edge, ({ router }) => router.places)) ? 'severs' : 'partial';
}
