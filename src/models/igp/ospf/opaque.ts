/** The TLVs of OSPFv2's opaque LSAs, as RFC 9129 and RFC 9903 show them. */
import { lengthOf } from '../../../common/prefix.js';
import { OSPF_FLAGS } from '../../../igp/index.js';
import type { AdjacencySidTlv, ExtendedLink, ExtendedPrefix, Information, LsaContent } from '../../../igp/index.js';
import type { PrefixRange, PrefixSid, RouterLink, TeContent } from '../../../igp/index.js';
import type { DataAt, State } from '../../../yang/index.js';
import { identityOfAlgorithm } from '../../sids/algorithms.js';
import type { OSPF } from '../paths.js';
import { algorithmsData, filled, identities, rangesData, sidData, unknownData } from '../state-parts.js';
import { teLinkData } from '../te.js';

type Opaque =
  State<`${typeof OSPF}/areas/area/database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa/ospfv2/body/opaque`>;
type InformationData = DataAt<Opaque, 'ri-opaque'>;
type PrefixData = DataAt<Opaque, 'extended-prefix-opaque/extended-prefix-tlv'>;
type RangeData = DataAt<
  Opaque,
  'extended-prefix-opaque/ietf-ospf-sr-mpls:extended-prefix-range-tlvs/extended-prefix-range-tlv'
>;
type LinkData = DataAt<Opaque, 'extended-link-opaque/extended-link-tlv'>;
type SidData = DataAt<LinkData, 'ietf-ospf-sr-mpls:adj-sid-sub-tlvs/adj-sid-sub-tlv'>;
type LanSidData = DataAt<LinkData, 'ietf-ospf-sr-mpls:lan-adj-sid-sub-tlvs/lan-adj-sid-sub-tlv'>;

const SR = 'ietf-ospf-sr-mpls';
export const LINK_TYPES = [
  undefined,
  'point-to-point-link',
  'transit-network-link',
  'stub-network-link',
  'virtual-link',
] as const;
const ROUTE_TYPES: Record<number, PrefixData['route-type']> = {
  0: 'unspecified',
  1: 'intra-area',
  3: 'inter-area',
  5: 'external',
  7: 'nssa',
};
const { prefixSid: P, adjacencySid: A, prefix: X, range: R } = OSPF_FLAGS;
export const PREFIX_SID_FLAGS = [
  ['np-flag', P.NP],
  ['m-flag', P.M],
  ['e-flag', P.E],
  ['v-flag', P.V],
  ['l-flag', P.L],
] as const;
export const ADJACENCY_SID_FLAGS = [
  ['b-flag', A.B],
  ['vi-flag', A.V],
  ['lg-flag', A.L],
  ['g-flag', A.G],
  ['p-flag', A.P],
] as const;
const PREFIX_FLAGS = [
  ['a-flag', X.A],
  ['node-flag', X.N],
] as const;
const RANGE_FLAGS = [['ia-flag', R.IA]] as const;

/** Those that an LSA of area scope and one of AS scope can both have. */
export function opaqueData({
  information,
  prefixes,
  ranges,
}: LsaContent): Omit<Opaque, 'extended-link-opaque' | 'te-opaque'> | undefined {
  if (information) return { 'ri-opaque': informationData(information) };
  if (!prefixes && !ranges) return undefined;
  return {
    'extended-prefix-opaque': {
      'extended-prefix-tlv': prefixes?.map(prefixData),
      'ietf-ospf-sr-mpls:extended-prefix-range-tlvs': filled({ 'extended-prefix-range-tlv': ranges?.map(rangeData) }),
    },
  };
}

export function linkName({
  id,
  data,
  type,
}: RouterLink | ExtendedLink): Pick<LinkData, 'link-id' | 'link-data' | 'type'> {
  return { 'link-id': id, 'link-data': data, type: LINK_TYPES[type] };
}

export function extendedLinkData(link: ExtendedLink): LinkData {
  const flagsOf = ({ flags }: AdjacencySidTlv): SidData['adj-sid-flags'] =>
    filled({ flag: identities(SR, ADJACENCY_SID_FLAGS, flags) });
  const plain = link.sids
    .filter(({ lanNeighbor }) => lanNeighbor === undefined)
    .map((sid): SidData => ({ 'adj-sid-flags': flagsOf(sid), 'mt-id': 0, weight: sid.weight, ...sidData(sid) }));
  const onLan = link.sids
    .filter(({ lanNeighbor }) => lanNeighbor !== undefined)
    .map((sid): LanSidData => {
      const { weight, lanNeighbor } = sid;
      return {
        'lan-adj-sid-flags': flagsOf(sid),
        'mt-id': 0,
        weight,
        'neighbor-router-id': lanNeighbor,
        ...sidData(sid),
      };
    });
  return {
    ...linkName(link),
    'maximum-sid-depth-tlv': depthsData(link.fields?.depths),
    'unknown-tlvs': unknownData(link.unknown ?? []),
    'ietf-ospf-sr-mpls:adj-sid-sub-tlvs': filled({ 'adj-sid-sub-tlv': plain }),
    'ietf-ospf-sr-mpls:lan-adj-sid-sub-tlvs': filled({ 'lan-adj-sid-sub-tlv': onLan }),
  };
}

