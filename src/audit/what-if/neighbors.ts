import type { GraphPlace, RouteHop } from '../routing/index.js';

const known = new WeakMap<GraphPlace, readonly RouteHop[]>();

/** Every way to a neighbour, over a link or across a LAN. */
export function waysFrom(place: GraphPlace): readonly RouteHop[] {
  let ways = known.get(place);
  if (ways) return ways;
  const { graph } = place;
  ways = graph.edgesFrom(place.vertex).flatMap((edge) => {
    const lastEdges = edge.to.report.pseudonode ? graph.edgesFrom(edge.to.vertex) : [edge];
    return lastEdges.filter(({ to }) => to !== place).map((lastEdge) => ({ edge, lastEdge, to: lastEdge.to.router }));
  });
  known.set(place, ways);
  return ways;
}
