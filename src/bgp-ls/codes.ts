/** The types and flags of BGP-LS (RFC 8571, 8814, 9085, 9104, 9294, 9351, 9514 and 9552). */
import { tlvFormat } from '../common/tlv.js';
import type { TeCodes } from '../igp/attributes/te.js';
import { performanceCodes } from '../igp/ospf/attributes.js';
import type { Protocol } from '../sr/topology/types.js';

/** RFC 9552 §5.1. An NLRI has the same frame. */
export const { tlv, tlvsOf, encodeTlvs, decodeTlvs } = tlvFormat({ typeBytes: 2, lengthBytes: 2, alignment: 1 });

export const NLRI_TYPE = { node: 1, link: 2, ipv4Prefix: 3, ipv6Prefix: 4, srv6Sid: 6 };
export const PROTOCOL_ID = { level1: 1, level2: 2, ospf: 3, direct: 4, static: 5, ospfv3: 6 };

export const isOspf = (protocol: Protocol): boolean => protocol === 'ospf' || protocol === 'ospfv3';

export const DESCRIPTOR = {
  localNode: 256,
  remoteNode: 257,
  linkIds: 258,
  localIpv4: 259,
  remoteIpv4: 260,
  localIpv6: 261,
  remoteIpv6: 262,
  topology: 263,
  routeType: 264,
  reachability: 265,
  as: 512,
  domain: 513,
  area: 514,
  routerId: 515,
  srv6Sid: 518,
};

/** RFC 9552 §5.2.3.1, from 1. */
export const OSPF_ROUTE_TYPES = ['intra-area', 'inter-area', 'external-1', 'external-2', 'nssa-1', 'nssa-2'] as const;

export const TLV = {
  topologies: 263,
  nodeDepths: 266,
  linkDepths: 267,
  nodeFlags: 1024,
  opaqueNode: 1025,
  nodeName: 1026,
  isisArea: 1027,
  routerId: 1028,
  ipv6RouterId: 1029,
  remoteRouterId: 1030,
  remoteIpv6RouterId: 1031,
  srgb: 1034,
  algorithms: 1035,
  srlb: 1036,
  mappingPreference: 1037,
  srv6: 1038,
  flexAlgo: 1039,
  flexAlgoMetric: 1044,
  teMetric: 1092,
  protection: 1093,
  mplsProtocols: 1094,
  metric: 1095,
  opaqueLink: 1097,
  linkName: 1098,
  adjacencySid: 1099,
  lanAdjacencySid: 1100,
  endX: 1106,
  isisLanEndX: 1107,
  ospfLanEndX: 1108,
  applications: 1122,
  igpFlags: 1152,
  tags: 1153,
  extendedTags: 1154,
  prefixMetric: 1155,
  forwardingAddress: 1156,
  opaquePrefix: 1157,
  prefixSid: 1158,
  range: 1159,
  /** Only in the drafts of RFC 9085, for what a range now says. */
  binding: 1160,
  sidLabel: 1161,
  locator: 1162,
  prefixFlags: 1170,
  sourceRouterId: 1171,
  bundleMember: 1172,
  sourceOspfRouterId: 1174,
  behavior: 1250,
  structure: 1252,
};

export const TE_CODES: TeCodes = {
  1088: 'adminGroup',
  1089: 'maxBandwidth',
  1090: 'maxReservableBandwidth',
  1091: 'unreservedBandwidth',
  1092: 'teMetric',
  1096: 'srlgs',
  ...performanceCodes(1114),
  1173: 'extendedGroups',
};

/** RFC 9351 §3. */
export const DEFINITION_TLV = {
  excludeAny: 1040,
  includeAny: 1041,
  includeAll: 1042,
  flags: 1043,
  excludeSrlgs: 1045,
  unsupported: 1046,
};

export const NODE_FLAG = { overload: 0x80, attached: 0x40, external: 0x20, areaBorder: 0x10, router: 0x08, v6: 0x04 };
export const IGP_FLAG = { down: 0x80, noUnicast: 0x40, localAddress: 0x20, propagate: 0x10 };
export const LOCATOR_DOWN = 0x80;
export const FLEX_ALGO_METRIC_TYPE_2 = 0x80;
