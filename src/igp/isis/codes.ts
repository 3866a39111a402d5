/** The sub-TLVs and flags of an LSP (RFC 5120, 5305, 5307, 5308, 7794, 7883, 8491, 8667, 8919, 9088, 9350 and 9352). */

export const LINK_SUB_TLV = {
  ids: 4,
  localIpv4: 6,
  remoteIpv4: 8,
  localIpv6: 12,
  remoteIpv6: 13,
  depths: 15,
  applications: 16,
  adjacencySid: 31,
  lanAdjacencySid: 32,
  endX: 43,
  lanEndX: 44,
};
export const CAPABILITY_SUB_TLV = {
  srgb: 2,
  algorithms: 19,
  sbfd: 20,
  srlb: 22,
  depths: 23,
  mappingPreference: 24,
  srv6: 25,
  flexAlgo: 26,
};
export const PREFIX_SUB_TLV = {
  sidLabel: 1,
  prefixSid: 3,
  attributes: 4,
  flexAlgoMetric: 6,
  sourceIpv4: 11,
  sourceIpv6: 12,
};
/** RFC 5130 §3: those of 32 and of 64 bits. */
export const TAG_SUB_TLVS = [1, 2];

export const PREFIX_SID_FLAG = { R: 0x80, N: 0x40, P: 0x20, E: 0x10, V: 0x08, L: 0x04 };
export const ADJACENCY_SID_FLAG = { F: 0x80, B: 0x40, V: 0x20, L: 0x10, S: 0x08, P: 0x04 };
export const BINDING_FLAG = { F: 0x80, M: 0x40, S: 0x20, D: 0x10, A: 0x08 };
export const ATTRIBUTE_FLAG = { X: 0x80, R: 0x40, N: 0x20, E: 0x10, A: 0x08 };
export const CAPABILITY_FLAG = { S: 0x01, D: 0x02 };
export const SR_FLAG = { I: 0x80, V: 0x40 };
export const TOPOLOGY_FLAG = { O: 0x8000, A: 0x4000 };
export const REACHABILITY_FLAG = { down: 0x80, ipv4SubTlvs: 0x40, ipv6External: 0x40, ipv6SubTlvs: 0x20 };

/** RFC 5305 §3 and §4: a link with this metric, or a prefix above that one, is not for SPF. */
export const UNUSABLE_LINK_METRIC = 0xffffff;
export const MAX_PATH_METRIC = 0xfe000000;
