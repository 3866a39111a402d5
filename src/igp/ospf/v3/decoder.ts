/** Puts the LSAs of one router together, and those of the LANs whose designated router it is (RFC 5340 §4.8). */
import { ipv4ToNumber, isLinkLocal, type Family } from '../../../common/address.js';
import { groupBy } from '../../../sr/topology/elements.js';
import type { AdvertisedPrefix, TopologyLink } from '../../../sr/topology/types.js';
import { joinLinks, type LinkDescription, type PlainLink } from '../../attributes/join.js';
import type { Decodings } from '../../decodings.js';
import { ignoreSids, type Omissions } from '../../ignored.js';
import type { LearnedRouter } from '../../learned-routers.js';
import { isHost } from '../../local-node.js';
import { mappedLastHop, type PrefixSid } from '../../sids.js';
import { adjacencySidOf, assembleRouter, isMapped, outsiderId } from '../assembly.js';
import type { MappedRange, PrefixExtension, PrefixParts } from '../assembly.js';
import type { TeLinkTlv } from '../attributes.js';
import { LS_INFINITY } from '../codes.js';
import { AreaDecoder, type LsaAssembly } from '../decoder.js';
import type { LsaName } from '../lsa.js';
import type { RouterDecoder } from '../version.js';
import { carriesTopology, EXTERNAL_FLAG, isExtended, kindOf, LINK_TYPE, PREFIX_OPTION } from './codes.js';
import type { FullMode } from './codes.js';
import type { Ospfv3Content, Ospfv3Link, Ospfv3Lsa, Ospfv3Prefix, Ospfv3Router } from './lsa-content.js';
import { lanId, scopeOf } from './lsas.js';
import { OPTION } from './options.js';

const ROUTED_LINKS = [LINK_TYPE.pointToPoint, LINK_TYPE.transit, LINK_TYPE.virtual];

export function createDecoder(
  family: Family,
  mode: FullMode,
  lsasOf: (owner: string) => Ospfv3Lsa[],
  decodings?: Decodings,
): RouterDecoder<Ospfv3Content> {
  const beyondLinks = (owner: string): Ospfv3Lsa[] =>
    lsasOf(owner).filter(({ header, content }) => scopeOf(header.type) !== 'link' || content.ignored);
  return new AreaDecoder(new Ospfv3Assembly(family, mode), beyondLinks, decodings);
}

class Ospfv3Assembly implements LsaAssembly<Ospfv3Content> {
  readonly name: string;
  readonly scopeOf = scopeOf;

  constructor(
    private readonly family: Family,
    private readonly mode: FullMode,
  ) {
    this.name = `v3 ${family} ${mode.area} ${mode.as}`;
  }

  ownerOf({ router }: LsaName): string {
    return router;
  }

  boundaryRouterOf({ header, content }: Ospfv3Lsa): string | undefined {
    return carriesTopology(header.type, this.mode) ? content.interAreaRouter?.routerId : undefined;
  }

  isInArea(_: string, lsas: readonly Ospfv3Lsa[]): boolean {
    return this.fragmentsOf(lsas).length > 0;
  }

  routerOf(routerId: string, lsas: readonly Ospfv3Lsa[], codePoint: number | undefined): LearnedRouter {
    const ranked = rankedOf(lsas);
    const topology = ranked.filter(({ header }) => carriesTopology(header.type, this.mode));
    const extended = ranked.filter(({ header }) => isExtended(header.type));
    const fragments = this.fragmentsOf(ranked);
    const inArea = fragments.length > 0;
    const [omissions, te] = [{}, ranked.flatMap(({ content }) => content.te ?? [])];
    const described = te.flatMap((content) => content.links.map(descriptionOf));
    const { links, teLinks } = joinLinks(linksOf(fragments, extended, omissions), described, 'ospf');
    const parts = {
      omissions,
      teLinks,
      ipv6TeRouterId: te.find(({ routerAddress }) => routerAddress)?.routerAddress,
      locators: ranked.flatMap(({ content }) => content.locators ?? []),
      inArea,
      bits: fragments[0]?.bits,
      informations: ranked.flatMap(({ content }) => content.information ?? []),
      links,
      outsiderLinks: topology.flatMap(outsiderLinkOf),
      boundaryExtensions: extended.flatMap(({ content }) => content.interAreaRouter ?? []),
      ...this.prefixPartsOf(lsas, inArea, ranked),
      ranges: rangesOf(extended, omissions),
    };
    const router = assembleRouter(routerId, parts, codePoint);
    // A.2: no route leads through a router without the R bit.
    return inArea ? { ...router, overload: !(fragments[0]!.options & OPTION.R) } : router;
  }

