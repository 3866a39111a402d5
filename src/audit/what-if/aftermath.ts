/** One scope of a view after a failure, as one router's TI-LFA would see it. */
import { isHostPrefix } from '../../sr/sids/binding.js';
import type { Aftermath, Hazard, RepairTarget } from '../../sr/repair/index.js';
import type { Distances, DomainRouter, GraphEdge, GraphPlace, PrefixOrigin, RoutingDomain } from '../routing/index.js';
import type { PathDestination, Terrain } from './destinations.js';

export interface PlaceCrossing {
  readonly from: GraphPlace;
  readonly edge: GraphEdge;
  readonly lastEdge: GraphEdge;
}

/** What fails in one graph. The edges of the places are not among the `edges`. */
export interface GraphFailure {
  readonly places: readonly GraphPlace[];
  readonly edges: readonly GraphEdge[];
}

const named = new WeakMap<Terrain, Map<DomainRouter, PathDestination[]>>();

/** By router, the destinations whose SID can stand for it. */
function nodeSidsIn(terrain: Terrain): Map<DomainRouter, PathDestination[]> {
  let all = named.get(terrain);
  if (all) return all;
  all = new Map();
  for (const destination of terrain.destinations) {
    const { owners, sids, origins } = destination;
    if (owners.length !== 1 || !sids[0] || !isHostPrefix(sids[0].prefix)) continue;
    if (origins.some(({ advertised }) => advertised.node === false && !advertised.readvertised)) continue;
    all.set(owners[0]!, [...(all.get(owners[0]!) ?? []), destination]);
  }
  named.set(terrain, all);
  return all;
}

/** How many labels an advertiser expects of a SID's packets. */
export function labelsAt(
  { capacity }: Terrain,
  end: GraphPlace,
  origin: PrefixOrigin,
  index: number,
): number | undefined {
  const { lastHop = 'php', ownerUnknown } = origin.advertised;
  const size = capacity[end.router.index]!;
  if (origin.place === end && (ownerUnknown ? size === 0 : lastHop === 'php')) return 0;
  return lastHop === 'explicit-null' || index < size ? 1 : undefined;
}

export class ViewAftermath implements Aftermath<GraphPlace, PlaceCrossing> {
  readonly hazards: readonly Hazard<GraphPlace>[];
  private readonly metrics: Float64Array;
  private readonly after: Distances;
  private readonly crossings: (PlaceCrossing[] | undefined)[];
  private readonly starts = new Set<GraphPlace>();

  constructor(
    private readonly terrain: Terrain,
    domain: RoutingDomain,
    private readonly root: GraphPlace,
    { places, edges }: GraphFailure,
  ) {
    const { graph } = root;
    const before = domain.metricsOf(graph);
    this.metrics = before.slice();
    for (const { index } of [...edges, ...places.flatMap(({ vertex }) => graph.edgesInto(vertex))])
      this.metrics[index] = Infinity;
    this.after = graph.distancesFrom(root.vertex, this.metrics);
    this.crossings = new Array<PlaceCrossing[] | undefined>(graph.places.length);
    const hazardOf = (entry: GraphPlace, metric: number, exit: GraphPlace): Hazard<GraphPlace> => {
      const to = graph.distancesTo([{ vertex: entry.vertex, cost: 0 }], before).distance;
      const onward = graph.distancesFrom(exit.vertex, before).distance;
      const isClosed = entry !== exit && entry.report.overload;
      return {
        from: (reader) => (isClosed && reader !== entry ? Infinity : to[reader.vertex]!),
        onTo: (end) => (exit.report.overload && end !== exit ? Infinity : metric + onward[end.vertex]!),
      };
    };
    this.hazards = [
      ...[root, ...places].map((place) => hazardOf(place, 0, place)),
      ...edges
        .filter(({ from, to }) => from !== root && to !== root)
        .map(({ from, to, index }) => hazardOf(from, before[index]!, to)),
    ];
  }

  idOf({ vertex }: GraphPlace): number {
    return vertex;
  }

  distance({ vertex }: GraphPlace): number {
    return this.after.distance[vertex]!;
  }

  linksInto(place: GraphPlace): readonly PlaceCrossing[] {
    let crossings = this.crossings[place.vertex];
    if (crossings) return crossings;
    crossings = this.crossings[place.vertex] = [];
    for (const lastEdge of this.lastHops(place)) {
      for (const edge of lastEdge.from.report.pseudonode ? this.lastHops(lastEdge.from) : [lastEdge]) {
        const { from } = edge;
        if (from === this.root) this.starts.add(place);
        else if (from !== place && !from.report.pseudonode) crossings.push({ from, edge, lastEdge });
      }
    }
    return crossings;
  }

  isStart(place: GraphPlace): boolean {
    this.linksInto(place);
    return this.starts.has(place);
  }

  hasAdjacencySid({ edge, lastEdge }: PlaceCrossing): boolean {
    const leadsThere = (neighbor: string | undefined): boolean =>
      edge === lastEdge || (neighbor === undefined ? lastEdge.link.designated === true : neighbor === lastEdge.link.to);
    return edge.link.adjacencySids?.some(({ group, lanNeighbor }) => !group && leadsThere(lanNeighbor)) ?? false;
  }

  capacityOf({ router }: GraphPlace): number {
    return this.terrain.capacity[router.index]!;
  }

  nodeSidOf(place: GraphPlace): RepairTarget<GraphPlace> | undefined {
    const { terrain, root } = this;
    for (const { origins, sids } of nodeSidsIn(terrain).get(place.router) ?? []) {
      const own = origins.filter((origin) => origin.place.router === place.router);
      const origin = own.find((each) => each.place === place);
      // The routers of our own area would take it by level 1, which may lead back here.
      const isInOurArea = ({ place: { graph }, advertised }: PrefixOrigin): boolean =>
        advertised.routeType === 'level-1' && root.router.places.some((each) => each.graph === graph);
      if (!origin || (origin.advertised.routeType === 'level-2' && own.some(isInOurArea))) continue;
      const { index } = sids[0]!;
      return { index, ends: [{ node: place, metric: 0, labels: labelsAt(terrain, place, origin, index) }] };
    }
    return undefined;
  }

  private lastHops({ graph, vertex }: GraphPlace): GraphEdge[] {
    const { distance, through } = this.after;
    if (distance[vertex] === Infinity || vertex === this.root.vertex) return [];
    return graph
      .edgesInto(vertex)
      .filter(({ from, index }) => through[from.vertex]! + this.metrics[index]! === distance[vertex]);
  }
}
