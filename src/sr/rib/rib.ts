/** The routes of one topology and algorithm, over all instances and scopes. */
import { bitsOf, familyOf, formatPrefix, parsePrefix } from '../../common/address.js';
import type { Report } from '../topology/elements.js';
import { PrefixReport, type Scope, type ShortestPaths, type Spf, type Vertex } from '../topology/index.js';
import { isExternal, type RouteType } from '../topology/route-types.js';
import { baseOfScope } from '../topology/topologies.js';
import { barsExternals, exitsNearby, isBackbone, isLeftAside, isOfNssa, lacksRole } from './areas.js';
import { CURRENT, type Originator, type RibRoute, type Viewpoint } from './route.js';
import { byCost, byType } from './selection.js';

/** That of a route to a router, as against one to a prefix. */
function typeWithin({ scope, attributes }: Report): RouteType {
  if (attributes.beyondArea) return 'inter-area';
  const name = baseOfScope(scope.name);
  return name === 'level-1' || name === 'level-2' ? name : 'intra-area';
}

export class Rib {
  constructor(
    readonly spfs: readonly Spf[],
    private readonly originsOf: (prefix: string) => readonly Originator[],
    /** Whether this node, as a border router, advertises the prefix in a scope. The database does not have that. */
    readonly passesOn: (scope: Scope, prefix: string) => boolean = () => false,
  ) {}

  /** The routes in use to the prefix that `origins` advertise. None if it cannot be reached. */
  best(origins: readonly Originator[], viewpoint: Viewpoint): readonly RibRoute[] {
    return byCost(this.preferred(origins, viewpoint));
  }

  /** Those among which the cost decides. All routers that hear the same originators agree on them. */
  preferred(origins: readonly Originator[], viewpoint: Viewpoint): readonly RibRoute[] {
    const routes = this.candidates(origins, viewpoint);
    return byType(routes.some(isLeftAside) ? routes.filter((route) => !isLeftAside(route)) : routes);
  }

  /** A route for each originator and each scope that leads to it. */
  candidates(origins: readonly Originator[], viewpoint: Viewpoint): readonly RibRoute[] {
    const routes: RibRoute[] = [];
    for (const spf of this.spfs) {
      for (const each of origins) {
        const origin = spf.graph.includes(each.report) ? spf.graph.advertised(each) : undefined;
        if (!origin) continue;
        const tree = viewpoint(spf);
        if (!tree.reaches(origin.vertex) || lacksRole(origin, origin.report.attributes)) continue;
        if (origin.forwardingAddress === undefined) routes.push(routeTo(origin, spf, tree));
        else routes.push(...this.forwarded(origin, origin.forwardingAddress, spf, viewpoint));
      }
    }
    return routes;
  }

  /** Our routes to a router: those that a prefix of its own would have. */
  toRouter(vertex: Vertex): readonly RibRoute[] {
    const origins = vertex.reports.map(
      (report) => new PrefixReport(report, { prefix: vertex.id, metric: 0, routeType: typeWithin(report) }),
    );
    return this.best(origins, CURRENT);
  }

  /** RFC 2328 §16.4 (3), RFC 3101 §2.5 (3): the route follows the instance's own to its forwarding address. */
  private forwarded(origin: Originator, address: string, spf: Spf, viewpoint: Viewpoint): RibRoute[] {
    const connected = connectedRoute(origin, address, spf, viewpoint(spf));
    if (connected) return [connected];
    const { source, scope } = origin.report;
    const inNssa = isOfNssa(origin);
    for (let length = bitsOf(familyOf(address)); length >= 0; length--) {
      const covering = this.originsOf(formatPrefix(parsePrefix(`${address}/${length}`)));
      const internal = covering.filter((each) => each.report.source === source && !isExternal(each));
      const routes = this.best(internal, viewpoint);
      if (routes.length === 0) continue;
      return routes.flatMap((route) => {
        const intraArea = route.origin.routeType !== 'inter-area';
        const area = route.origin.report.scope;
        if (inNssa ? !(intraArea && area === scope) : barsExternals(route.tree.root, area)) return [];
        return { ...route, origin, cost: route.cost + origin.metric, exitsNearby: intraArea && !isBackbone(area) };
      });
    }
    return [];
  }
}

function routeTo(origin: Originator, spf: Spf, tree: ShortestPaths): RibRoute {
  const end = origin.vertex;
  const [hops, cost] = [tree.firstHops(end), tree.distance(end) + origin.metric];
  return { origin, spf, tree, end, hops, cost, exitsNearby: exitsNearby(origin, origin.report.scope) };
}

/** The database does not have the subnets of our own links, so a neighbour's address is found by its adjacency. */
function connectedRoute(origin: Originator, address: string, spf: Spf, tree: ShortestPaths): RibRoute | undefined {
  if (!tree.root.attributes.local) return undefined;
  const { edge, lastEdge } =
    spf.links.map((link) => spf.find(link)).find((link) => link?.remoteAddress === address) ?? {};
  if (!edge || !lastEdge || !tree.usable(edge)) return undefined;
  const [end, cost] = [lastEdge.to, spf.graph.metricOf(edge) + origin.metric];
  return { origin, spf, tree, end, hops: [lastEdge], cost, exitsNearby: !isBackbone(origin.report.scope) };
}