  prefixPartsOf(lsas: readonly Ospfv3Lsa[], inArea: boolean, ranked = rankedOf(lsas)): PrefixParts {
    return {
      routes: ranked.flatMap((lsa) => (carriesTopology(lsa.header.type, this.mode) ? routesOf(lsa, inArea) : [])),
      extensions: extensionsOf(ranked.filter(({ header }) => isExtended(header.type))),
    };
  }

  solePrefixOf({ content: { interAreaPrefix, external, ranges } }: Ospfv3Lsa): string | undefined {
    const route = interAreaPrefix ?? external;
    return ranges || route?.sids?.some(isMapped) ? undefined : route?.prefix;
  }

  lansOf(routerId: string, lsas: readonly Ospfv3Lsa[]): [string, LearnedRouter][] {
    const counts = ({ header }: Ospfv3Lsa): boolean => carriesTopology(header.type, this.mode);
    const networks = lsas.filter((lsa) => lsa.content.network && counts(lsa));
    if (networks.length === 0) return [];
    const lists = lsas.filter(
      (lsa) => kindOf(lsa.content.intraAreaPrefix?.referenced.type ?? 0) === 'network' && counts(lsa),
    );
    return networks.map(({ header, content }) => {
      const prefixes = lists
        .filter((lsa) => lsa.content.intraAreaPrefix!.referenced.id === header.id)
        .flatMap((lsa) => prefixesOf(lsa, 'network'))
        .map(({ prefix, metric }) => ({ prefix, metric, node: false }));
      const links = content.network!.attached.map((to) => ({
        to,
        metric: 0,
        ...(to === routerId && { designated: true }),
      }));
      return [lanId(routerId, ipv4ToNumber(header.id)), { pseudonode: true, links, prefixes, sids: [] }];
    });
  }

  /** §4.8.1: its router-LSAs count as one, with the bits of the first. Without the V6 bit it has no part in IPv6. */
  private fragmentsOf(lsas: readonly Ospfv3Lsa[]): Ospfv3Router[] {
    const found = lsas.filter(({ header, content }) => content.router && carriesTopology(header.type, this.mode));
    const fragments = inOrder(found).map(({ content }) => content.router!);
    return this.family === 4 || (fragments[0]?.options ?? 0) & OPTION.V6 ? fragments : [];
  }
}

const rankedOf = (lsas: readonly Ospfv3Lsa[]): Ospfv3Lsa[] =>
  inOrder(lsas.filter(({ header }) => scopeOf(header.type) !== 'link'));

/** The narrowest scope first, the router's own prefixes before those that it passes on, and then the lowest id. */
function inOrder(lsas: readonly Ospfv3Lsa[]): Ospfv3Lsa[] {
  const rankOf = ({ type, id }: LsaName): number =>
    (kindOf(type) === 'intraAreaPrefix' ? 0 : type) * 2 ** 32 + ipv4ToNumber(id);
  return lsas
    .map((lsa) => ({ lsa, rank: rankOf(lsa.header) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ lsa }) => lsa);
}

