/** Puts the LSAs of one router or LAN together. */
import { ipv4ToNumber } from '../../../common/address.js';
import { ipv4Prefix } from '../../../common/prefix.js';
import type { AdvertisedPrefix, TopologyLink } from '../../../sr/topology/types.js';
import { globalAdjacencySids, takesEntropyLabels, type LearnedRouter, type LearnedSid } from '../../learned-routers.js';
import { isHost } from '../../local-node.js';
import { findMultiTopology } from '../../multi-topology.js';
import { depthCapabilities, lastHopOf, mappedLastHop, type PrefixSid } from '../../sids.js';
import {
  ADJACENCY_SID_FLAG,
  INTRA_AREA_ROUTE,
  LINK_TYPE,
  LS_INFINITY,
  LS_TYPE,
  PREFIX_FLAG,
  PREFIX_SID_FLAG,
} from './codes.js';
import type { RouterLink } from './lsa-content.js';
import { lanId, type Ospfv2Lsa } from './lsas.js';
import type { ExtendedLink, ExtendedPrefix, Information } from './opaque.js';

/** Among the learned routers, a router of another area that we know from its external LSAs. */
export const outsiderId = (routerId: string): string => `asbr:${routerId}`;

const prefixOf = (address: string, mask: string): string =>
  ipv4Prefix(ipv4ToNumber(address), Math.clz32(~ipv4ToNumber(mask)));

/** `lsas` have one link state id. Two routers claim it only for a moment, after an address has moved. */
export function lanOf(lsas: readonly Ospfv2Lsa[]): LearnedRouter | undefined {
  const lsa = lsas.filter(({ content }) => content.network).sort((a, b) => b.installed - a.installed)[0];
  if (!lsa) return undefined;
  const { mask, attached } = lsa.content.network!;
  const prefixes = [{ prefix: prefixOf(lsa.header.id, mask), metric: 0, node: false }];
  return { pseudonode: true, links: attached.map((to) => ({ to, metric: 0 })), prefixes, sids: [] };
}

export const isInArea = (routerId: string, lsas: readonly Ospfv2Lsa[]): boolean =>
  lsas.some(({ header, content }) => content.router && header.id === routerId);

/** `lsas` are all of one router's, and none is flushed. */
export function routerOf(routerId: string, lsas: readonly Ospfv2Lsa[], codePoint: number | undefined): LearnedRouter {
  const routerLinks = lsas.find(({ header }) => header.type === LS_TYPE.router && header.id === routerId)?.content
    .router?.links;
  // RFC 8665 §3.1, RFC 7684 §2: the narrowest scope counts, and then the lowest opaque id.
  const opaque = lsas
    .filter(({ header }) => header.type >= LS_TYPE.areaOpaque)
    .map((lsa) => ({ rank: lsa.header.type * 2 ** 32 + ipv4ToNumber(lsa.header.id), content: lsa.content }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ content }) => content);
  const informations = opaque.flatMap(({ information }) => information ?? []);
  const first = <Field extends keyof Information>(field: Field): Information[Field] | undefined =>
    informations.find((information) => information[field] !== undefined)?.[field];

  const extended = new Map<string, ExtendedPrefix>();
  for (const each of opaque.flatMap(({ prefixes = [] }) => prefixes))
    if (!extended.has(each.prefix)) extended.set(each.prefix, each);
  const foreign = lsas.flatMap((lsa) => foreignPrefixOf(lsa, routerLinks !== undefined));
  const prefixes = [...stubsOf(routerLinks ?? []), ...foreign].map((plain) => {
    const attributes = extended.get(plain.prefix);
    return attributes
      ? {
          ...plain,
          ...attributesOf(attributes, attributes.sids[0], plain.readvertised ?? false),
          entropyCapable: (attributes.flags & PREFIX_FLAG.E) !== 0,
        }
      : plain;
  });
  const links = [
    ...linksOf(
      routerLinks ?? [],
      opaque.flatMap(({ link }) => link ?? []),
    ),
    ...lsas.flatMap(outsiderLinkOf),
  ];
  // RFC 8665 §5: a SID of an algorithm that its router does not name is ignored. That list stays in the router's area.
  const algorithms = first('algorithms') ?? (routerLinks ? [] : [0]);
  const preference = first('mappingPreference');
  const sids: LearnedSid[] = [
    ...[...extended.values()].flatMap((each) => prefixSidsOf(each, algorithms, preference)),
    ...opaque
      .flatMap(({ ranges = [] }) => ranges)
      .flatMap(({ prefix, size, sids }) => usable(sids).map((sid) => mappingOf(prefix, size, sid, preference))),
    ...globalAdjacencySids(routerId, links),
  ];
  return {
    routerId,
    name: first('hostname'),
    srgb: first('algorithms') && first('srgb'),
    srlb: first('srlb'),
    ...depthCapabilities(first('depths')),
    entropyCapable: takesEntropyLabels(prefixes),
    multiTopology: findMultiTopology(
      informations.flatMap(({ unknown }) => unknown),
      codePoint,
    ),
    links,
    prefixes,
    sids,
  };
}

