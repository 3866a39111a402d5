/** OSPFv3's extended LSAs as RFC 9587 shows them, with the TLVs of RFC 9903. */
import { familyOf, ipv4ToNumber } from '../../../common/address.js';
import { lengthOf } from '../../../common/prefix.js';
import type { Tlv } from '../../../common/tlv.js';
import { OSPFV3_FLAGS, type AdjacencySidTlv, type Ospfv3Content, type Ospfv3External } from '../../../igp/index.js';
import type { Ospfv3Link, Ospfv3LinkEnd, Ospfv3LsaDescription, Ospfv3Prefix, PrefixSid } from '../../../igp/index.js';
import type { DataAt } from '../../../yang/index.js';
import { identityOfAlgorithm } from '../../sids/algorithms.js';
import { filled, hexString, identities, sidData, unique, unknownData } from '../state-parts.js';
import { ADJACENCY_SID_FLAGS, PREFIX_SID_FLAGS } from './opaque.js';
import { linkData, optionsData, PREFIX_OPTIONS, routerBitsData, type V3Body, type V3LinkLsa } from './v3-fields.js';

const [EXTENDED, SR] = ['ietf-ospfv3-extended-lsa', 'ietf-ospf-sr-mpls'] as const;
type Router = DataAt<V3Body, 'ietf-ospfv3-extended-lsa:e-router'>;
type IntraArea = DataAt<V3Body, 'ietf-ospfv3-extended-lsa:e-intra-area-prefix'>;
type InterArea = DataAt<V3Body, 'ietf-ospfv3-extended-lsa:e-inter-area-prefix'>;
type InterRouter = DataAt<V3Body, 'ietf-ospfv3-extended-lsa:e-inter-area-router'>;
type External = DataAt<V3Body, 'ietf-ospfv3-extended-lsa:e-nssa'>;
type LinkSubTlv = DataAt<Router, 'e-router-tlvs/link-tlv/sub-tlvs'>;
type PrefixTlv = DataAt<IntraArea, 'e-intra-prefix-tlvs/intra-prefix-tlv'>;
type ExternalTlv = DataAt<External, 'e-external-tlvs/external-prefix-tlv'>;
type Ranges = DataAt<External, `${typeof SR}:ospfv3-extended-prefix-range-tlvs`>;
type RangeTlv = DataAt<Ranges, 'extended-prefix-range-tlv'>;
type LinkEnd = DataAt<V3LinkLsa, `ospfv3/body/${typeof EXTENDED}:e-link`>;
type Unknown = DataAt<Router, 'e-router-tlvs/unknown-tlv'>;

const OPTIONS = [...PREFIX_OPTIONS, ['n-bit', OSPFV3_FLAGS.prefix.N]] as const;
const EXTERNAL_FLAGS = [['e-bit', OSPFV3_FLAGS.external.E]] as const;

const rawData = ({ type, value }: Tlv): Unknown => ({ type, length: value.length, value: hexString(value) });
const unknownTlvs = (tlvs: readonly Tlv[] = []): { 'unknown-tlv': Unknown }[] =>
  tlvs.map((each) => ({ 'unknown-tlv': rawData(each) }));
const unknownSubTlvs = (tlvs: readonly Tlv[] = []): { 'unknown-sub-tlv': Unknown }[] =>
  tlvs.map((each) => ({ 'unknown-sub-tlv': rawData(each) }));

export function extendedAreaBody({ kind, content }: Ospfv3LsaDescription): V3Body | undefined {
  const { router, network, interAreaPrefix, interAreaRouter, intraAreaPrefix } = content;
  const unknown = unknownTlvs(content.unknown);
  if (router) {
    const links = router.links.map((link): DataAt<Router, 'e-router-tlvs'> => {
      return { 'link-tlv': { ...linkData(link), 'sub-tlvs': linkSubTlvs(link) } };
    });
    return {
      'ietf-ospfv3-extended-lsa:e-router': {
        'router-bits': routerBitsData(router.bits),
        'lsa-options': optionsData(router.options),
        'e-router-tlvs': [...links, ...unknown],
      },
    };
  }
  if (network) {
    return {
      'ietf-ospfv3-extended-lsa:e-network': {
        'lsa-options': optionsData(network.options),
        'e-network-tlvs': [
          { 'attached-router-tlv': { 'adjacent-neighbor-router-id': unique(network.attached) } },
          ...unknown,
        ],
      },
    };
  }
  if (interAreaRouter) {
    const tlv: DataAt<InterRouter, 'e-inter-router-tlvs/inter-router-tlv'> = {
      'lsa-options': optionsData(interAreaRouter.options),
      metric: interAreaRouter.metric,
      'destination-router-id': interAreaRouter.routerId,
      'sub-tlvs': unknownSubTlvs(interAreaRouter.unknown),
    };
    return {
      'ietf-ospfv3-extended-lsa:e-inter-area-router': {
        'e-inter-router-tlvs': [{ 'inter-router-tlv': tlv }, ...unknown],
      },
    };
  }
  if (intraAreaPrefix) {
    const { referenced, prefixes } = intraAreaPrefix;
    return {
      'ietf-ospfv3-extended-lsa:e-intra-area-prefix': {
        'referenced-ls-type': referenced.type,
        'referenced-link-state-id': ipv4ToNumber(referenced.id),
        'referenced-adv-router': referenced.router,
        'e-intra-prefix-tlvs': [...prefixes.map(intraAreaData), ...unknown],
        'ietf-ospf-sr-mpls:ospfv3-extended-prefix-range-tlvs': rangesData(content),
      },
    };
  }
  if (kind === 'nssa') return { 'ietf-ospfv3-extended-lsa:e-nssa': extendedExternalData(content) };
  if (kind !== 'interAreaPrefix') return undefined;
  const tlvs: DataAt<InterArea, 'e-inter-prefix-tlvs'>[] = interAreaPrefix
    ? [{ 'inter-prefix-tlv': prefixData(interAreaPrefix) }]
    : [];
  return {
    'ietf-ospfv3-extended-lsa:e-inter-area-prefix': {
      'e-inter-prefix-tlvs': [...tlvs, ...unknown],
      'ietf-ospf-sr-mpls:ospfv3-extended-prefix-range-tlvs': rangesData(content),
    },
  };
}

