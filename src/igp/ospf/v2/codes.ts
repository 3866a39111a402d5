/** The types, TLVs and flags of LSAs (RFC 2328, 3101, 5250, 7684, 8665, 9089 and 9350). */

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
export const OPAQUE_TYPE = { te: 1, information: 4, prefix: 7, link: 8, boundaryRouter: 11 };

export const PREFIX_TLV = { prefix: 1, range: 2 };
export const LINK_TLV = { link: 1 };
export const BOUNDARY_ROUTER_TLV = { router: 1 };
export const SUB_TLV = {
  boundaryMetric: 1,
  prefixSid: 2,
  adjacencySid: 2,
  lanAdjacencySid: 3,
  flexAlgoMetric: 3,
  bundleMember: 24,
};

export const PREFIX_FLAG = { A: 0x80, N: 0x40, E: 0x20 };
export const RANGE_FLAG = { IA: 0x80 };

/** RFC 7684 §2.1. */
export const ROUTE_TYPE = { intraArea: 1, interArea: 3, external: 5 };

export const isOpaque = (type: number): boolean => type >= LS_TYPE.linkOpaque;
