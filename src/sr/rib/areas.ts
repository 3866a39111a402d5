/** Which routes an OSPF router leaves aside, though it hears them. */
import type { Report, Source } from '../topology/elements.js';
import type { Scope, Vertex } from '../topology/index.js';
import { isExternal } from '../topology/route-types.js';
import type { AdvertisedPrefix, Router } from '../topology/types.js';
import type { RibRoute } from './route.js';

export const isBackbone = ({ name }: Pick<Scope, 'name'>): boolean => name === '0.0.0.0';

export const isOfNssa = ({ routeType }: AdvertisedPrefix): boolean => routeType === 'nssa-1' || routeType === 'nssa-2';

/** What the backbone says of a router, if that is a border router. */
function asBorder({ reports }: Vertex, source: Source): Report | undefined {
  return reports.find((each) => each.source === source && isBackbone(each.scope) && each.attributes.roles?.areaBorder);
}

/**
 * RFC 2328 §16.2 (4) and §16.4 (3): a summary counts only from a router with the B bit, and an external route only from
 * one with the E bit, or to which a summary leads.
 */
export function lacksRole(
  origin: AdvertisedPrefix,
  { roles, beyondArea }: Pick<Router, 'roles' | 'beyondArea'>,
): boolean {
  if (beyondArea) return false;
  return origin.routeType === 'inter-area' ? !roles?.areaBorder : isExternal(origin) && !roles?.asBoundary;
}

/** RFC 2328 §16.2: it rests on a summary, of a prefix or of an AS boundary router. */
export const isFromSummary = ({ routeType, beyondArea }: AdvertisedPrefix): boolean =>
  routeType === 'inter-area' || beyondArea === true;

/** RFC 3101 §2.5 (3): a default route without the P bit is another border router's. */
export const isNssaDefault = (route: AdvertisedPrefix): boolean =>
  isOfNssa(route) && !route.propagation && route.prefix.endsWith('/0');

/** RFC 2328 §16.4.1: an external route whose way out is reached within an area other than the backbone. */
export const exitsNearby = (route: AdvertisedPrefix, area: Pick<Scope, 'name'>): boolean =>
  isExternal(route) && !route.beyondArea && !isBackbone(area);

export function isLeftAside({ origin, tree }: RibRoute): boolean {
  const { source, scope } = origin.report;
  // RFC 2328 §16.2, RFC 3509 §2.2: while it has a neighbour in the backbone, only the backbone's summaries count.
  if (isFromSummary(origin)) return !isBackbone(scope) && (asBorder(tree.root, source)?.links.length ?? 0) > 0;
  return isNssaDefault(origin) && !!asBorder(tree.root, source);
}

/** RFC 3101 §2.5 (3): for a border router, no external route of the AS leads into a stub area or an NSSA. */
export function barsExternals(root: Vertex, area: Scope): boolean {
  const isStub = root.reports.some(({ scope, attributes }) => scope === area && attributes.inStubArea);
  return isStub && asBorder(root, area.source) !== undefined;
}
