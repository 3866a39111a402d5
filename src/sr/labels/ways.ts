/** The ways out of this node, and the labels that the neighbour on each expects. */
import { familyOf, type Family } from '../../common/address.js';
import { same } from '../../common/same.js';
import { label, type Label } from '../../common/units.js';
import type { NextHop, Route, StackItem } from '../fib.js';
import { isFlexible, type SidBinding } from '../sids/binding.js';
import { labelAt } from '../sids/label-block.js';
import type { Originator } from '../rib/index.js';
import { crossesLan } from '../topology/adjacencies.js';
import type { Report } from '../topology/elements.js';
import type { SidAdjacency, Network, Vertex } from '../topology/index.js';
import type { LastHop } from '../topology/types.js';
import type { Destination } from './destination.js';
import type { RepairOutcome } from './outcome.js';

export type Protection = 'node' | 'link';

export interface ProtectedRoute extends Route {
  /** What the backups avoid. */
  readonly protection?: Protection;
  /** Only while TI-LFA is on for some interface. */
  readonly repair?: RepairOutcome;
}

export interface Way {
  /** Without one, the labels are looked up in this node's own table. */
  readonly link?: SidAdjacency;
  /** The next hop, if not the link's `remoteAddress`. */
  readonly address?: string;
  /** They lead to the end of the segment. */
  readonly labels: readonly Label[];
  readonly weight?: number;
  /** They lead past it, to the end of the next segment. */
  readonly skips?: boolean;
}

export interface Backup {
  readonly backups: readonly Way[];
  readonly protection?: Protection;
  readonly repair?: RepairOutcome;
}

export interface Ways extends Backup {
  readonly primary: readonly Way[];
}

export const NO_BACKUP: Backup = { backups: [] };

/** RFC 3032 §2.1. */
const EXPLICIT_NULL = { 4: label(0), 6: label(2) };

/**
 * RFC 8667 §2.4.4.2: the mapping's A flag vouches for a router that does not say whether it has the prefix itself. One
 * without an SRGB has no label to swap to, so the path ends there either way (RFC 8660 §2.10.1).
 */
function lastHopAt(network: Network, origin: Originator | undefined, { sid, origins }: Destination): LastHop {
  if (!origin) return 'no-php';
  const own = isFlexible(sid.algorithm) ? bindingOf(origin, sid) : undefined;
  if (own) return own.lastHop ?? 'php';
  if (!origin.ownerUnknown) return origin.lastHop ?? 'php';
  const isVouchedFor = sid.bindings.some(({ attached }) => attached) && !mayBeFromLevel1(origin, origins);
  return isVouchedFor || network.srgbOf(origin.vertex).length === 0 ? 'php' : 'no-php';
}

/** An originator has the flags of its shortest-path SID. That of a flexible algorithm has its own. */
function bindingOf({ report, vertex }: Originator, { bindings }: Destination['sid']): SidBinding | undefined {
  const { systemId, routerId = vertex.attributes.routerId } = report.attributes;
  return bindings.find(
    ({ type, source }) =>
      type === 'prefix-sid' &&
      (source.systemId === undefined ? source.routerId === routerId : source.systemId === systemId),
  );
}

/**
 * RFC 8665 §5: the neighbour's flags count even if the route is not the one that it advertises. A border router's may
 * differ between its scopes. Then those of the link's scope count, or else those that keep the label.
 */
function originAt(router: Vertex, report: Report | undefined, origins: readonly Originator[]): Originator | undefined {
  let found: Originator | undefined;
  for (const origin of origins) {
    if (origin.vertex !== router) continue;
    if (origin.report === report) return origin;
    if (!found || origin.lastHop === 'no-php') found = origin;
  }
  return found;
}

/** The A flag holds only in its own level. What other routers have in level 1, this one may have from them. */
function mayBeFromLevel1({ routeType, vertex, report }: Originator, origins: readonly Originator[]): boolean {
  const below = origins.filter((each) => each.routeType === 'level-1' && each.report.source === report.source);
  return routeType === 'level-2' && below.length > 0 && below.every((each) => each.vertex !== vertex);
}

/** The `address` of a way for a prefix of this family. */
export const addressIn = (family: Family, link: SidAdjacency | undefined): string | undefined =>
  link?.otherAddress !== undefined && familyOf(link.otherAddress) === family ? link.otherAddress : undefined;

/** RFC 8660 §2.10. A neighbour whose SRGB does not hold the index is left out, as is a link without the family. */
export function waysOver(network: Network, links: readonly SidAdjacency[], destination: Destination): Way[] {
  const ways: Way[] = [];
  const family = familyOf(destination.sid.target);
  for (const link of links) {
    if (!link.neighbor || !network.hasFamily(link, family)) continue;
    const labels = labelsFor(network, link.neighbor, link.lastEdge?.far, destination);
    if (labels) ways.push({ link, address: addressIn(family, link), labels });
  }
  return ways;
}

/** What a router expects of a prefix's packets that come to it in the scope of `report`. Undefined if it has no label. */
export function labelsFor(
  network: Network,
  router: Vertex,
  report: Report | undefined,
  destination: Destination,
): Label[] | undefined {
  const { sid, origins } = destination;
  const lastHop = lastHopAt(network, originAt(router, report, origins), destination);
  if (lastHop === 'php') return [];
  const theirs =
    lastHop === 'explicit-null' ? EXPLICIT_NULL[familyOf(sid.target)] : labelAt(network.srgbOf(router), sid.index);
  return theirs === undefined ? undefined : [theirs];
}

export const linksOf = (ways: readonly Way[]): SidAdjacency[] =>
  ways.map(({ link }) => link).filter((link) => link !== undefined);

export function nextHopOf(
  { link, address: given, labels, weight }: Way,
  stack: readonly StackItem[] = labels,
): NextHop {
  // The neighbour on a static link is the one that its interface names, perhaps by its MAC address alone.
  const address =
    link?.edge?.source.protocol === 'static' && !crossesLan(link) ? undefined : (given ?? link?.remoteAddress);
  return { interface: link?.interface, address, labels: stack, weight };
}

export function routeOf({ primary, backups, protection, repair }: Ways): ProtectedRoute {
  return {
    nextHops: primary.map((way) => nextHopOf(way)),
    backups: backups.map((way) => nextHopOf(way)),
    protection,
    repair,
  };
}

const sameHop = (a: NextHop, b: NextHop): boolean =>
  a.interface === b.interface && a.address === b.address && a.weight === b.weight && same(a.labels, b.labels);

const sameHops = (a: readonly NextHop[] = [], b: readonly NextHop[] = []): boolean =>
  a === b || (a.length === b.length && a.every((hop, at) => sameHop(hop, b[at]!)));

/** Several times as fast as `same`. */
export const sameRoute = (a: ProtectedRoute, b: ProtectedRoute): boolean =>
  a.protection === b.protection &&
  sameHops(a.nextHops, b.nextHops) &&
  sameHops(a.backups, b.backups) &&
  (a.repair === b.repair || same(a.repair, b.repair));