/** The model has room for the one link that RFC 3630 allows. */
export function teData({ routerAddress, links: [link] }: TeContent): Opaque['te-opaque'] {
  const { te = {}, localAddresses = [], remoteAddresses = [] } = link?.fields ?? {};
  return {
    'router-address-tlv': routerAddress === undefined ? undefined : { 'router-address': routerAddress },
    'link-tlv': link && {
      'link-type': LINK_TYPES[link.type!],
      'link-id': link.id,
      ...teLinkData(te, localAddresses, remoteAddresses),
      'unknown-tlvs': unknownData(link.others),
    },
  };
}

function depthsData(depths: Information['depths']): InformationData['maximum-sid-depth-tlv'] {
  type DepthData = DataAt<InformationData, 'maximum-sid-depth-tlv/msd-type'>;
  return filled({
    'msd-type': depths?.map(({ type, value }): DepthData => ({ 'msd-type': type, 'msd-value': value })),
  });
}

export function discriminatorsData({ sbfd }: Information): InformationData['sbfd-discriminator-tlv'] {
  type Entry = DataAt<InformationData, 'sbfd-discriminator-tlv/sbfd-discriminators'>;
  return filled({ 'sbfd-discriminators': sbfd?.map((each): Entry => ({ 'sbfd-discriminator': each })) });
}

function informationData(information: Information): InformationData {
  const { hostname, depths, unknown } = information;
  return {
    'dynamic-hostname-tlv': hostname ? { hostname } : undefined,
    'sbfd-discriminator-tlv': discriminatorsData(information),
    'maximum-sid-depth-tlv': depthsData(depths),
    'unknown-tlvs': unknownData(unknown),
    ...capabilitiesData(information),
  };
}

/** The TLVs that RFC 9903 adds to the Router Information LSA of both versions. */
export function capabilitiesData(
  information: Information,
): Pick<InformationData, keyof InformationData & `${typeof SR}:${string}`> {
  const { algorithms, srgb, srlb, mappingPreference: preference } = information;
  return {
    'ietf-ospf-sr-mpls:sr-algorithm-tlv': algorithmsData(algorithms),
    'ietf-ospf-sr-mpls:sid-range-tlvs': filled({ 'sid-range-tlv': rangesData(srgb) }),
    'ietf-ospf-sr-mpls:local-block-tlvs': filled({ 'local-block-tlv': rangesData(srlb) }),
    'ietf-ospf-sr-mpls:srms-preference-tlv': preference === undefined ? undefined : { preference },
  };
}

function prefixData({ routeType, flags, prefix, sids, unknown = [] }: ExtendedPrefix): PrefixData {
  return {
    'route-type': ROUTE_TYPES[routeType],
    flags: filled({ 'extended-prefix-flags': identities('ietf-ospf', PREFIX_FLAGS, flags) }),
    prefix,
    'unknown-tlvs': unknownData(unknown),
    'ietf-ospf-sr-mpls:prefix-sid-sub-tlvs': prefixSidsData(sids),
  };
}

function rangeData({ flags, prefix, size, sids, unknown }: PrefixRange): RangeData {
  return {
    'prefix-length': lengthOf(prefix),
    af: 'ipv4',
    'range-size': size,
    'extended-prefix-range-flags': filled({ flag: identities(SR, RANGE_FLAGS, flags) }),
    prefix,
    'prefix-sid-sub-tlvs': prefixSidsData(sids),
    'unknown-tlvs': unknownData(unknown),
  };
}

function prefixSidsData(sids: readonly PrefixSid[]): RangeData['prefix-sid-sub-tlvs'] {
  const entryOf = (sid: PrefixSid): DataAt<RangeData, 'prefix-sid-sub-tlvs/prefix-sid-sub-tlv'> => ({
    'prefix-sid-flags': filled({ flag: identities(SR, PREFIX_SID_FLAGS, sid.flags) }),
    'mt-id': 0,
    algorithm: identityOfAlgorithm(sid.algorithm),
    ...sidData(sid),
  });
  return filled({ 'prefix-sid-sub-tlv': sids.map(entryOf) });
}
