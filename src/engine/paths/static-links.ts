/** This node's own links in a static topology. On a LAN, each other member is a neighbour with its own SIDs and session. */
import type { Logger } from '../../common/log.js';
import { forEveryUse } from '../../sr/topology/attributes.js';
import type { TopologyLink, TopologySource } from '../../sr/topology/types.js';
import { put, type Changes } from '../changes.js';
import type { InterfaceTable } from '../interfaces/index.js';
import type { AdjacencySids } from './adjacency-sids.js';
import { LINK_CLIENT, type LocalLink } from './intent.js';
import { addressesOf } from './link-addresses.js';
import type { ConfiguredAttributes } from './link-attributes.js';
import type { LinkStatus } from './link-status.js';
import { byInterface, LOCAL_ID, type StaticNodes } from './static-nodes.js';

interface StaticLinksContext {
  readonly log: Logger;
  readonly interfaces: InterfaceTable;
  readonly nodes: StaticNodes;
  readonly attributes: ConfiguredAttributes;
  readonly status: LinkStatus;
  readonly sids: AdjacencySids;
}

export class StaticLinks {
  private readonly links = new Map<string, LocalLink>();
  /** By interface: the address of each other member of its LAN. */
  private readonly lans = new Map<string, ReadonlyMap<string, string>>();
  /** The interfaces that cannot tell the members of their LAN apart. */
  private readonly unfit = new Set<string>();
  private isChanging = false;

  constructor(
    private readonly source: TopologySource,
    private readonly context: StaticLinksContext,
  ) {
    context.interfaces.changed.on((name) => this.links.has(name) && this.report());
    context.status.changed.on((name) => this.lans.has(name) && this.report());
    context.attributes.changed.on(() => this.links.size > 0 && this.report());
    context.sids.changed.on(() => this.lans.size > 0 && this.report());
  }

  apply(changes: Changes<LocalLink>): void {
    for (const [name, link] of changes) put(this.links, name, link);
    this.review([...changes.keys()]);
  }

  /** Call it when a LAN, or a name of this node, has changed. */
  followLans(): void {
    const isOnLan = (name: string): boolean => this.lans.has(name) || this.membersOn(name) !== undefined;
    this.review([...this.links.keys()].filter(isOnLan));
  }

  private membersOn(name: string): ReadonlyMap<string, string> | undefined {
    const lan = this.links.get(name)?.neighbor;
    return lan === undefined ? undefined : this.context.nodes.othersOn(lan);
  }

  private review(names: readonly string[]): void {
    const { status, sids } = this.context;
    this.isChanging = true;
    for (const name of names) {
      const members = this.membersOn(name);
      put(this.lans, name, members);
      if (!members) this.unfit.delete(name);
      status.guard(name, this.links.get(name)?.bfd, members && [...members.values()]);
      sids.setLan(LINK_CLIENT, name, members && Array.from(members, ([id, address]) => ({ id, addresses: [address] })));
    }
    this.isChanging = false;
    if (names.length > 0) this.report();
  }

  private report(): void {
    if (this.isChanging) return;
    const links: (TopologyLink & { interface: string })[] = [];
    for (const [name, { neighbor: to, metric }] of this.links) {
      if (to !== undefined)
        links.push({
          to,
          metric,
          interface: name,
          te: forEveryUse(this.context.attributes.of(name)),
          ...addressesOf(this.context.interfaces.get(name)),
          ...this.ofLan(name),
        });
    }
    links.sort(byInterface);
    if (links.length > 0) this.source.setRouter(LOCAL_ID, { local: true, links, prefixes: [] });
    else this.source.removeRouter(LOCAL_ID);
  }

  private ofLan(name: string): Pick<TopologyLink, 'adjacencySids' | 'lanAddresses'> | undefined {
    const { status, sids } = this.context;
    const members = this.lans.get(name);
    if (!members) return undefined;
    const alive = this.fits(name, members.size)
      ? [...members].filter(([, address]) => !status.hasFailed(name, address))
      : [];
    return { adjacencySids: sids.of(LINK_CLIENT, name), lanAddresses: Object.fromEntries(alive) };
  }

  /** A link with one far end would send the packets for every member there. */
  private fits(name: string, members: number): boolean {
    const { interfaces, log } = this.context;
    const link = interfaces.get(name)?.link;
    const hasOneEnd = link?.kind === 'udp' || (link?.kind === 'ethernet' && link.neighborMac !== undefined);
    if (!hasOneEnd || members < 2) {
      this.unfit.delete(name);
      return true;
    }
    const cause = 'its link has one far end; use udp-lan, or ethernet without neighbor-mac';
    if (!this.unfit.has(name)) log.warn({ interface: name, cause }, 'no member of the LAN is a next hop');
    this.unfit.add(name);
    return false;
  }
}
