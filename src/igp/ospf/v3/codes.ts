/** The types, TLVs and flags of OSPFv3's LSAs (RFC 5187, 5340, 7770, 8362, 8666 and 9089). */
import type { LsaSetting } from '../version.js';

/** RFC 5340 A.4.2.1. Each has an extended twin. */
const LEGACY = {
  router: 0x2001,
  network: 0x2002,
  interAreaPrefix: 0x2003,
  interAreaRouter: 0x2004,
  external: 0x4005,
  nssa: 0x2007,
  link: 0x0008,
  intraAreaPrefix: 0x2009,
};
export type LsaKind = keyof typeof LEGACY;

export const GRACE = 0x000b;
export const TE = 0xa00a;
/** RFC 9513 §7, with the scope of an area and of the AS. */
export const LOCATORS = [0xa02a, 0xc02a];
export const INFORMATION = { link: 0x800c, area: 0xa00c, as: 0xc00c };

/** A router that does not know the type floods it all the same. */
export const U_BIT = 0x8000;
/** RFC 8362 §2: the U bit, and 32 more in the function code. */
const EXTENDED = U_BIT | 0x20;

export const typeOf = (kind: LsaKind, extended: boolean): number => LEGACY[kind] | (extended ? EXTENDED : 0);

const KINDS = new Map(
  (Object.keys(LEGACY) as LsaKind[]).flatMap((kind) =>
    [false, true].map((form) => [typeOf(kind, form), kind] as const),
  ),
);

/** Of a legacy or an extended LSA. */
export const kindOf = (type: number): LsaKind | undefined => KINDS.get(type);
export const isExtended = (type: number): boolean => type >= U_BIT && KINDS.has(type);
export const isInformation = (type: number): boolean => Object.values(INFORMATION).includes(type);

/** RFC 8362 §6: where the extended LSAs carry the topology. Elsewhere they are sparse, and only add to the legacy ones. */
export interface FullMode {
  /** For the LSAs of an area and of its links. */
  readonly area: boolean;
  readonly as: boolean;
}

export function fullModeOf({ config: { extendedLsas = false }, area }: LsaSetting): FullMode {
  return { area: area?.extendedLsas ?? extendedLsas, as: extendedLsas };
}

export const isFull = (mode: FullMode, kind: LsaKind): boolean => (kind === 'external' ? mode.as : mode.area);

/** Whether routes are computed from LSAs of this type. */
export function carriesTopology(type: number, mode: FullMode): boolean {
  const kind = kindOf(type);
  return kind !== undefined && isExtended(type) === isFull(mode, kind);
}

export const TLV = {
  routerLink: 1,
  attachedRouters: 2,
  interAreaPrefix: 3,
  interAreaRouter: 4,
  externalPrefix: 5,
  intraAreaPrefix: 6,
  range: 9,
};
/** By address family. */
export const LINK_ADDRESS_TLV = { 6: 7, 4: 8 };
export const FORWARDING_ADDRESS_SUB_TLV = { 6: 1, 4: 2 };
export const SUB_TLV = {
  routeTag: 3,
  prefixSid: 4,
  adjacencySid: 5,
  lanAdjacencySid: 6,
  sidLabel: 7,
  flexAlgoMetric: 26,
  bundleMember: 29,
  boundaryMetric: 33,
};
/** The AF field of a range (RFC 8666 §5). */
export const RANGE_FAMILY = { 4: 0, 6: 1 };

export const LINK_TYPE = { pointToPoint: 1, transit: 2, virtual: 4 };
export const PREFIX_OPTION = { NU: 0x01, LA: 0x02, P: 0x08, DN: 0x10, N: 0x20, E: 0x40, AC: 0x80 };
export const EXTERNAL_FLAG = { T: 0x01, F: 0x02, E: 0x04 };
