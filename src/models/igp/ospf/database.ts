/** An LSA as RFC 9129 and RFC 9903 show it. */
import { ipv4ToNumber } from '../../../common/address.js';
import { lengthOf } from '../../../common/prefix.js';
import {
  ADJACENCY_SID_FLAG,
  isOpaque,
  LS_TYPE,
  PREFIX_FLAG,
  PREFIX_SID_FLAG,
  RANGE_FLAG,
} from '../../../igp/ospf/v2/codes.js';
import type { Lsa, LsaHeader } from '../../../igp/ospf/lsa.js';
import type { LsaContent, RouterLink } from '../../../igp/ospf/v2/lsa-content.js';
import type { ExtendedLink, ExtendedPrefix, Information, PrefixRange } from '../../../igp/ospf/v2/opaque.js';
import type { PrefixSid } from '../../../igp/sids.js';
import { OSPF_SR } from '../paths.js';
import {
  algorithmsOf,
  hexString,
  holding,
  identities,
  prefixSidsData,
  rangesData,
  sidData,
  unknownData,
} from '../state-parts.js';

const LSA_TYPES: Record<number, string> = {
  [LS_TYPE.router]: 'router',
  [LS_TYPE.network]: 'network',
  [LS_TYPE.summary]: 'network-summary',
  [LS_TYPE.asbrSummary]: 'asbr-summary',
  [LS_TYPE.external]: 'as-external',
  [LS_TYPE.nssa]: 'nssa',
  [LS_TYPE.linkOpaque]: 'link-scope-opaque',
  [LS_TYPE.areaOpaque]: 'area-scope-opaque',
  [LS_TYPE.asOpaque]: 'as-scope-opaque',
};
const LINK_TYPES = [undefined, 'point-to-point-link', 'transit-network-link', 'stub-network-link', 'virtual-link'];
const ROUTE_TYPES: Partial<Record<number, string>> = {
  0: 'unspecified',
  1: 'intra-area',
  3: 'inter-area',
  5: 'external',
  7: 'nssa',
};
const OPTIONS = {
  'mt-bit': 0x01,
  'v2-e-bit': 0x02,
  'mc-bit': 0x04,
  'v2-p-bit': 0x08,
  'v2-dc-bit': 0x20,
  'o-bit': 0x40,
  'v2-dn-bit': 0x80,
};
const ROUTER_BITS = { 'abr-bit': 0x01, 'asbr-bit': 0x02, 'vlink-end-bit': 0x04, 'nssa-bit': 0x10 };
const [P, A] = [PREFIX_SID_FLAG, ADJACENCY_SID_FLAG];
const PREFIX_SID_FLAGS = { 'np-flag': P.NP, 'm-flag': P.M, 'e-flag': P.E, 'v-flag': P.V, 'l-flag': P.L };
const ADJACENCY_SID_FLAGS = { 'b-flag': A.B, 'vi-flag': A.V, 'lg-flag': A.L, 'g-flag': A.G, 'p-flag': A.P };

const topologies = (topology: object): object => ({ topology: [{ 'mt-id': 0, ...topology }] });
const sidsData = (sids: readonly PrefixSid[]): object | undefined =>
  prefixSidsData(sids, (flags) => identities(OSPF_SR, PREFIX_SID_FLAGS, flags), { 'mt-id': 0 });

export function lsaData(lsa: Lsa, now: number): object {
  const { header, content } = lsa;
  return {
    'lsa-id': header.id,
    'adv-router': header.router,
    'decode-completed': content.malformed === undefined && Object.keys(content).length > 0,
    'raw-data': hexString(lsa.bytes),
    // RFC 9903 has no nodes for segment routing in an LSA of link scope, where it has no meaning.
    ospfv2: {
      header: headerData(lsa.headerAt(now)),
      body: header.type === LS_TYPE.linkOpaque ? undefined : bodyData(header, content),
    },
  };
}

function headerData({ options, id, type, age, router, sequence, checksum, length }: LsaHeader): object {
  return {
    'lsa-options': holding('lsa-options', identities('ietf-ospf', OPTIONS, options)),
    'lsa-id': id,
    ...(isOpaque(type) && { 'opaque-type': ipv4ToNumber(id) >>> 24, 'opaque-id': ipv4ToNumber(id) & 0xffffff }),
    age,
    type: `ietf-ospf:ospfv2-${LSA_TYPES[type]}-lsa`,
    'adv-router': router,
    'seq-num': sequence >>> 0,
    checksum: `0x${checksum.toString(16).padStart(4, '0')}`,
    length,
  };
}

