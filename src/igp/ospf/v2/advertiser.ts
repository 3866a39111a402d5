/** Which LSAs we originate in OSPFv2, and whether a router-LSA with our id looks like one of them. */
import { familyOf, ipv4FromNumber } from '../../../common/address.js';
import { addressOf } from '../../../common/prefix.js';
import { asLastResort, ownTeOf } from '../../attributes/own.js';
import type { ReceivedCopy } from '../../identity.js';
import { isOnOurLinks, mappingKey, nodeFlagsOf, type SidChange } from '../../local-node.js';
import { routerAddressBody, teLinkBody } from '../attributes.js';
import { MAX_LINK_METRIC } from '../codes.js';
import type { OspfConfig } from '../config.js';
import { domainInformationBody, informationBody, possibleRouterBits } from '../information.js';
import { LsaIds } from '../lsa-ids.js';
import type { FloodingScope } from '../lsa.js';
import type { PassedChange } from '../passed-on.js';
import { RangeCuts } from '../range.js';
import { stubsOf } from '../stubs.js';
import type { AdvertisedInterface, Advertiser, OwnLsa, Self } from '../version.js';
import { linkBody, linkOf, mostAdjacencySids, MOST_ROUTER_LINKS } from './advertisement.js';
import { networkBody, prefixBody, rangeBody, routerBody, stubLinkOf, subnetOf } from './advertisement.js';
import { BorderLsas } from './border-lsas.js';
import { LINK_TYPE, LS_TYPE, OPAQUE_TYPE } from './codes.js';
import type { LsaContent, RouterLink } from './lsa-content.js';
import { lanId, type Ospfv2Lsa } from './lsas.js';
import { OPTION } from './options.js';

/** Sets the body of an opaque LSA, or with undefined takes it back. `item` outlives a change of its content. */
type Put = (item: string, opaqueType: number, body: Buffer | undefined) => void;

export class Ospfv2Advertiser implements Advertiser<LsaContent> {
  /** The opaque id of each item. */
  private readonly ids = new LsaIds();
  private farEnds = new Set<string>();
  /** The ids of our network-LSAs. */
  private networks: readonly string[] = [];
  /** The prefixes of which the interfaces say something. */
  private ofInterfaces: readonly string[] = [];
  private readonly hosts = new Set<string>();
  private readonly cuts = new RangeCuts();
  private border: BorderLsas | undefined;

  constructor(private readonly scope: FloodingScope) {}

  advertise(self: Self, changes: readonly SidChange[]): { lsas: OwnLsa[]; omission?: string } {
    if (this.scope === 'as') return { lsas: [domainInformation(self)] };
    if (this.scope !== 'area') return { lsas: [] };
    const { config, node, interfaces } = self;
    const { routerId: router } = config;
    const lsas: OwnLsa[] = [];
    const put: Put = (item, opaqueType, body) => {
      // RFC 7770 §2.1: the capabilities are in instance 0.
      const id = opaqueType === OPAQUE_TYPE.information ? 0 : body ? this.ids.claim(item) : this.ids.release(item);
      if (id === undefined) return;
      lsas.push({ name: { type: LS_TYPE.areaOpaque, id: ipv4FromNumber(opaqueType * 2 ** 24 + id), router }, body });
    };
    put('information', OPAQUE_TYPE.information, informationBody(node, config));
    const links = this.advertiseLinks(self, put);
    const hosts = [];
    for (const { host, mapping, advertised } of changes) {
      if (familyOf(host ?? mapping.prefix) !== 4) continue;
      if (mapping) {
        const range = this.cuts.cut(mapping, advertised);
        put(
          `range ${mappingKey(mapping)}`,
          OPAQUE_TYPE.prefix,
          advertised && range.count > 0 ? rangeBody(range) : undefined,
        );
      } else {
        this.hosts[advertised ? 'add' : 'delete'](host);
        hosts.push(host);
      }
    }
    const stubs = stubsOf(interfaces, 4, (iface, prefix) => prefix === subnetOf(iface));
    const ofLans = interfaces.flatMap((iface) => (iface.network.transit && subnetOf(iface)) ?? []);
    this.advertisePrefixes(self, new Set([...stubs.keys(), ...ofLans]), hosts, put);

    const wanted = links.length + this.hosts.size + [...stubs.keys()].filter((each) => !this.hosts.has(each)).length;
    for (const [prefix, metric] of stubs) links.push(stubLinkOf(prefix, metric));
    for (const host of this.hosts) {
      if (links.length >= MOST_ROUTER_LINKS) break;
      if (!stubs.has(host)) links.push(stubLinkOf(host, 0));
    }
    const body = routerBody(links.slice(0, MOST_ROUTER_LINKS), self.roles);
    return {
      lsas: [{ name: { type: LS_TYPE.router, id: router, router }, body }, ...this.networkLsas(self), ...lsas],
      omission: omissionOf(wanted - MOST_ROUTER_LINKS, this.cuts.total, self),
    };
  }

  passOn(routerId: string, changes: readonly PassedChange[]): OwnLsa[] {
    const border = (this.border ??= new BorderLsas(this.scope, this.ids));
    return changes.flatMap((change) => border.lsasOf(routerId, change));
  }

