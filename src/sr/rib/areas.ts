/** Which routes an OSPF router leaves aside, though it hears them. */
import type { Report, Source } from '../topology/elements.js';
import type { Scope, Vertex } from '../topology/index.js';
import { isExternal } from '../topology/route-types.js';
import type { Originator, RibRoute } from './route.js';

export const isBackbone = ({ name }: Scope): boolean => name === '0.0.0.0';

export const isOfNssa = ({ routeType }: Originator): boolean => routeType === 'nssa-1' || routeType === 'nssa-2';

/** What the backbone says of a router, if that is a border router. */
function asBorder({ reports }: Vertex, source: Source): Report | undefined {
  return reports.find((each) => each.source === source && isBackbone(each.scope) && each.attributes.roles?.areaBorder);
}

/**
 * RFC 2328 §16.2 (4) and §16.4 (3): a summary counts only from a router with the B bit, and an external route only from
 * one with the E bit, or to which a summary leads.
 */
export function lacksRole(origin: Originator): boolean {
  const { roles, beyondArea } = origin.report.attributes;
  if (beyondArea) return false;
  return origin.routeType === 'inter-area' ? !roles?.areaBorder : isExternal(origin) && !roles?.asBoundary;
}

export function isLeftAside({ origin, tree }: RibRoute): boolean {
  const { source, scope } = origin.report;
  // RFC 2328 §16.2, RFC 3509 §2.2: while it has a neighbour in the backbone, only the backbone's summaries count.
  if (origin.routeType === 'inter-area' || origin.beyondArea)
    return !isBackbone(scope) && (asBorder(tree.root, source)?.links.length ?? 0) > 0;
  // RFC 3101 §2.5 (3): a default route without the P bit is another border router's.
  return isOfNssa(origin) && !origin.propagation && origin.prefix.endsWith('/0') && !!asBorder(tree.root, source);
}

/** RFC 3101 §2.5 (3): for a border router, no external route of the AS leads into a stub area or an NSSA. */
export function barsExternals(root: Vertex, area: Scope): boolean {
  const isStub = root.reports.some(({ scope, attributes }) => scope === area && attributes.inStubArea);
  return isStub && asBorder(root, area.source) !== undefined;
}
