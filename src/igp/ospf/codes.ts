/** The TLVs, flags and metrics that the LSAs of both versions have alike (RFC 5642, 6987, 7770, 7884, 8476, 8665, 8666). */
import { flag, u32, u8 } from '../../common/bytes.js';
import { tlvFormat } from '../../common/tlv.js';
import type { FlexAlgoMetric } from '../../sr/topology/attributes.js';
import type { AdjacencySid } from '../../sr/topology/types.js';

/** RFC 7770 §2.3, RFC 8362 §3. */
export const { tlv, tlvsOf, eachTlv } = tlvFormat({ typeBytes: 2, lengthBytes: 2, alignment: 4 });

export const INFORMATION_TLV = {
  capabilities: 1,
  hostname: 7,
  algorithms: 8,
  srgb: 9,
  sbfd: 11,
  depths: 12,
  srlb: 14,
  mappingPreference: 15,
  definition: 16,
  srv6: 20,
};

/** RFC 2328 A.4.2, RFC 3101 appendix B, RFC 5340 A.4.3. */
export const ROUTER_BIT = { B: 0x01, E: 0x02, V: 0x04, Nt: 0x10 };
export const INFORMATIONAL_CAPABILITY = {
  restartHelper: 0x40000000,
  stubRouter: 0x20000000,
  pointToPointOverLan: 0x08000000,
};
export const PREFIX_SID_FLAG = { NP: 0x40, M: 0x20, E: 0x10, V: 0x08, L: 0x04 };
export const ADJACENCY_SID_FLAG = { B: 0x80, V: 0x40, L: 0x20, G: 0x10, P: 0x08 };

/** Of one of ours. Our labels are stored, so every SID is persistent. */
export function adjacencySidFlags({ backup, label, group }: AdjacencySid): number {
  const { B, V, L, G, P } = ADJACENCY_SID_FLAG;
  return flag(B, backup) | flag(V | L, label !== undefined) | flag(G, group) | P;
}

/** RFC 9350 §9, and §10.2, which has no flag. The versions differ in its type alone. */
export const FLEX_ALGO_METRIC_FLAG = { E: 0x80 };
export const flexAlgoMetricTlv = (type: number, { algorithm, metric, type2 }: FlexAlgoMetric): Buffer =>
  tlv(type, u8(algorithm, flag(FLEX_ALGO_METRIC_FLAG.E, type2), 0, 0), u32(metric));

export const LS_INFINITY = 0xffffff;
/** RFC 6987 §3. */
export const MAX_LINK_METRIC = 0xffff;