function linksOf(routerLinks: readonly RouterLink[], extendedLinks: readonly ExtendedLink[]): TopologyLink[] {
  const nameOf = ({ type, id, data }: RouterLink | ExtendedLink): string => `${type} ${id} ${data}`;
  const extended = new Map(extendedLinks.toReversed().map((link) => [nameOf(link), link]));
  return routerLinks.flatMap((link) => {
    const { type, id, data, metric } = link;
    if (type !== LINK_TYPE.pointToPoint && type !== LINK_TYPE.transit && type !== LINK_TYPE.virtual) return [];
    const adjacencySids = extended.get(nameOf(link))?.sids.map(({ flags, ...sid }) => {
      return { ...sid, backup: (flags & ADJACENCY_SID_FLAG.B) !== 0, group: (flags & ADJACENCY_SID_FLAG.G) !== 0 };
    });
    // An unnumbered link has its interface's index here.
    const localAddress = data.startsWith('0.') ? undefined : data;
    return { to: type === LINK_TYPE.transit ? lanId(id) : id, metric, localAddress, adjacencySids };
  });
}

function outsiderLinkOf({ header, content: { summary } }: Ospfv2Lsa): TopologyLink[] {
  const reaches = header.type === LS_TYPE.asbrSummary && summary && summary.metric !== LS_INFINITY;
  return reaches ? [{ to: outsiderId(header.id), metric: summary.metric }] : [];
}

function stubsOf(links: readonly RouterLink[]): AdvertisedPrefix[] {
  return links
    .filter(({ type }) => type === LINK_TYPE.stub)
    .map(({ id, data, metric }) => ({ prefix: prefixOf(id, data), metric }));
}

function foreignPrefixOf({ header, content: { summary, external } }: Ospfv2Lsa, inArea: boolean): AdvertisedPrefix[] {
  const route = header.type === LS_TYPE.summary ? summary : external;
  const inNssa = header.type === LS_TYPE.nssa;
  // RFC 3101 §2.5 (3): an NSSA's route counts only from a router within it.
  if (!route || route.metric === LS_INFINITY || (inNssa && !inArea)) return [];
  const prefix = prefixOf(header.id, route.mask);
  const common = { prefix, metric: route.metric, lastHop: mappedLastHop(true), readvertised: true, node: false };
  if (!external) return [{ ...common, routeType: 'inter-area' }];
  const routeType = `${inNssa ? 'nssa' : 'external'}-${external.type2 ? 2 : 1}` as const;
  const forwardingAddress = external.forwardingAddress === '0.0.0.0' ? undefined : external.forwardingAddress;
  return [{ ...common, routeType, forwardingAddress, beyondArea: !inArea }];
}

function attributesOf(
  { routeType, flags, prefix }: ExtendedPrefix,
  sid: PrefixSid | undefined,
  // RFC 7684 §2.1 lets the route type be unspecified, so the prefix's own LSA has the last word.
  isForeign = routeType > INTRA_AREA_ROUTE,
): Pick<LearnedSid, 'lastHop' | 'node' | 'readvertised'> {
  const readvertised = isForeign && !(flags & PREFIX_FLAG.A);
  const isOwnSid = sid && !(sid.flags & PREFIX_SID_FLAG.M);
  const lastHop = isOwnSid ? lastHopOf(sid.flags, PREFIX_SID_FLAG.NP, PREFIX_SID_FLAG.E) : mappedLastHop(readvertised);
  const node = (flags & PREFIX_FLAG.N) !== 0 && isHost(prefix);
  return { lastHop, node, readvertised };
}

/** RFC 8665 §5: of several SIDs for one algorithm, none counts. A label means something on its router alone. */
function usable(sids: readonly PrefixSid[]): PrefixSid[] {
  const alone = (sid: PrefixSid): boolean => !sids.some((other) => other !== sid && other.algorithm === sid.algorithm);
  return sids.filter((sid) => sid.index !== undefined && alone(sid));
}

function prefixSidsOf(
  extended: ExtendedPrefix,
  algorithms: readonly number[],
  preference: number | undefined,
): LearnedSid[] {
  return usable(extended.sids).flatMap((sid) => {
    const { prefix: target } = extended;
    const { algorithm, index, flags } = sid;
    if (flags & PREFIX_SID_FLAG.M) return mappingOf(target, 1, sid, preference);
    if (!algorithms.includes(algorithm)) return [];
    return { target, algorithm, sid: index!, count: 1, type: 'prefix-sid', ...attributesOf(extended, sid) };
  });
}

function mappingOf(
  target: string,
  count: number,
  { algorithm, index }: PrefixSid,
  preference: number | undefined,
): LearnedSid {
  return { target, algorithm, sid: index!, count, type: 'binding-tlv', preference };
}