function bodyData({ type }: LsaHeader, content: LsaContent): object | undefined {
  const { router, network, summary, external, information, prefixes, ranges, link } = content;
  if (router) {
    const bits = holding('rtr-lsa-bits', identities('ietf-ospf', ROUTER_BITS, router.bits));
    const links = router.links.map((each) => ({ ...linkName(each), topologies: topologies({ metric: each.metric }) }));
    return { router: { 'router-bits': bits, 'num-of-links': links.length, links: holding('link', links) } };
  }
  if (network) {
    return {
      network: {
        'network-mask': network.mask,
        'attached-routers': holding('attached-router', [...new Set(network.attached)]),
      },
    };
  }
  if (summary) return { summary: { 'network-mask': summary.mask, topologies: topologies({ metric: summary.metric }) } };
  if (external) {
    const { mask, type2, metric, forwardingAddress, tag } = external;
    const route = {
      flags: type2 ? 'E' : '',
      metric,
      'forwarding-address': forwardingAddress,
      'external-route-tag': tag,
    };
    return { external: { 'network-mask': mask, topologies: topologies(route) } };
  }
  if (information) return { opaque: { 'ri-opaque': informationData(information) } };
  if (link && type === LS_TYPE.areaOpaque)
    return { opaque: { 'extended-link-opaque': { 'extended-link-tlv': extendedLinkData(link) } } };
  if (!prefixes && !ranges) return undefined;
  const tlvs = {
    'extended-prefix-tlv': prefixes?.map(prefixData),
    [`${OSPF_SR}:extended-prefix-range-tlvs`]: holding('extended-prefix-range-tlv', ranges?.map(rangeData)),
  };
  return { opaque: { 'extended-prefix-opaque': tlvs } };
}

function linkName({ id, data, type }: RouterLink | ExtendedLink): object {
  return { 'link-id': id, 'link-data': data, type: LINK_TYPES[type] };
}

function informationData({
  hostname,
  depths,
  unknown,
  algorithms,
  srgb,
  srlb,
  mappingPreference,
}: Information): object {
  return {
    'dynamic-hostname-tlv': hostname && { hostname },
    'maximum-sid-depth-tlv': holding(
      'msd-type',
      depths?.map(({ type, value }) => ({ 'msd-type': type, 'msd-value': value })),
    ),
    'unknown-tlvs': unknownData(unknown),
    [`${OSPF_SR}:sr-algorithm-tlv`]: holding('sr-algorithm', algorithmsOf(algorithms)),
    [`${OSPF_SR}:sid-range-tlvs`]: holding('sid-range-tlv', rangesData(srgb)),
    [`${OSPF_SR}:local-block-tlvs`]: holding('local-block-tlv', rangesData(srlb)),
    [`${OSPF_SR}:srms-preference-tlv`]: mappingPreference === undefined ? undefined : { preference: mappingPreference },
  };
}

function prefixData({ routeType, flags, prefix, sids }: ExtendedPrefix): object {
  return {
    'route-type': ROUTE_TYPES[routeType],
    flags: holding(
      'extended-prefix-flags',
      identities('ietf-ospf', { 'a-flag': PREFIX_FLAG.A, 'node-flag': PREFIX_FLAG.N }, flags),
    ),
    prefix,
    [`${OSPF_SR}:prefix-sid-sub-tlvs`]: sidsData(sids),
  };
}

function rangeData({ flags, prefix, size, sids, unknown }: PrefixRange): object {
  return {
    'prefix-length': lengthOf(prefix),
    af: 'ipv4',
    'range-size': size,
    'extended-prefix-range-flags': holding('flag', identities(OSPF_SR, { 'ia-flag': RANGE_FLAG.IA }, flags)),
    prefix,
    'prefix-sid-sub-tlvs': sidsData(sids),
    'unknown-tlvs': unknownData(unknown),
  };
}

function extendedLinkData(link: ExtendedLink): object {
  const list = (name: string, onLan: boolean): object => {
    const entries = link.sids
      .filter(({ lanNeighbor }) => (lanNeighbor !== undefined) === onLan)
      .map((sid) => ({
        [`${name}-flags`]: holding('flag', identities(OSPF_SR, ADJACENCY_SID_FLAGS, sid.flags)),
        'mt-id': 0,
        weight: sid.weight,
        'neighbor-router-id': sid.lanNeighbor,
        ...sidData(sid),
      }));
    return { [`${OSPF_SR}:${name}-sub-tlvs`]: holding(`${name}-sub-tlv`, entries) };
  };
  return { ...linkName(link), ...list('adj-sid', false), ...list('lan-adj-sid', true) };
}
