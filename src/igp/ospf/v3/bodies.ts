/** Writes the bodies of LSAs, in the legacy form (RFC 5340 A.4) or the extended one (RFC 8362 §4), which has the SIDs. */
import { addressToBytes, familyOf, type Family } from '../../../common/address.js';
import { flag, ipv4, join, prefixBytes, u16, u24, u32, u8, words } from '../../../common/bytes.js';
import { lengthOf } from '../../../common/prefix.js';
import { sidBytes, type AdjacencySidTlv, type PrefixSid } from '../../sids.js';
import type { MappedRange } from '../assembly.js';
import { applicationsTlv } from '../attributes.js';
import { flexAlgoMetricTlv, tlv } from '../codes.js';
import { LINK_CODES } from './attributes.js';
import { EXTERNAL_FLAG, FORWARDING_ADDRESS_SUB_TLV, LINK_ADDRESS_TLV, RANGE_FAMILY, SUB_TLV, TLV } from './codes.js';
import { typeOf } from './codes.js';
import type { Ospfv3BoundaryRouter, Ospfv3External, Ospfv3Link, Ospfv3LinkEnd } from './lsa-content.js';
import type { Ospfv3Network, Ospfv3Prefix, Ospfv3Router } from './lsa-content.js';

/** What the prefixes of an intra-area-prefix-LSA belong to. */
export interface PrefixOwner {
  readonly router: string;
  /** Our Interface ID on a LAN. Left out, they are the router's own. */
  readonly lan?: number;
}

const padded = (bytes: Buffer, length: number): Buffer => Buffer.concat([bytes], length);
const wordsOf = (prefix: string): Buffer => padded(prefixBytes(prefix), 4 * Math.ceil(lengthOf(prefix) / 32));

const prefixFields = ({ prefix, options }: Ospfv3Prefix, metric = 0): Buffer =>
  join(u8(lengthOf(prefix), options), u16(metric), wordsOf(prefix));

const prefixSidTlv = (sid: PrefixSid): Buffer =>
  tlv(SUB_TLV.prefixSid, u8(sid.flags, sid.algorithm, 0, 0), sidBytes(sid));

const prefixSubTlvs = ({ sids = [], flexAlgoMetrics = [] }: Ospfv3Prefix): Buffer[] => [
  ...sids.map(prefixSidTlv),
  ...flexAlgoMetrics.map((each) => flexAlgoMetricTlv(SUB_TLV.flexAlgoMetric, each)),
];

const prefixTlv = (type: number, prefix: Ospfv3Prefix): Buffer =>
  tlv(type, u32(prefix.metric), prefixFields(prefix), ...prefixSubTlvs(prefix));

function adjacencySidTlv(sid: AdjacencySidTlv): Buffer {
  const start = u8(sid.flags, sid.weight, 0, 0);
  if (sid.lanNeighbor === undefined) return tlv(SUB_TLV.adjacencySid, start, sidBytes(sid));
  return tlv(SUB_TLV.lanAdjacencySid, start, ipv4(sid.lanNeighbor), sidBytes(sid));
}

export function linkBytes(link: Ospfv3Link, extended: boolean): Buffer {
  const start = words((link.type << 24) | link.metric, link.interfaceId, link.neighborInterfaceId);
  const fields = join(start, ipv4(link.neighborRouterId));
  if (!extended) return fields;
  const { sids = [], te } = link;
  return tlv(TLV.routerLink, fields, ...sids.map(adjacencySidTlv), te && applicationsTlv(te, LINK_CODES));
}

export function routerBody({ bits, options, links }: Ospfv3Router, extended: boolean): Buffer {
  return join(u8(bits), u24(options), ...links.map((link) => linkBytes(link, extended)));
}

export function networkBody({ options, attached }: Ospfv3Network, extended: boolean): Buffer {
  const routers = join(...attached.map(ipv4));
  return join(u32(options), extended ? tlv(TLV.attachedRouters, routers) : routers);
}

export function linkEndBody(family: Family, end: Ospfv3LinkEnd, extended: boolean): Buffer {
  const start = join(u8(end.priority), u24(end.options));
  const address = end.address === undefined ? Buffer.alloc(family === 4 ? 4 : 16) : addressToBytes(end.address);
  const prefixes = end.prefixes.map((prefix) => intraAreaBytes(prefix, extended));
  if (extended) return join(start, tlv(LINK_ADDRESS_TLV[family], address), ...prefixes);
  return join(start, padded(address, 16), u32(prefixes.length), ...prefixes);
}

export function intraAreaBytes(prefix: Ospfv3Prefix, extended: boolean): Buffer {
  return extended ? prefixTlv(TLV.intraAreaPrefix, prefix) : prefixFields(prefix, prefix.metric);
}

export function intraAreaBody(
  { router, lan }: PrefixOwner,
  prefixes: readonly Ospfv3Prefix[],
  extended: boolean,
): Buffer {
  const referenced = typeOf(lan === undefined ? 'router' : 'network', extended);
  const start = join(u16(extended ? 0 : prefixes.length), u16(referenced), u32(lan ?? 0), ipv4(router));
  return join(start, ...prefixes.map((prefix) => intraAreaBytes(prefix, extended)));
}

export function interAreaPrefixBody(prefix: Ospfv3Prefix, extended: boolean): Buffer {
  return extended ? prefixTlv(TLV.interAreaPrefix, prefix) : join(u32(prefix.metric), prefixFields(prefix));
}

export function interAreaRouterBody(router: Ospfv3BoundaryRouter, extended: boolean): Buffer {
  const { options, metric, routerId, flexAlgoMetrics = [] } = router;
  const subTlvs = flexAlgoMetrics.map((each) => flexAlgoMetricTlv(SUB_TLV.boundaryMetric, each));
  const fields = join(words(options, metric), ipv4(routerId));
  return extended ? tlv(TLV.interAreaRouter, fields, ...subTlvs) : fields;
}

/** Of its `flags` only E is read. */
export function externalBody(external: Ospfv3External, extended: boolean): Buffer {
  const { prefix, metric, forwardingAddress } = external;
  const address = forwardingAddress === undefined ? undefined : addressToBytes(forwardingAddress);
  const tag = external.tag === undefined ? undefined : u32(external.tag);
  const present = extended ? 0 : flag(EXTERNAL_FLAG.F, address && true) | flag(EXTERNAL_FLAG.T, tag && true);
  const start = join(u8((external.flags & EXTERNAL_FLAG.E) | present), u24(metric), prefixFields(external));
  if (!extended) return join(start, address && padded(address, 16), tag);
  return tlv(
    TLV.externalPrefix,
    start,
    address && tlv(FORWARDING_ADDRESS_SUB_TLV[familyOf(prefix)], address),
    tag && tlv(SUB_TLV.routeTag, tag),
    ...prefixSubTlvs(external),
  );
}

/** RFC 8666 §5. */
export function rangeTlv({ prefix, size, sids }: MappedRange): Buffer {
  const family = familyOf(prefix);
  const address = family === 4 ? padded(prefixBytes(prefix), 4) : wordsOf(prefix);
  const start = join(u8(lengthOf(prefix), RANGE_FAMILY[family]), u16(size), u32(0));
  return tlv(TLV.range, start, address, ...sids.map(prefixSidTlv));
}