function linksOf(
  fragments: readonly Ospfv3Router[],
  extended: readonly Ospfv3Lsa[],
  omissions: Omissions,
): PlainLink<TopologyLink>[] {
  const nameOf = ({ type, interfaceId, neighborInterfaceId, neighborRouterId }: Ospfv3Link): string =>
    `${type} ${interfaceId} ${neighborInterfaceId} ${neighborRouterId}`;
  const twins = groupBy(
    extended.flatMap(({ content }) => content.router?.links ?? []),
    nameOf,
  );
  const links = fragments.flatMap((fragment) => fragment.links).filter(({ type }) => ROUTED_LINKS.includes(type));
  const names = new Set(twins.size > 0 ? links.map(nameOf) : []);
  for (const [name, group] of twins) {
    const [unused, reason] = names.has(name)
      ? [group.filter(hasSids).slice(1), 'repeated' as const]
      : [group, 'no-link' as const];
    for (const { neighborRouterId: target, sids = [] } of unused)
      ignoreSids(omissions, { kind: 'adjacency-sid', target }, sids, reason);
  }
  return links.map((link) => {
    const { type, metric, neighborRouterId: far, neighborInterfaceId: remoteId } = link;
    const group = twins.get(nameOf(link)) ?? [];
    const adjacencySids = group.find(hasSids)?.sids!.map(adjacencySidOf);
    const [parts, marks] = [group.flatMap(({ fields }) => fields ?? []), { remoteId }];
    const to = type === LINK_TYPE.transit ? lanId(far, remoteId) : far;
    return { link: { to, metric, adjacencySids }, parts, marks };
  });
}

const hasSids = ({ sids }: Ospfv3Link): boolean => Boolean(sids?.length);

/** RFC 5329 §4.2. */
function descriptionOf({ type, id, neighborInterfaceId: remoteId, fields }: TeLinkTlv): LinkDescription {
  return { to: type === LINK_TYPE.transit ? lanId(id!, remoteId!) : id!, fields: { ...fields, remoteId } };
}

function outsiderLinkOf({ content: { interAreaRouter: far } }: Ospfv3Lsa): TopologyLink[] {
  return far && far.metric !== LS_INFINITY ? [{ to: outsiderId(far.routerId), metric: far.metric }] : [];
}

const isRoutable = ({ prefix, options }: Ospfv3Prefix): boolean =>
  !(options & PREFIX_OPTION.NU) && !isLinkLocal(prefix);

/** Those of an intra-area-prefix-LSA, if it is about the router itself or about one of its LANs. */
function prefixesOf({ header, content: { intraAreaPrefix } }: Ospfv3Lsa, of: 'router' | 'network'): Ospfv3Prefix[] {
  if (intraAreaPrefix?.referenced.router !== header.router || kindOf(intraAreaPrefix.referenced.type) !== of) return [];
  return intraAreaPrefix.prefixes.filter(isRoutable);
}

/** RFC 9513 §6: an anycast prefix is no node's, whatever its N bit says. */
const isNode = (options: number): boolean => (options & (PREFIX_OPTION.N | PREFIX_OPTION.AC)) === PREFIX_OPTION.N;

/** A legacy LSA may be from a router that knows neither bit, so there a clear one says nothing. */
function bitsOf({ prefix, options }: Ospfv3Prefix): Pick<AdvertisedPrefix, 'node' | 'entropyCapable'> {
  return {
    ...(isNode(options) && isHost(prefix) ? { node: true } : {}),
    ...(options & PREFIX_OPTION.E ? { entropyCapable: true } : {}),
  };
}

function routesOf(lsa: Ospfv3Lsa, inArea: boolean): AdvertisedPrefix[] {
  const { interAreaPrefix, external } = lsa.content;
  const route = interAreaPrefix ?? external;
  if (!route)
    return prefixesOf(lsa, 'router').map((own) => ({ prefix: own.prefix, metric: own.metric, ...bitsOf(own) }));
  const inNssa = kindOf(lsa.header.type) === 'nssa';
  // RFC 3101 §2.5 (3): an NSSA's route, like a summary, counts only from a router within the area.
  if (!isRoutable(route) || route.metric === LS_INFINITY || ((inNssa || !external) && !inArea)) return [];
  const { prefix, metric, options } = route;
  const common = { prefix, metric, lastHop: mappedLastHop(true), readvertised: true, node: false, ...bitsOf(route) };
  if (!external) return [{ ...common, routeType: 'inter-area' }];
  const routeType = `${inNssa ? 'nssa' : 'external'}-${external.flags & EXTERNAL_FLAG.E ? 2 : 1}` as const;
  const propagation = inNssa && options & PREFIX_OPTION.P ? { tag: external.tag ?? 0 } : undefined;
  return [{ ...common, routeType, forwardingAddress: external.forwardingAddress, beyondArea: !inArea, propagation }];
}

