/** Puts the LSAs of one router or LAN together. */
import { gathered } from '../../../common/lists.js';
import { ipv4ToNumber } from '../../../common/address.js';
import { ipv4Prefix } from '../../../common/prefix.js';
import type { AdvertisedPrefix, TopologyLink } from '../../../sr/topology/types.js';
import { joinLinks, type LinkDescription, type PlainLink } from '../../attributes/join.js';
import { ignoreSids, type Omissions } from '../../ignored.js';
import type { LearnedRouter } from '../../learned-routers.js';
import { mappedLastHop } from '../../sids.js';
import { adjacencySidOf, assembleRouter, isMapped, outsiderId } from '../assembly.js';
import type { BoundaryExtension, MappedRange, PrefixExtension, PrefixParts } from '../assembly.js';
import type { TeLinkTlv } from '../attributes.js';
import { LS_INFINITY } from '../codes.js';
import type { LsaAssembly } from '../decoder.js';
import { LINK_TYPE, LS_TYPE, PREFIX_FLAG, RANGE_FLAG, ROUTE_TYPE } from './codes.js';
import type { LsaContent, RouterLink } from './lsa-content.js';
import { lanId, LSAS, ownerOf, type Ospfv2Lsa } from './lsas.js';
import type { ExtendedLink, ExtendedPrefix } from './opaque.js';
import { OPTION } from './options.js';

export const ASSEMBLY: LsaAssembly<LsaContent> = {
  name: 'v2',
  ownerOf,
  scopeOf: (lsType) => LSAS.scopeOf(lsType),
  boundaryRouterOf: ({ header }) => (header.type === LS_TYPE.asbrSummary ? header.id : undefined),
  isInArea: (routerId, lsas) => lsas.some(({ header, content }) => content.router && header.id === routerId),
  routerOf,
  prefixPartsOf,
  solePrefixOf,
  lansOf(owner, lsas) {
    const lan = lanOf(lsas);
    return lan ? [[owner, lan]] : [];
  },
};

const prefixOf = (address: string, mask: string): string =>
  ipv4Prefix(ipv4ToNumber(address), Math.clz32(~ipv4ToNumber(mask)));

/** `lsas` have one link state id. Two routers claim it only for a moment, after an address has moved. */
function lanOf(lsas: readonly Ospfv2Lsa[]): LearnedRouter | undefined {
  const lsa = lsas.filter(({ content }) => content.network).sort((a, b) => b.installed - a.installed)[0];
  if (!lsa) return undefined;
  const { mask, attached } = lsa.content.network!;
  const prefixes = [{ prefix: prefixOf(lsa.header.id, mask), metric: 0, node: false }];
  return {
    pseudonode: true,
    links: attached.map((to) => ({ to, metric: 0, ...(to === lsa.header.router && { designated: true }) })),
    prefixes,
    sids: [],
  };
}

/** `lsas` are all of one router's, and none is flushed. */
function routerOf(routerId: string, lsas: readonly Ospfv2Lsa[], codePoint: number | undefined): LearnedRouter {
  const { links: routerLinks, bits } =
    lsas.find(({ header }) => header.type === LS_TYPE.router && header.id === routerId)?.content.router ?? {};
  const opaque = opaqueAmong(lsas);
  const inArea = routerLinks !== undefined;
  const extendedLinks = gathered(opaque, ({ content }) => content.link && [content.link]);
  const omissions: Omissions = {};
  const te = gathered(opaque, ({ content }) => content.te && [content.te]);
  const described = gathered(te, (content) => content.links.map(descriptionOf));
  const { links, teLinks } = joinLinks(linksOf(routerLinks ?? [], extendedLinks, omissions), described, 'ospf');
  const { routes, extensions } = prefixPartsOf(lsas, inArea, opaque);
  const parts = {
    omissions,
    teLinks,
    teRouterId: te.find(({ routerAddress }) => routerAddress)?.routerAddress,
    inArea,
    bits,
    informations: gathered(opaque, ({ content }) => content.information && [content.information]),
    links,
    outsiderLinks: gathered(lsas, outsiderLinkOf),
    boundaryExtensions: gathered(opaque, boundaryExtensionOf),
    routes,
    extensions,
    ranges: gathered(opaque, rangesOf),
  };
  return assembleRouter(routerId, parts, codePoint);
}

/** RFC 8665 §3.1, RFC 7684 §2: the narrowest scope counts, and then the lowest opaque id. */
function opaqueAmong(lsas: readonly Ospfv2Lsa[]): Ospfv2Lsa[] {
  return lsas
    .filter(({ header }) => header.type >= LS_TYPE.areaOpaque)
    .map((lsa) => ({ rank: lsa.header.type * 2 ** 32 + ipv4ToNumber(lsa.header.id), lsa }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ lsa }) => lsa);
}

function prefixPartsOf(lsas: readonly Ospfv2Lsa[], inArea: boolean, opaque = opaqueAmong(lsas)): PrefixParts {
  const own = lsas.find(({ header }) => header.type === LS_TYPE.router && header.id === header.router);
  return {
    routes: [...stubsOf(own?.content.router?.links ?? []), ...gathered(lsas, (lsa) => foreignPrefixOf(lsa, inArea))],
    extensions: gathered(opaque, (lsa) => lsa.content.prefixes?.map((each) => extensionOf(lsa, each))),
  };
}

