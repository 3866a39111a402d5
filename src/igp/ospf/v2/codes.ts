/** The types, TLVs and flags of LSAs (RFC 2328, 3101, 5250, 5642, 7684, 7770, 8476, 8665 and 9089). */
import { tlvFormat } from '../../../common/tlv.js';

/** RFC 7770 §2.3. */
export const { tlv, tlvsOf } = tlvFormat({ typeBytes: 2, lengthBytes: 2, alignment: 4 });

export const LS_TYPE = {
  router: 1,
  network: 2,
  summary: 3,
  asbrSummary: 4,
  external: 5,
  nssa: 7,
  linkOpaque: 9,
  areaOpaque: 10,
  asOpaque: 11,
};
export const LINK_TYPE = { pointToPoint: 1, transit: 2, stub: 3, virtual: 4 };
export const OPAQUE_TYPE = { information: 4, prefix: 7, link: 8 };

export const INFORMATION_TLV = {
  capabilities: 1,
  hostname: 7,
  algorithms: 8,
  srgb: 9,
  depths: 12,
  srlb: 14,
  mappingPreference: 15,
};
export const PREFIX_TLV = { prefix: 1, range: 2 };
export const LINK_TLV = { link: 1 };
export const SUB_TLV = { sidLabel: 1, prefixSid: 2, adjacencySid: 2, lanAdjacencySid: 3 };

export const INFORMATIONAL_CAPABILITY = { stubRouter: 0x20000000, pointToPointOverLan: 0x08000000 };
export const PREFIX_FLAG = { A: 0x80, N: 0x40, E: 0x20 };
export const RANGE_FLAG = { IA: 0x80 };
export const PREFIX_SID_FLAG = { NP: 0x40, M: 0x20, E: 0x10, V: 0x08, L: 0x04 };
export const ADJACENCY_SID_FLAG = { B: 0x80, V: 0x40, L: 0x20, G: 0x10, P: 0x08 };

export const INTRA_AREA_ROUTE = 1;
export const LS_INFINITY = 0xffffff;
/** RFC 6987 §3. */
export const MAX_LINK_METRIC = 0xffff;

export const isOpaque = (type: number): boolean => type >= LS_TYPE.linkOpaque;