function prefixTlvsOf({ content: { intraAreaPrefix, interAreaPrefix, external } }: Ospfv3Lsa): readonly Ospfv3Prefix[] {
  return intraAreaPrefix?.prefixes ?? [interAreaPrefix ?? external ?? []].flat();
}

/** RFC 8666 §8.1: a mapping server's SID, on a prefix that it does not route. */
const isMapping = ({ options }: Ospfv3Prefix, sid: PrefixSid): boolean =>
  (options & PREFIX_OPTION.NU) !== 0 && isMapped(sid);

/** A prefix may be in several TLVs. The first gives its bits, and a SID that a later one repeats is not a second. */
function extensionsOf(extended: readonly Ospfv3Lsa[]): PrefixExtension[] {
  const extensions = new Map<string, PrefixExtension>();
  for (const lsa of extended) {
    for (const tlv of prefixTlvsOf(lsa)) {
      const { prefix, options } = tlv;
      const first = extensions.get(prefix);
      const isRepeated = (sid: PrefixSid): boolean =>
        first?.sids.some(({ algorithm, index }) => algorithm === sid.algorithm && index === sid.index) ?? false;
      const sids = tlv.sids!.filter((sid) => !isMapping(tlv, sid) && !isRepeated(sid));
      if (sids.length === 0 && !tlv.flexAlgoMetrics && (first || options & PREFIX_OPTION.NU)) continue;
      extensions.set(prefix, {
        prefix,
        foreign: !lsa.content.intraAreaPrefix,
        attached: (options & PREFIX_OPTION.LA) !== 0,
        node: isNode(options),
        entropyCapable: (options & PREFIX_OPTION.E) !== 0,
        reach: reachOf(lsa),
        ...first,
        flexAlgoMetrics: first?.flexAlgoMetrics ?? tlv.flexAlgoMetrics,
        sids: first ? [...first.sids, ...sids] : sids,
      });
    }
  }
  return [...extensions.values()];
}

/** RFC 8666 §5: of the LSAs of one type that have the same range, the one with the lowest id counts. */
function rangesOf(extended: readonly Ospfv3Lsa[], omissions: Omissions): MappedRange[] {
  const holders = new Map<string, Ospfv3Lsa>();
  return extended.flatMap((lsa) => {
    const ranges = (lsa.content.ranges ?? []).filter(({ prefix, size, sids }) => {
      const name = `${lsa.header.type} ${prefix} ${size}`;
      if (!holders.has(name)) holders.set(name, lsa);
      const counts = holders.get(name) === lsa;
      if (!counts) ignoreSids(omissions, { kind: 'mapping', target: prefix, count: size }, sids, 'repeated');
      return counts;
    });
    const singles = prefixTlvsOf(lsa).flatMap((tlv) => {
      const sids = tlv.sids!.filter((sid) => isMapping(tlv, sid));
      return sids.length > 0 ? { prefix: tlv.prefix, size: 1, sids } : [];
    });
    return [...ranges, ...singles].map((range) => ({ ...range, reach: reachOf(lsa) }));
  });
}

/** RFC 8666 §8.1: the type of its LSA says that a range comes from another area. */
function reachOf({ header: { type } }: Ospfv3Lsa): MappedRange['reach'] {
  if (scopeOf(type) === 'as') return 'domain';
  return kindOf(type) === 'interAreaPrefix' ? 'inter-area' : undefined;
}
