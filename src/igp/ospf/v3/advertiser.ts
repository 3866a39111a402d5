/** Which LSAs we originate in OSPFv3, and whether a router-LSA with our id looks like one of them. */
import { familyOf, type Family } from '../../../common/address.js';
import { flag, join } from '../../../common/bytes.js';
import type { ReceivedCopy } from '../../identity.js';
import { isHost, nodeFlagsOf, type LocalMapping, type SidChange } from '../../local-node.js';
import { MAX_LINK_METRIC, ROUTER_BIT } from '../codes.js';
import type { OspfConfig } from '../config.js';
import { domainInformationBody, informationBody, possibleRouterBits } from '../information.js';
import type { FloodingScope } from '../lsa.js';
import type { PassedChange } from '../passed-on.js';
import { MULTICAST, RangeCuts } from '../range.js';
import { stubsOf } from '../stubs.js';
import type { AdvertisedInterface, Advertiser, AreaSetting, OwnLsa, Self } from '../version.js';
import { lanPrefixesOf, linkEndOf, linksOf, MOST_ADJACENCY_SIDS, MOST_LINK_PREFIXES } from './advertisement.js';
import { neighborEndOf, ownAttributes, prefixOf, RangeSids, spread, subnetsOf } from './advertisement.js';
import { intraAreaBody, intraAreaBytes, linkBytes, linkEndBody, networkBody, rangeTlv } from './bodies.js';
import { routerBody, type PrefixOwner } from './bodies.js';
import { fullModeOf, INFORMATION, isExtended, LINK_TYPE, PREFIX_OPTION, typeOf, type FullMode } from './codes.js';
import type { Ospfv3Content, Ospfv3Link, Ospfv3Lsa, Ospfv3Prefix, Ospfv3Router } from './lsa-content.js';
import { lanId } from './lsas.js';
import { OPTION, optionsOf } from './options.js';
import { LsaOutbox } from './outbox.js';
import { Summaries } from './summaries.js';

type Interface = AdvertisedInterface<Ospfv3Content>;

export class Ospfv3Advertiser implements Advertiser<Ospfv3Content> {
  private readonly mode: FullMode;
  private readonly options: number;
  private readonly outbox: LsaOutbox;
  private readonly summaries: Summaries;
  /** The host prefixes of which the interfaces say something. */
  private ofInterfaces: readonly string[] = [];
  /** Those that are advertised for the sake of their SIDs. */
  private readonly hosts = new Set<string>();
  private readonly ranges = new RangeSids();
  private readonly cuts = new RangeCuts();

  constructor(
    private readonly family: Family,
    private readonly scope: FloodingScope,
    setting: AreaSetting,
  ) {
    this.mode = fullModeOf(setting);
    this.options = optionsOf(family, setting.area?.type ?? 'normal');
    this.outbox = new LsaOutbox(this.mode);
    this.summaries = new Summaries(family, scope, this.outbox);
  }

  advertise(self: Self<Ospfv3Content>, changes: readonly SidChange[]): { lsas: OwnLsa[]; omission?: string } {
    let omission;
    if (this.scope === 'area') omission = this.advertiseArea(self, changes);
    else if (this.scope === 'link') omission = this.advertiseLink(self.interfaces[0]!);
    else this.advertiseDomain(self);
    return { lsas: this.outbox.take(self.config.routerId), omission };
  }

  passOn(routerId: string, changes: readonly PassedChange[]): OwnLsa[] {
    for (const change of changes) this.summaries.put(change);
    return this.outbox.take(routerId);
  }

  examine(
    { header, content: { router } }: Ospfv3Lsa,
    config: OspfConfig,
    interfaces: readonly Interface[],
  ): Pick<ReceivedCopy, 'foreign' | 'lans'> {
    const lans = (router?.links ?? [])
      .filter(({ type, neighborRouterId }) => type === LINK_TYPE.transit && neighborRouterId === header.router)
      .map(({ interfaceId }) => lanId(header.router, interfaceId));
    return { foreign: !router || this.isForeign(router, config, interfaces), lans };
  }

