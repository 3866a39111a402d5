/** The bodies of our own LSAs. */
import { familyOf, ipv4FromNumber, ipv4ToNumber } from '../../../common/address.js';
import { flag, ipv4, join, u16, u32, u8, words } from '../../../common/bytes.js';
import { addressOf, lengthOf, maskOf } from '../../../common/prefix.js';
import type { FlexAlgoMetric, PathAttributes } from '../../../sr/topology/attributes.js';
import type { AdjacencySid, TopologyLink } from '../../../sr/topology/types.js';
import {
  isHost,
  prefixesOf,
  type LocalMapping,
  type LocalPrefixSid,
  type LocalSegmentRouting,
} from '../../local-node.js';
import { lastHopFlags, sidBytes } from '../../sids.js';
import { applicationsTlv } from '../attributes.js';
import { adjacencySidFlags, flexAlgoMetricTlv, MAX_LINK_METRIC, PREFIX_SID_FLAG, ROUTER_BIT, tlv } from '../codes.js';
import type { AdvertisedInterface, Self, TransitNetwork } from '../version.js';
import { LINK_CODES } from './attributes.js';
import { LINK_TLV, LINK_TYPE, PREFIX_FLAG, PREFIX_TLV, ROUTE_TYPE, SUB_TLV } from './codes.js';
import type { RouterLink } from './lsa-content.js';

/** What a packet of 9,000 bytes holds. Larger ones are fragmented beyond what routers put together. */
export const MOST_ROUTER_LINKS = 700;
/** What the length field of one LSA has room for. */
export const mostAdjacencySids = (isLan: boolean, hasAttributes: boolean): number =>
  (isLan ? 4087 : 5450) - (hasAttributes ? 30 : 0);

export function linkOf(
  { to, metric, localAddress }: TopologyLink,
  { id, network: { transit } }: AdvertisedInterface,
  overloaded: boolean,
): RouterLink {
  const ours = { data: localAddress ?? ipv4FromNumber(id), metric: overloaded ? MAX_LINK_METRIC : metric };
  if (!transit) return { type: LINK_TYPE.pointToPoint, id: to, ...ours };
  return { type: LINK_TYPE.transit, id: transit.designated.address!, ...ours };
}

/** The one in which the interface runs OSPF. */
export const subnetOf = ({ config }: AdvertisedInterface): string | undefined =>
  prefixesOf(config.addresses.filter((address) => familyOf(address) === 4).slice(0, 1))[0];

/** RFC 2328 §12.4.2. */
export function networkBody({ config }: AdvertisedInterface, attached: readonly string[]): Buffer {
  const address = config.addresses.find((each) => familyOf(each) === 4)!;
  return words(maskOf(lengthOf(address)), ...attached.map(ipv4ToNumber));
}

export function stubLinkOf(prefix: string, metric: number): RouterLink {
  return { type: LINK_TYPE.stub, id: addressOf(prefix), data: ipv4FromNumber(maskOf(lengthOf(prefix))), metric };
}

export function routerBody(links: readonly RouterLink[], roles: Self['roles']): Buffer {
  const entries = links.flatMap(({ id, data, type, metric }) => [
    ipv4ToNumber(id),
    ipv4ToNumber(data),
    (type << 24) | (metric & 0xffff),
  ]);
  const bits = flag(ROUTER_BIT.B, roles?.areaBorder) | flag(ROUTER_BIT.E, roles?.asBoundary);
  return words((bits << 24) | links.length, ...entries);
}

/** RFC 8665 §7.4.2: on a LAN, the Adj-SID leads to the DR. */
export function linkBody(
  { type, id, data }: RouterLink,
  sids: readonly AdjacencySid[],
  transit: TransitNetwork | undefined,
  te: PathAttributes | undefined,
): Buffer | undefined {
  if (sids.length === 0 && !te) return undefined;
  const subTlvs = sids.slice(0, mostAdjacencySids(transit !== undefined, te !== undefined)).map((sid) => {
    const start = u8(adjacencySidFlags(sid), 0, 0, sid.weight ?? 0);
    if (!transit || sid.lanNeighbor === transit.designated.routerId)
      return tlv(SUB_TLV.adjacencySid, start, sidBytes(sid));
    return tlv(SUB_TLV.lanAdjacencySid, start, ipv4(sid.lanNeighbor!), sidBytes(sid));
  });
  return tlv(LINK_TLV.link, u8(type, 0, 0, 0), ipv4(id), ipv4(data), ...subTlvs, te && applicationsTlv(te, LINK_CODES));
}

const prefixSidTlv = (flags: number, algorithm: number, index: number): Buffer =>
  tlv(SUB_TLV.prefixSid, u8(flags, 0, 0, algorithm), u32(index));

export function prefixBody(prefix: string, sr: LocalSegmentRouting, nodeFlag: boolean | undefined): Buffer | undefined {
  const sids = sr.sidsOf(prefix);
  const node = nodeFlag ?? sids.some((sid) => sid.node);
  const flags = flag(PREFIX_FLAG.N, node) | flag(PREFIX_FLAG.E, sr.capabilities.entropyCapable);
  if (sids.length === 0 && !(flags && isHost(prefix))) return undefined;
  return extendedPrefixBody(prefix, ROUTE_TYPE.intraArea, isHost(prefix) ? flags : 0, sids);
}

/** RFC 7684 §2.1. */
export function extendedPrefixBody(
  prefix: string,
  routeType: number,
  flags: number,
  sids: readonly LocalPrefixSid[],
  flexAlgoMetrics: readonly FlexAlgoMetric[] = [],
): Buffer {
  const subTlvs = sids.map(({ lastHop, algorithm, index }) =>
    prefixSidTlv(lastHopFlags(lastHop, PREFIX_SID_FLAG.NP, PREFIX_SID_FLAG.E), algorithm, index),
  );
  const start = u8(routeType, lengthOf(prefix), 0, flags);
  const metrics = flexAlgoMetrics.map((each) => flexAlgoMetricTlv(SUB_TLV.flexAlgoMetric, each));
  return tlv(PREFIX_TLV.prefix, start, ipv4(addressOf(prefix)), ...subTlvs, ...metrics);
}

/** RFC 8665 §7.1: a mapping server uses the range TLV, even for one prefix. */
export function rangeBody({ prefix, count, algorithm, index }: LocalMapping, flags = 0): Buffer {
  const start = join(u8(lengthOf(prefix), 0), u16(count), u8(flags, 0, 0, 0), ipv4(addressOf(prefix)));
  return tlv(PREFIX_TLV.range, start, prefixSidTlv(PREFIX_SID_FLAG.M, algorithm, index));
}
