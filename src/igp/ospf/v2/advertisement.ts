/** The bodies of our own LSAs. */
import { ipv4FromNumber, ipv4ToNumber } from '../../../common/address.js';
import { flag, ipv4, join, u16, u32, u8, words } from '../../../common/bytes.js';
import { addressOf, lengthOf, maskOf } from '../../../common/prefix.js';
import type { AdjacencySid, TopologyLink } from '../../../sr/topology/types.js';
import { isHost, type LocalMapping, type LocalSegmentRouting } from '../../local-node.js';
import { lastHopFlags, sidBytes } from '../../sids.js';
import { adjacencySidFlags, MAX_LINK_METRIC, PREFIX_SID_FLAG, tlv } from '../codes.js';
import { INTRA_AREA_ROUTE, LINK_TLV, LINK_TYPE, PREFIX_FLAG, PREFIX_TLV, SUB_TLV } from './codes.js';
import type { RouterLink } from './lsa-content.js';

/** What a packet of 9,000 bytes holds. Larger ones are fragmented beyond what routers put together. */
export const MOST_ROUTER_LINKS = 700;
/** What the length field of one LSA has room for. */
export const MOST_ADJACENCY_SIDS = 5450;

export function linkOf(
  { to, metric, localAddress }: TopologyLink,
  interfaceId: number,
  overloaded: boolean,
): RouterLink {
  const data = localAddress ?? ipv4FromNumber(interfaceId);
  return { type: LINK_TYPE.pointToPoint, id: to, data, metric: overloaded ? MAX_LINK_METRIC : metric };
}

export function stubLinkOf(prefix: string, metric: number): RouterLink {
  return { type: LINK_TYPE.stub, id: addressOf(prefix), data: ipv4FromNumber(maskOf(lengthOf(prefix))), metric };
}

export function routerBody(links: readonly RouterLink[]): Buffer {
  const entries = links.flatMap(({ id, data, type, metric }) => [
    ipv4ToNumber(id),
    ipv4ToNumber(data),
    (type << 24) | (metric & 0xffff),
  ]);
  return words(links.length, ...entries);
}

export function linkBody({ type, id, data }: RouterLink, sids: readonly AdjacencySid[]): Buffer | undefined {
  if (sids.length === 0) return undefined;
  const subTlvs = sids.slice(0, MOST_ADJACENCY_SIDS).map((sid) => {
    const flags = adjacencySidFlags(sid);
    return tlv(SUB_TLV.adjacencySid, u8(flags, 0, 0, sid.weight ?? 0), sidBytes(sid));
  });
  return tlv(LINK_TLV.link, u8(type, 0, 0, 0), ipv4(id), ipv4(data), ...subTlvs);
}

const prefixSidTlv = (flags: number, algorithm: number, index: number): Buffer =>
  tlv(SUB_TLV.prefixSid, u8(flags, 0, 0, algorithm), u32(index));

export function prefixBody(prefix: string, sr: LocalSegmentRouting, nodeFlag: boolean | undefined): Buffer | undefined {
  const sids = sr.sidsOf(prefix);
  const node = nodeFlag ?? sids.some((sid) => sid.node);
  const flags = flag(PREFIX_FLAG.N, node) | flag(PREFIX_FLAG.E, sr.capabilities.entropyCapable);
  if (sids.length === 0 && !(flags && isHost(prefix))) return undefined;
  const subTlvs = sids.map(({ lastHop, algorithm, index }) =>
    prefixSidTlv(lastHopFlags(lastHop, PREFIX_SID_FLAG.NP, PREFIX_SID_FLAG.E), algorithm, index),
  );
  const start = u8(INTRA_AREA_ROUTE, lengthOf(prefix), 0, isHost(prefix) ? flags : 0);
  return tlv(PREFIX_TLV.prefix, start, ipv4(addressOf(prefix)), ...subTlvs);
}

/** RFC 8665 §7.1: a mapping server uses the range TLV, even for one prefix. */
export function rangeBody({ prefix, count, algorithm, index }: LocalMapping): Buffer {
  const start = join(u8(lengthOf(prefix), 0), u16(count), u32(0), ipv4(addressOf(prefix)));
  return tlv(PREFIX_TLV.range, start, prefixSidTlv(PREFIX_SID_FLAG.M, algorithm, index));
}