  /** No agent made it; or one did that carries transit traffic, on links none of which can be ours. */
  private isForeign(
    { bits, options, links }: Ospfv3Router,
    config: OspfConfig,
    interfaces: readonly Interface[],
  ): boolean {
    const mayDiffer = OPTION.E | OPTION.N | OPTION.R;
    if ((options | mayDiffer) !== (this.options | mayDiffer)) return true;
    if (bits & ~possibleRouterBits(config)) return true;
    if (links.some(({ type }) => type !== LINK_TYPE.pointToPoint && type !== LINK_TYPE.transit)) return true;
    if (!(options & OPTION.R)) return links.some(({ metric }) => metric !== MAX_LINK_METRIC);
    return links.length > 0 && !links.some((link) => interfaces.some((iface) => mayHave(iface, link, config)));
  }

  private advertiseDomain({ node, config }: Self<Ospfv3Content>): void {
    const body = domainInformationBody(node, config);
    this.outbox.put('information', body ? [[INFORMATION.as, body]] : [], 0);
  }

  private advertiseLink(iface: Interface): string | undefined {
    const { family, outbox, mode } = this;
    const isActive = iface.config.up && !iface.config.passive;
    const bodyOf = (extended: boolean): Buffer => linkEndBody(family, linkEndOf(iface, family, this.options), extended);
    outbox.put('link', isActive ? outbox.forms('link', bodyOf) : [], iface.id);
    if (isActive && subnetsOf(iface, family).length > MOST_LINK_PREFIXES) {
      return `only the first ${MOST_LINK_PREFIXES} prefixes of ${iface.name} are in its link-LSA`;
    }
    for (const { id } of iface.adjacencies) {
      const types = iface.linkLsasOf(id).flatMap(({ header, content }) => (content.link ? header.type : []));
      if (types.length === 0 || types.some((type) => isExtended(type) === mode.area)) continue;
      const [theirs, advice] = mode.area ? ['legacy', 'off'] : ['extended', 'on'];
      return `${id} on ${iface.name} has its topology in ${theirs} LSAs, and we do not; turn extended-lsa-support ${advice}`;
    }
    return undefined;
  }

  private advertiseArea(self: Self<Ospfv3Content>, changes: readonly SidChange[]): string | undefined {
    const { config, node, interfaces } = self;
    const { family, outbox } = this;
    // §4.4.3.9: the designated router does not copy a prefix with the LA bit.
    const stubs = stubsOf(interfaces, family, (_, prefix) => !isHost(prefix));
    const nodeFlags = nodeFlagsOf(config.interfaces);
    const own = (prefix: string): Ospfv3Prefix =>
      prefixOf(prefix, stubs.get(prefix) ?? 0, ownAttributes(prefix, node.sr, nodeFlags.get(prefix)));
    const owner = { router: config.routerId };

    outbox.redraw(() => {
      this.putRouter(self);
      outbox.put('information', [[INFORMATION.area, informationBody(node, config)]], 0);
      this.putPrefixes('subnets', owner, [...stubs.keys()].filter((prefix) => !isHost(prefix)).map(own));
      for (const iface of interfaces) this.putLan(iface, config.routerId);
      const ofLans = interfaces.flatMap((iface) => (iface.network.transit ? subnetsOf(iface, family) : []));
      this.putLanSids(owner, [...new Set(ofLans)].filter((prefix) => !stubs.has(prefix)).map(own));
    });

    // There may be very many host prefixes, so each has LSAs of its own.
    const hosts = new Set(this.ofInterfaces);
    this.ofInterfaces = [...stubs.keys(), ...nodeFlags.keys()].filter(
      (each) => isHost(each) && familyOf(each) === family,
    );
    for (const host of this.ofInterfaces) hosts.add(host);
    for (const { host, mapping, advertised } of changes) {
      if (familyOf(host ?? mapping.prefix) !== family) continue;
      if (mapping) this.putMapping(owner, mapping, advertised);
      else {
        this.hosts[advertised ? 'add' : 'delete'](host);
        hosts.add(host);
      }
    }
    for (const host of hosts)
      this.putList(`host ${host}`, owner, stubs.has(host) || this.hosts.has(host) ? [own(host)] : []);

    const { total } = this.cuts;
    if (total > 0) return `${total} mapped prefixes lie in ${MULTICAST[family]}, which OSPF may not advertise`;
    if (this.ranges.omission) return this.ranges.omission;
    const crowded = node.sr && interfaces.find(({ config }) => config.adjacencySids.length > MOST_ADJACENCY_SIDS);
    return crowded && `only the first ${MOST_ADJACENCY_SIDS} adjacency SIDs of ${crowded.name} are advertised`;
  }

