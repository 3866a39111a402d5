/** The kinds of route that an IGP knows, and which of them it prefers whatever the cost. */

/** A lower number wins. Only routes of one instance are compared so. */
const PREFERENCE = {
  // RFC 5302 §3.2. Its other three are of narrow metrics, which are not read.
  'level-1': 0,
  'level-2': 1,
  'level-2-to-1': 2,
  // RFC 2328 §11. RFC 3101 §2.5 compares an NSSA's routes as it does other external ones.
  'intra-area': 0,
  'inter-area': 1,
  'external-1': 2,
  'nssa-1': 2,
  'external-2': 3,
  'nssa-2': 3,
} as const;

export type RouteType = keyof typeof PREFERENCE;

interface Typed {
  /** `intra-area` if left out. */
  readonly routeType?: RouteType;
  readonly metric: number;
}

const preferenceOf = ({ routeType = 'intra-area' }: Typed): number => PREFERENCE[routeType];

export const isExternal = (route: Typed): boolean =>
  route.routeType !== 'level-2-to-1' && preferenceOf(route) >= PREFERENCE['external-1'];

/** Negative if `a` wins however far its router is. RFC 2328 §16.4 (6b): a type 2 metric outweighs any distance. */
export function compareTypes(a: Typed, b: Typed): number {
  const preference = preferenceOf(a);
  return preference - preferenceOf(b) || (preference === PREFERENCE['external-2'] ? a.metric - b.metric : 0);
}
