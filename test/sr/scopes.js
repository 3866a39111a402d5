/** A network of several levels, areas and protocols, in which each router knows only the scopes that it is in. */
import { Domain, loopback } from './domain.js';

export const [L1, L2, BACKBONE, AREA, STATIC] = ['level-1', 'level-2', '0.0.0.0', '0.0.0.1', 'static'];
/** It has the index 50. */
export const PREFIX = '192.0.2.1/32';

const protocolOf = (scope) => (scope === STATIC ? 'static' : scope.startsWith('level') ? 'isis' : 'ospf');
const typeOf = (scope) => (protocolOf(scope) === 'isis' ? scope : undefined);

export class ScopedDomain extends Domain {
  /**
   * A row is `[a, b, metric, ...scopes]`. Each router has its loopback in each of its scopes. An offer,
   * `[router, scope, more]`, adds PREFIX. `attributes(N, scope)` has no scope for what a router says of itself.
   */
  constructor(rows, offers = [], attributes = () => ({})) {
    super(
      rows.map((row) => row.slice(0, 3)),
      attributes,
    );
    Object.assign(this, { rows, offers, attributes });
  }

  /** The row of a router's interface. */
  rowAt(number, name) {
    return this.rows.filter(([a, b]) => a === number || b === number)[name];
  }

  /** Undefined if the router is not in the scope. */
  routerIn(scope, number) {
    const router = this.routers.get(number);
    const links = router.links.filter((link) => this.rowAt(number, link.interface).includes(scope));
    const offered = this.offers.filter(([owner, where]) => owner === number && where === scope);
    const prefixes = [{ prefix: loopback(number) }, ...offered.map(([, , more]) => ({ prefix: PREFIX, ...more }))].map(
      (each) => ({ metric: 0, routeType: typeOf(scope), ...each }),
    );
    return links.length > 0 ? { ...router, ...this.attributes(number, scope), links, prefixes } : undefined;
  }

  inform(member, number) {
    member.sources = {};
    member.bind(PREFIX, 50);
    for (const scope of new Set(this.rows.flatMap((row) => row.slice(3)))) {
      const protocol = protocolOf(scope);
      const source = (member.sources[protocol] ??= member.plane.directory.topology.source(protocol, protocol));
      const known = new Set(scope === STATIC ? this.routers.keys() : [number]);
      for (const id of known) {
        const router = this.routerIn(scope, id);
        if (!router) continue;
        source.setRouter(String(id), { ...router, local: id === number }, scope);
        member.bind(loopback(id), id);
        for (const { to } of router.links) known.add(Number(to));
      }
    }
    if (this.offers.some(([owner, , more]) => owner === number && !more?.readvertised)) {
      member.plane.directory.claimPrefix(PREFIX, 1);
    }
  }

  /** The neighbours to which a router sends an index. */
  nextRouters(number, index = 50) {
    const hops = this.at(number).label(16000 + index)?.nextHops ?? [];
    return hops.map((hop) => this.across(number, Number(hop.interface))[0]).sort();
  }
}
