/** Where IP packets for a prefix go: a router without a route to it takes the longest one that covers it. */
import { familyOf, formatPrefix, parsePrefix } from '../../common/address.js';
import { addressOf, lengthOf } from '../../common/prefix.js';
import { IPV6_TOPOLOGY, topologyOfScope } from '../../sr/topology/topologies.js';
import type { PrefixOrigin, RoutingDomain } from './domain.js';
import type { DomainRouter, GraphPlace } from './graph.js';
import { BEYOND, NO_ROUTE, Routes, type RouterRouting } from './routes.js';

export class IpRoutes {
  /** Those to the prefix itself. */
  readonly exact: Routes;
  private covering: readonly Routes[] | undefined;

  /** `before`: as for `Routes`. */
  constructor(
    private readonly domain: RoutingDomain,
    readonly prefix: string,
    private readonly before?: IpRoutes,
  ) {
    this.exact = new Routes(domain, domain.originsOf(prefix), before?.exact);
  }

  at(router: DomainRouter): RouterRouting {
    const exact = this.exact.at(router);
    if (exact.outcome !== 'no-route') return exact;
    for (const routes of (this.covering ??= this.findCovering())) {
      const route = routes.at(router);
      if (route.outcome === 'forwarded') return route;
      // The maker of a summary drops what it has lost the route to.
      if (route.outcome !== 'no-route') return this.before?.exact.at(router).hops.length ? NO_ROUTE : BEYOND;
    }
    return NO_ROUTE;
  }

  private findCovering(): Routes[] {
    const { domain, prefix } = this;
    const found: Routes[] = [];
    for (let length = lengthOf(prefix) - 1; length >= 0; length--) {
      const origins = domain.originsOf(formatPrefix(parsePrefix(`${addressOf(prefix)}/${length}`)));
      if (origins.length > 0) found.push(new Routes(domain, origins));
    }
    const attached = domain.source.protocol === 'isis' ? this.attachedRouters() : [];
    return attached.length > 0 ? [...found, new Routes(domain, attached)] : found;
  }

  /** RFC 1195 §3.2: level 1 sends the rest to the nearest router that is attached to level 2. */
  private attachedRouters(): PrefixOrigin[] {
    const { domain } = this;
    const isIpv6 = familyOf(this.prefix) === 6;
    const advertised = { prefix: isIpv6 ? '::/0' : '0.0.0.0/0', metric: 0, readvertised: true };
    const level1 = domain.graphs.filter(({ flooding }) => flooding.name === 'level-1');
    const ofIpv6 = level1.filter(({ name }) => topologyOfScope(name) === IPV6_TOPOLOGY);
    const graphs = isIpv6 && ofIpv6.length > 0 ? ofIpv6 : level1.filter((graph) => !ofIpv6.includes(graph));
    return graphs.flatMap(({ places }) =>
      places.filter((place) => this.isAttached(place)).map((place) => ({ place, advertised })),
    );
  }

  /** A router of both levels has the ATT bit unless its LSP says otherwise, and loses it once it is alone in level 2. */
  private isAttached({ report, router }: GraphPlace): boolean {
    if (!report.roles?.areaBorder || report.roles.detached || report.overload || !this.domain.has(router)) return false;
    const above = router.places.filter(({ graph }) => graph.flooding.name === 'level-2');
    const hasLink = ({ graph, vertex }: GraphPlace): boolean =>
      graph.edgesFrom(vertex).some(({ index }) => this.domain.metricsOf(graph)[index]! < Infinity);
    return above.length === 0 || above.some(hasLink);
  }
}