  examine(copy: Ospfv2Lsa, config: OspfConfig): Pick<ReceivedCopy, 'foreign' | 'lans'> {
    const transits = copy.content.router?.links.filter(({ type }) => type === LINK_TYPE.transit) ?? [];
    const lans = transits.filter(({ id, data }) => id === data).map(({ id }) => lanId(id));
    return { foreign: isForeign(copy, config), lans };
  }

  private networkLsas({ interfaces, config: { routerId: router } }: Self): OwnLsa[] {
    const bodies = new Map<string, Buffer>();
    for (const iface of interfaces) {
      const attached = iface.network.transit?.attached;
      if (attached) bodies.set(iface.ipv4Address!, networkBody(iface, attached));
    }
    const ids = new Set([...this.networks, ...bodies.keys()]);
    this.networks = [...bodies.keys()];
    return Array.from(ids, (id) => ({ name: { type: LS_TYPE.network, id, router }, body: bodies.get(id) }));
  }

  private advertiseLinks({ config, interfaces, overloaded, node: { sr } }: Self, put: Put): RouterLink[] {
    const [before, links] = [this.farEnds, [] as RouterLink[]];
    this.farEnds = new Set();
    let hasTeLsa = false;
    for (const iface of interfaces) {
      for (const [farEnd, adjacency] of iface.network.links()) {
        const link = linkOf(adjacency, iface, overloaded);
        links.push(link);
        this.farEnds.add(farEnd);
        const te = overloaded ? asLastResort(ownTeOf(adjacency)) : ownTeOf(adjacency);
        const sids = (sr && adjacency.adjacencySids) ?? [];
        put(`link ${farEnd}`, OPAQUE_TYPE.link, linkBody(link, sids, iface.network.transit, te));
        // RFC 9492 §12.3, for routers that read no other. FRR 8.4.4 with TE on would crash at one without an address.
        const legacy = te && adjacency.localAddress ? teLinkBody(link, adjacency.remoteAddress, te) : undefined;
        put(`te ${farEnd}`, OPAQUE_TYPE.te, legacy);
        hasTeLsa ||= legacy !== undefined;
      }
    }
    for (const farEnd of before) {
      if (this.farEnds.has(farEnd)) continue;
      put(`link ${farEnd}`, OPAQUE_TYPE.link, undefined);
      put(`te ${farEnd}`, OPAQUE_TYPE.te, undefined);
    }
    put('router address', OPAQUE_TYPE.te, hasTeLsa ? routerAddressBody(config.routerId) : undefined);
    return links;
  }

  private advertisePrefixes(
    { config, node: { sr } }: Self,
    subnets: ReadonlySet<string>,
    hosts: string[],
    put: Put,
  ): void {
    const [before, nodeFlags] = [this.ofInterfaces, nodeFlagsOf(config.interfaces)];
    this.ofInterfaces = [...subnets, ...nodeFlags.keys()];
    for (const prefix of new Set([...this.ofInterfaces, ...before, ...hosts])) {
      const isWanted = sr && (subnets.has(prefix) || this.hosts.has(prefix));
      put(`prefix ${prefix}`, OPAQUE_TYPE.prefix, isWanted ? prefixBody(prefix, sr, nodeFlags.get(prefix)) : undefined);
    }
  }
}

function domainInformation({ node, config }: Self): OwnLsa {
  const id = ipv4FromNumber(OPAQUE_TYPE.information * 2 ** 24);
  return { name: { type: LS_TYPE.asOpaque, id, router: config.routerId }, body: domainInformationBody(node, config) };
}

function omissionOf(leftOut: number, notUnicast: number, { interfaces, node }: Self): string | undefined {
  if (leftOut > 0) return `${leftOut} prefixes do not fit the ${MOST_ROUTER_LINKS} links of our router-LSA`;
  if (notUnicast > 0) return `${notUnicast} mapped prefixes lie in 224.0.0.0/3, which OSPF may not advertise`;
  const roomOf = ({ network, config }: AdvertisedInterface): number =>
    mostAdjacencySids(network.transit !== undefined, config.te !== undefined);
  const crowded = node.sr && interfaces.find((iface) => iface.config.adjacencySids.length > roomOf(iface));
  return crowded && `only the first ${roomOf(crowded)} adjacency SIDs of ${crowded.name} are advertised`;
}

/** No agent made it; or one did that carries transit traffic, on numbered links none of which is ours. */
function isForeign({ header, content: { router } }: Ospfv2Lsa, config: OspfConfig): boolean {
  const [{ interfaces }, ourBits] = [config, possibleRouterBits(config)];
  const links = router?.links.filter(({ type }) => type !== LINK_TYPE.stub) ?? [];
  if (((header.options ?? 0) & ~OPTION.E) !== OPTION.O || (router?.bits ?? 0) & ~ourBits) return true;
  if (links.some(({ type }) => type !== LINK_TYPE.pointToPoint && type !== LINK_TYPE.transit)) return true;
  if (links.every(({ metric }) => metric === MAX_LINK_METRIC)) return false;
  // An unnumbered link has its interface's index here.
  const numbered = links.filter(({ data }) => !data.startsWith('0.'));
  // Any router on a LAN of ours is in its subnet.
  const isOurs = ({ type, data }: RouterLink): boolean =>
    type === LINK_TYPE.transit
      ? interfaces.some(({ addresses }) => addresses.some((address) => addressOf(address) === data))
      : isOnOurLinks(interfaces, data);
  return numbered.length > 0 && !numbered.some(isOurs);
}
