/** Follows the routes of one source. Each is a derivation, so a change costs only the routes that it can affect. */
import { familyOf, type Family } from '../../common/address.js';
import { same } from '../../common/same.js';
import type { BestPath, BestRoute, BestRouteListener, RouteFollowing, RouterRoute } from '../rib/best-route.js';
import { currentFor, type Originator, type RibRoute } from '../rib/index.js';
import type { Report, Source } from '../topology/elements.js';
import type { Spf } from '../topology/index.js';
import { STANDARD_TOPOLOGY } from '../topology/topologies.js';
import { Derivations, type DependencyGraph } from './dependencies.js';
import type { Directory } from './directory.js';

const TOUCHES_A_STEP = 16;
const NO_ROUTES: readonly RouterRoute[] = [];

export class BestRoutes implements RouteFollowing {
  /** Null stands for a prefix that is advertised, but out of reach. */
  private readonly prefixes: Derivations<string, BestRoute | null>;
  private readonly routers: Derivations<string, readonly RouterRoute[]>;
  private isClosed = false;

  constructor(
    dependencies: DependencyGraph,
    private readonly directory: Directory,
    private readonly source: Source,
    private readonly listener: BestRouteListener,
  ) {
    this.prefixes = new Derivations(dependencies, (prefix, former = null) => this.derivePrefix(prefix, former));
    this.routers = new Derivations(dependencies, (id, former = NO_ROUTES) => this.deriveRouter(id, former));
    source.watcher = {
      prefixChanged: (prefix) => this.prefixes.touch(prefix),
      routerChanged: (id) => this.routers.touch(id),
      passesOn: (scope, prefix) => listener.passesOn(scope, prefix),
    };
    const rest = this.touchAll();
    const start = new Derivations<void>(dependencies, () => {
      for (let left = TOUCHES_A_STEP; left > 0; left--) if (this.isClosed || rest.next().done) return false;
      start.touch();
      return true;
    });
    start.touch();
  }

  passingChanged(prefix: string): void {
    this.directory.passingChanged(prefix);
  }

  /** Each derivation goes when its inputs next change. */
  close(): void {
    this.isClosed = true;
    this.source.watcher = undefined;
  }

  private *touchAll(): Iterator<void> {
    for (const { reports } of this.source.scopes) {
      for (const { id, prefixes } of reports.values()) {
        yield this.routers.touch(id);
        for (const prefix of prefixes.keys()) yield this.prefixes.touch(prefix);
      }
    }
  }

  private derivePrefix(prefix: string, former: BestRoute | null): BestRoute | null | false {
    if (this.isClosed) return false;
    const { directory, source } = this;
    const origins = directory.originsOf(prefix).filter(({ report }) => report.source === source);
    const family = familyOf(prefix);
    const best = origins.length > 0 ? bestOf(directory.ribFor(family).best(origins, currentFor(family))) : null;
    const route = best && this.withFlexAlgoMetrics(best, origins, family);
    if (!same(route, former)) this.listener.prefixChanged(prefix, route ?? undefined);
    return origins.length > 0 && route;
  }

  /** The prefix is passed on out of the scopes of its best paths, so a way through another would lead back there. */
  private withFlexAlgoMetrics(route: BestRoute, origins: readonly Originator[], family: Family): BestRoute {
    const { directory } = this;
    const flexAlgoMetrics = directory.algorithmsIn(this.source).flatMap((algorithm) => {
      const near = origins.filter(({ report }) => route.paths.some(({ scope }) => scope === report.scope.name));
      const [first] = directory.ribFor(family, algorithm).best(near, currentFor(family));
      return first ? { algorithm, metric: first.cost } : [];
    });
    return flexAlgoMetrics.length > 0 ? { ...route, flexAlgoMetrics } : route;
  }

  private deriveRouter(id: string, former: readonly RouterRoute[]): readonly RouterRoute[] | false {
    if (this.isClosed) return false;
    const reports = this.source.scopes
      .flatMap((scope) => scope.reports.get(id) ?? [])
      .filter(({ attributes }) => !attributes.local && !attributes.pseudonode);
    const routes = reports.flatMap((report) => this.routeTo(report) ?? []);
    if (!same(routes, former)) this.listener.routerChanged(id, routes);
    return reports.length > 0 && routes;
  }

  private routeTo(report: Report): RouterRoute | undefined {
    const { network } = this.directory;
    const { roles, beyondArea } = report.attributes;
    const route = { scope: report.scope.name, cost: distanceTo(report, network.spfs), roles };
    if (route.cost === Infinity) return undefined;
    const algorithms = roles?.asBoundary || beyondArea ? this.directory.algorithmsIn(this.source) : [];
    const flexAlgoMetrics = algorithms.flatMap((algorithm) => {
      const metric = distanceTo(report, network.spfsOf({ topology: STANDARD_TOPOLOGY, algorithm }));
      return metric < Infinity ? { algorithm, metric } : [];
    });
    return flexAlgoMetrics.length > 0 ? { ...route, flexAlgoMetrics } : route;
  }
}

function distanceTo(report: Report, spfs: readonly Spf[]): number {
  return spfs.find(({ graph }) => graph.includes(report))?.current.distance(report.vertex) ?? Infinity;
}

function bestOf(routes: readonly RibRoute[]): BestRoute | null {
  const [first] = routes;
  if (!first) return null;
  const paths = [...new Set(routes.map(({ origin }) => origin))].map(({ report, ...advertised }): BestPath => {
    return { scope: report.scope.name, originator: report.id, advertised };
  });
  paths.sort((a, b) => ((a.scope === b.scope ? a.originator < b.originator : a.scope < b.scope) ? -1 : 1));
  return { routeType: first.origin.routeType ?? 'intra-area', cost: first.cost, paths };
}
