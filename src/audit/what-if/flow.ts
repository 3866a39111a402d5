/** The paths of all routers to one destination: who forwards to whom, who arrives, and which SIDs get through. */
import { IpRoutes, Routes, type DomainRouter, type RouterRouting, type RoutingDomain } from '../routing/index.js';
import { reroutedAtBorders } from './borders.js';
import type { PathDestination, Terrain } from './destinations.js';

const LOST: RouterRouting = { outcome: 'no-route', cost: Infinity, hops: [] };

/** In a mask, IP packets have the lowest bit, and each of the destination's `sids` one above it. */
export const ARRIVES = 1;

/** Its arrays go by `DomainRouter.index`. */
export class Flow {
  readonly exact: Routes;
  readonly routes: readonly RouterRouting[];
  /** The mask of what it has a label for. */
  readonly accepts: Int32Array;
  /** The mask of what it can send. Along a summary or a default route, there is no label. */
  readonly sends: Int32Array;
  /** The mask of what reaches the destination from it, on every branch. */
  readonly delivers: Int32Array;
  /** Each router after its next hops. Those whose packets may loop are missing. */
  readonly order: number[] = [];
  private readonly lookup: IpRoutes | undefined;
  /** Who forwards to router r: `upstream` from `first[r]` up to `first[r + 1]`. */
  readonly first: Int32Array;
  readonly upstream: Int32Array;

  /** `domain` is the terrain's, or else a variation of it, and then `before` is the flow of the terrain's. */
  constructor(
    readonly terrain: Terrain,
    readonly destination: PathDestination,
    readonly domain: RoutingDomain = terrain.domain,
    before?: Flow,
  ) {
    const { prefix, origins, owners, sids } = destination;
    const { routers } = domain;
    this.lookup = prefix === undefined ? undefined : new IpRoutes(domain, prefix, before?.lookup);
    const unchanged =
      this.lookup?.exact ??
      new Routes(
        domain,
        origins.filter(({ place }) => domain.has(place.router)),
      );
    this.exact = before && this.lookup ? reroutedAtBorders(unchanged, before.exact) : unchanged;
    this.accepts = new Int32Array(routers.length);
    this.sends = this.accepts.slice();
    this.delivers = this.accepts.slice();
    const all = 2 ** (sids.length + 1) - 1;
    this.routes = routers.map((router) => {
      const { index } = router;
      const exact = this.exact.at(router);
      const capacity = terrain.capacity[index]!;
      let held = ARRIVES;
      for (let at = 0; at < sids.length && sids[at]!.index < capacity; at++) held |= 2 << at;
      this.accepts[index] = exact.outcome === 'delivered' && !this.wantsLabel(router) ? all : held;
      if (exact.outcome !== 'no-route') {
        this.sends[index] = capacity > 0 || exact.outcome === 'delivered' ? all : ARRIVES;
        return exact;
      }
      // RFC 9350 §14.1: nothing stands in for a flexible algorithm's path.
      if (terrain.algorithm !== 0) return LOST;
      // A route that is lost takes its label along, so a default route is no way out.
      if (!this.lookup || router.report.pseudonode || (before && before.exact.at(router).outcome !== 'no-route'))
        return LOST;
      const route = this.lookup.at(router);
      if (route.outcome === 'no-route' || (route.outcome !== 'forwarded' && owners.length > 0)) return LOST;
      this.sends[index] = ARRIVES;
      return route;
    });
    [this.first, this.upstream] = reversed(this.routes);
    this.deliver();
  }

  arrives(router: number): boolean {
    return (this.delivers[router]! & ARRIVES) !== 0;
  }

  /** Whether it has a path that counts. */
  isPath(router: DomainRouter): boolean {
    return (
      this.routes[router.index]!.hops.length > 0 &&
      this.arrives(router.index) &&
      this.terrain.isSource(router, this.destination)
    );
  }

  /** Undefined where the route's metric does not tell. */
  costOf(router: DomainRouter): number | undefined {
    const { cost } = this.exact.at(router);
    return cost < Infinity && this.arrives(router.index) ? cost : undefined;
  }

  /** These routers, and all whose packets can pass one of them. Each gets `mark` in `marks`. */
  behind(routers: readonly number[], marks: Int32Array, mark: number): number[] {
    const { first, upstream } = this;
    const found: number[] = [];
    for (const router of routers) {
      if (marks[router] !== mark) found.push(router);
      marks[router] = mark;
    }
    for (let next = 0; next < found.length; next++) {
      const router = found[next]!;
      for (let at = first[router]!, end = first[router + 1]!; at < end; at++) {
        const sender = upstream[at]!;
        if (marks[sender] === mark) continue;
        marks[sender] = mark;
        found.push(sender);
      }
    }
    return found;
  }

  private wantsLabel(owner: DomainRouter): boolean {
    return this.destination.origins.some(
      ({ place, advertised }) => place.router === owner && advertised.lastHop === 'no-php',
    );
  }

  /** RFC 8660 §2.10.1: a SID's packets leave aside the next hops that have no label for it, if there is another. */
  private deliver(): void {
    const { routes, order, first, upstream, accepts, sends, delivers } = this;
    const open = new Int32Array(routes.length);
    for (let router = 0; router < open.length; router++)
      if ((open[router] = routes[router]!.hops.length) === 0) order.push(router);
    for (const router of order) {
      const { hops } = routes[router]!;
      let taken = hops.length === 0 ? -1 : 0;
      let lost = 0;
      for (const { to } of hops) {
        taken |= accepts[to.index]!;
        lost |= accepts[to.index]! & ~delivers[to.index]!;
      }
      delivers[router] = sends[router]! & taken & ~lost;
      for (let at = first[router]!; at < first[router + 1]!; at++)
        if (--open[upstream[at]!]! === 0) order.push(upstream[at]!);
    }
  }
}

function reversed(routes: readonly RouterRouting[]): [first: Int32Array, upstream: Int32Array] {
  const first = new Int32Array(routes.length + 1);
  for (const { hops } of routes) for (const { to } of hops) first[to.index + 1]!++;
  for (let router = 0; router < routes.length; router++) first[router + 1]! += first[router]!;
  const [free, upstream] = [first.slice(), new Int32Array(first[routes.length]!)];
  for (let router = 0; router < routes.length; router++)
    for (const { to } of routes[router]!.hops) upstream[free[to.index]!++] = router;
  return [first, upstream];
}