  private putRouter(self: Self<Ospfv3Content>): void {
    const { outbox, mode } = this;
    const bits = flag(ROUTER_BIT.B, self.roles?.areaBorder) | flag(ROUTER_BIT.E, self.roles?.asBoundary);
    // RFC 6987 §2.1: the maximum metric alone still draws the traffic that has no other way.
    const options = self.overloaded ? this.options & ~OPTION.R : this.options;
    const named = self.interfaces.flatMap((iface) => linksOf(iface, self));
    const all = named.map(([, link]) => link);
    for (const [id, links] of spread(all, (link) => linkBytes(link, mode.area).length).entries()) {
      const bodies = outbox.forms('router', (extended) => routerBody({ bits, options, links }, extended));
      outbox.put(`router ${id}`, bodies, id);
    }
    for (const [farEnd, link] of mode.area ? [] : named) {
      if (!link.sids?.length && !link.te) continue;
      outbox.put(`link ${farEnd}`, [[typeOf('router', true), routerBody({ bits, options, links: [link] }, true)]]);
    }
  }

  /** §4.4.3.3 and §4.4.3.9, as designated router. */
  private putLan(iface: Interface, router: string): void {
    const attached = iface.network.transit?.attached;
    if (!attached) return;
    const theirs = attached.slice(1).flatMap((id) => neighborEndOf(iface, id, this.mode) ?? []);
    const ends = [linkEndOf(iface, this.family, this.options), ...theirs];
    const options = ends.reduce((all, end) => all | end.options, 0);
    const bodies = this.outbox.forms('network', (extended) => networkBody({ options, attached }, extended));
    this.outbox.put(`network ${iface.id}`, bodies, iface.id);
    this.putPrefixes(`lan ${iface.name}`, { router, lan: iface.id }, lanPrefixesOf(ends));
  }

  /** The routes to a LAN's prefixes are its designated router's to advertise, so our SIDs for them go with the NU bit. */
  private putLanSids(owner: PrefixOwner, prefixes: readonly Ospfv3Prefix[]): void {
    for (const prefix of prefixes.filter(({ sids }) => sids?.length)) {
      const body = intraAreaBody(owner, [{ ...prefix, options: PREFIX_OPTION.NU }], true);
      this.outbox.put(`sids ${prefix.prefix}`, [[typeOf('intraAreaPrefix', true), body]]);
    }
  }

  private putPrefixes(name: string, owner: PrefixOwner, prefixes: readonly Ospfv3Prefix[]): void {
    for (const [at, list] of spread(prefixes, (prefix) => intraAreaBytes(prefix, true).length).entries()) {
      this.putList(`${name} ${at}`, owner, list);
    }
  }

  private putList(item: string, owner: PrefixOwner, prefixes: readonly Ospfv3Prefix[]): void {
    if (prefixes.length === 0) return this.outbox.put(item, []);
    const withSids = prefixes.filter(({ sids }) => sids?.length);
    const bodyOf = (extended: boolean): Buffer => intraAreaBody(owner, prefixes, extended);
    const sparse = (): Buffer | undefined => (withSids.length > 0 ? intraAreaBody(owner, withSids, true) : undefined);
    this.outbox.put(item, this.outbox.forms('intraAreaPrefix', bodyOf, sparse));
  }

  /** RFC 8666 §8.1: a mapping server uses the range TLV, even for one prefix. */
  private putMapping(owner: PrefixOwner, mapping: LocalMapping, advertised: boolean): void {
    const unicast = this.cuts.cut(mapping, advertised);
    if (unicast.count === 0) return;
    const range = this.ranges.set(unicast, advertised);
    const body = range.sids.length > 0 && join(intraAreaBody(owner, [], true), rangeTlv(range));
    this.outbox.put(`range ${range.prefix} ${range.size}`, body ? [[typeOf('intraAreaPrefix', true), body]] : []);
  }
}

/** A link has no address in this version. It leads to a neighbour's interface, or is of one of ours that cannot tell. */
function mayHave(iface: Interface, link: Ospfv3Link, { routerId }: OspfConfig): boolean {
  const neighbors = [...iface.adjacencies];
  const isFarEnd = ({ id, interfaceId }: (typeof neighbors)[number]): boolean =>
    id === link.neighborRouterId && interfaceId === link.neighborInterfaceId;
  if (neighbors.some(isFarEnd)) return true;
  if (iface.id !== link.interfaceId || iface.config.passive) return false;
  return neighbors.length === 0 || link.neighborRouterId === routerId;
}