function solePrefixOf({ header, content: { summary, external, prefixes, ranges } }: Ospfv2Lsa): string | undefined {
  const route = header.type === LS_TYPE.summary ? summary : external;
  if (route) return prefixOf(header.id, route.mask);
  return prefixes?.length === 1 && !ranges && !prefixes[0]!.sids.some(isMapped) ? prefixes[0]!.prefix : undefined;
}

function linksOf(
  routerLinks: readonly RouterLink[],
  extendedLinks: readonly ExtendedLink[],
  omissions: Omissions,
): PlainLink<TopologyLink>[] {
  const nameOf = ({ type, id, data }: RouterLink | ExtendedLink): string => `${type} ${id} ${data}`;
  const extended = new Map(extendedLinks.toReversed().map((link) => [nameOf(link), link]));
  const used = new Set<ExtendedLink | undefined>();
  const links = gathered(routerLinks, (link): PlainLink<TopologyLink>[] | undefined => {
    const { type, id, data, metric } = link;
    if (type !== LINK_TYPE.pointToPoint && type !== LINK_TYPE.transit && type !== LINK_TYPE.virtual) return undefined;
    const extension = extended.size > 0 ? extended.get(nameOf(link)) : undefined;
    used.add(extension);
    const adjacencySids = extension?.sids.map(adjacencySidOf);
    // An unnumbered link has its interface's index here.
    const localAddress = data.startsWith('0.') ? undefined : data;
    const to = type === LINK_TYPE.transit ? lanId(id) : id;
    const marks = localAddress === undefined ? { localId: ipv4ToNumber(data) } : undefined;
    const parts = extension?.fields ? [extension.fields] : [];
    return [{ link: { to, metric, localAddress, adjacencySids }, parts, marks }];
  });
  for (const link of extendedLinks) {
    if (used.has(link)) continue;
    const reason = used.has(extended.get(nameOf(link))) ? 'repeated' : 'no-link';
    ignoreSids(omissions, { kind: 'adjacency-sid', target: link.id }, link.sids, reason);
  }
  return links;
}

function descriptionOf({ type, id, fields }: TeLinkTlv): LinkDescription {
  return { to: type === LINK_TYPE.transit ? lanId(id!) : id!, fields };
}

function outsiderLinkOf({ header, content: { summary } }: Ospfv2Lsa): TopologyLink[] | undefined {
  const reaches = header.type === LS_TYPE.asbrSummary && summary && summary.metric !== LS_INFINITY;
  return reaches ? [{ to: outsiderId(header.id), metric: summary.metric }] : undefined;
}

/** RFC 9350 §10.1: its scope is the area. */
function boundaryExtensionOf({ header, content: { boundaryRouter } }: Ospfv2Lsa): BoundaryExtension[] | undefined {
  return boundaryRouter && header.type === LS_TYPE.areaOpaque ? [boundaryRouter] : undefined;
}

function stubsOf(links: readonly RouterLink[]): AdvertisedPrefix[] {
  return links
    .filter(({ type }) => type === LINK_TYPE.stub)
    .map(({ id, data, metric }) => ({ prefix: prefixOf(id, data), metric }));
}

function foreignPrefixOf(
  { header, content: { summary, external } }: Ospfv2Lsa,
  inArea: boolean,
): AdvertisedPrefix[] | undefined {
  const route = header.type === LS_TYPE.summary ? summary : external;
  const inNssa = header.type === LS_TYPE.nssa;
  // RFC 3101 §2.5 (3): an NSSA's route, like a summary, counts only from a router within the area.
  if (!route || route.metric === LS_INFINITY || ((inNssa || !external) && !inArea)) return undefined;
  const prefix = prefixOf(header.id, route.mask);
  const common = { prefix, metric: route.metric, lastHop: mappedLastHop(true), readvertised: true, node: false };
  if (!external) return [{ ...common, routeType: 'inter-area' }];
  const routeType = `${inNssa ? 'nssa' : 'external'}-${external.type2 ? 2 : 1}` as const;
  const forwardingAddress = external.forwardingAddress === '0.0.0.0' ? undefined : external.forwardingAddress;
  const propagation = inNssa && (header.options ?? 0) & OPTION.P ? { tag: external.tag } : undefined;
  return [{ ...common, routeType, forwardingAddress, beyondArea: !inArea, propagation }];
}

function reachOf({ header }: Ospfv2Lsa, isInterArea: boolean): MappedRange['reach'] {
  if (header.type === LS_TYPE.asOpaque) return 'domain';
  return isInterArea ? 'inter-area' : undefined;
}

function rangesOf(lsa: Ospfv2Lsa): MappedRange[] | undefined {
  return lsa.content.ranges?.map((range) => ({ ...range, reach: reachOf(lsa, (range.flags & RANGE_FLAG.IA) !== 0) }));
}

function extensionOf(
  lsa: Ospfv2Lsa,
  { prefix, routeType, flags, sids, flexAlgoMetrics }: ExtendedPrefix,
): PrefixExtension {
  return {
    prefix,
    foreign: routeType > ROUTE_TYPE.intraArea,
    attached: (flags & PREFIX_FLAG.A) !== 0,
    node: (flags & PREFIX_FLAG.N) !== 0,
    entropyCapable: (flags & PREFIX_FLAG.E) !== 0,
    reach: reachOf(lsa, routeType === ROUTE_TYPE.interArea),
    sids,
    flexAlgoMetrics,
  };
}