export function extendedExternalData(content: Ospfv3Content): External {
  const tlvs: DataAt<External, 'e-external-tlvs'>[] = content.external
    ? [{ 'external-prefix-tlv': externalData(content.external) }]
    : [];
  return {
    'e-external-tlvs': [...tlvs, ...unknownTlvs(content.unknown)],
    'ietf-ospf-sr-mpls:ospfv3-extended-prefix-range-tlvs': rangesData(content),
  };
}

export function extendedLinkEndData(end: Ospfv3LinkEnd, unknown: readonly Tlv[] | undefined): LinkEnd {
  const { address } = end;
  const tlvs: DataAt<LinkEnd, 'e-link-tlvs'>[] = [...end.prefixes.map(intraAreaData), ...unknownTlvs(unknown)];
  if (address !== undefined) {
    const value = { 'link-local-address': address };
    tlvs.unshift(
      familyOf(address) === 4 ? { 'ipv4-link-local-addr-tlv': value } : { 'ipv6-link-local-addr-tlv': value },
    );
  }
  return { 'rtr-priority': end.priority, 'lsa-options': optionsData(end.options), 'e-link-tlvs': tlvs };
}

function linkSubTlvs({ sids = [], unknown }: Ospfv3Link): LinkSubTlv[] {
  const entryOf = (sid: AdjacencySidTlv): LinkSubTlv => {
    const { weight, lanNeighbor } = sid;
    const flags = filled({ flag: identities(SR, ADJACENCY_SID_FLAGS, sid.flags) });
    if (lanNeighbor === undefined) {
      return {
        'ietf-ospf-sr-mpls:adj-sid-sub-tlvs': {
          'adj-sid-sub-tlv': [{ 'adj-sid-flags': flags, weight, ...sidData(sid) }],
        },
      };
    }
    return {
      'ietf-ospf-sr-mpls:lan-adj-sid-sub-tlvs': {
        'lan-adj-sid-sub-tlv': [
          { 'lan-adj-sid-flags': flags, weight, 'neighbor-router-id': lanNeighbor, ...sidData(sid) },
        ],
      },
    };
  };
  return [...sids.map(entryOf), ...unknownSubTlvs(unknown)];
}

function intraAreaData(prefix: Ospfv3Prefix): DataAt<IntraArea, 'e-intra-prefix-tlvs'> {
  return { 'intra-prefix-tlv': prefixData(prefix) };
}

function prefixData({ prefix, metric, options, sids = [], unknown }: Ospfv3Prefix): PrefixTlv {
  const subTlvs: DataAt<PrefixTlv, 'sub-tlvs'>[] = unknownSubTlvs(unknown);
  if (sids.length > 0) subTlvs.unshift({ 'ietf-ospf-sr-mpls:prefix-sid-sub-tlvs': prefixSidsData(sids) });
  return {
    metric,
    prefix,
    'prefix-options': filled({ 'prefix-options': identities(EXTENDED, OPTIONS, options) }),
    'sub-tlvs': subTlvs,
  };
}

function externalData(external: Ospfv3External): ExternalTlv {
  const { flags, forwardingAddress, tag } = external;
  const data = prefixData(external);
  const subTlvs: DataAt<ExternalTlv, 'sub-tlvs'>[] = [];
  if (forwardingAddress !== undefined) {
    const value = { 'forwarding-address': forwardingAddress };
    subTlvs.push(
      familyOf(forwardingAddress) === 4 ? { 'ipv4-fwd-addr-sub-tlv': value } : { 'ipv6-fwd-addr-sub-tlv': value },
    );
  }
  if (tag !== undefined) subTlvs.push({ 'route-tag-sub-tlv': { 'route-tag': tag } });
  return {
    ...data,
    flags: filled({ 'ospfv3-e-external-prefix-bits': identities(EXTENDED, EXTERNAL_FLAGS, flags) }),
    'sub-tlvs': [...subTlvs, ...(data['sub-tlvs'] ?? [])],
  };
}

function rangesData({ ranges = [] }: Ospfv3Content): Ranges | undefined {
  const entries = ranges.map(({ prefix, size, sids, unknown = [] }): RangeTlv => {
    return {
      'prefix-length': lengthOf(prefix),
      af: familyOf(prefix) === 4 ? 'ipv4' : 'ipv6',
      'range-size': size,
      prefix,
      'prefix-sid-sub-tlvs': prefixSidsData(sids),
      'unknown-tlvs': unknownData(unknown),
    };
  });
  return filled({ 'extended-prefix-range-tlv': entries });
}

function prefixSidsData(sids: readonly PrefixSid[]): RangeTlv['prefix-sid-sub-tlvs'] {
  const entryOf = (sid: PrefixSid): DataAt<RangeTlv, 'prefix-sid-sub-tlvs/prefix-sid-sub-tlv'> => ({
    'ospfv3-prefix-sid-flags': filled({ flag: identities(SR, PREFIX_SID_FLAGS, sid.flags) }),
    algorithm: identityOfAlgorithm(sid.algorithm),
    ...sidData(sid),
  });
  return filled({ 'prefix-sid-sub-tlv': sids.map(entryOf) });
}
