/** The prefix SIDs of a domain, in bundles that every router treats alike. One walk serves a bundle. */
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import { isNssaDefault } from '../../sr/rib/areas.js';
import { isPrefix } from '../../sr/sids/binding.js';
import { addTo } from '../../sr/sids/intervals.js';
import type { GraphPlace, PrefixOrigin, RoutingDomain, ScopeGraph } from '../routing/index.js';
import { areSame, isMapping, type Claims, type HeardClaim, type IndexUse } from './claims.js';
import type { LabelSwitches } from './switches.js';

export interface FollowedSid extends IndexUse {
  /** Those of this domain that bind it so. There is at least one. */
  readonly claims: readonly HeardClaim[];
  /** Those of its prefix, whatever the algorithm. */
  readonly origins: readonly PrefixOrigin[];
  /** Its prefix has another index somewhere, or its index another target. */
  readonly isContested: boolean;
}

export interface SidBundle {
  /** The one with the lowest index, which stands for all. */
  first: FollowedSid;
  readonly sids: FollowedSid[];
  /** How many of the domain's sizes of SRGB are too small for them. */
  readonly misfits: number;
}

/** A domain, with what its routers know of labels. */
export interface LabelDomain extends LabelSwitches {
  readonly domain: RoutingDomain;
  readonly claims: Claims;
}

const SIDS_A_STEP = 1024;
/** A SID is compared with so many of the latest bundles of its router. */
const MOST_COMPARED = 8;

const isOf = ({ graphs }: RoutingDomain, graph: ScopeGraph): boolean => graphs[graph.index] === graph;

/** A mapping counts only for a prefix that has a route: a server maps whole blocks, of which most is not in use. */
export function* sidsIn({ domain, claims }: LabelDomain, visit: (sid: FollowedSid) => void): Steps {
  const visitOne = (agreeing: readonly HeardClaim[], all: readonly HeardClaim[]): void => {
    const { target, algorithm, index } = agreeing[0]!;
    const origins = domain.originsOf(target);
    if (origins.length === 0 && (agreeing.every(isMapping) || !isPrefix(target))) return;
    const isContested = isContestedAmong(agreeing[0]!, all, claims.at(index));
    visit({ target, algorithm, index, claims: agreeing, origins, isContested });
  };
  const visitTarget = (target: string): void => {
    const all = claims.on(target);
    if (all.length === 1) return isOf(domain, all[0]!.place.graph) ? visitOne(all, all) : undefined;
    for (let left = all.filter(({ place }) => isOf(domain, place.graph)); left.length > 0;) {
      const first = left[0]!;
      visitOne(
        left.filter((claim) => areSame(claim, first)),
        all,
      );
      left = left.filter((claim) => !areSame(claim, first));
    }
  };
  yield* each(claims.targetsAmong(domain.prefixes()), visitTarget, SIDS_A_STEP);
}

function isContestedAmong(use: IndexUse, onTarget: readonly HeardClaim[], atIndex: readonly HeardClaim[]): boolean {
  if (onTarget.length === 1 && atIndex.length === 1) return false;
  const isSecond = ({ algorithm, index }: IndexUse): boolean => algorithm === use.algorithm && index !== use.index;
  return onTarget.some(isSecond) || atIndex.some((other) => !areSame(other, use));
}

/** By algorithm. */
export function* bundlesOf(labels: LabelDomain): Steps<Map<number, SidBundle[]>> {
  const sizes = [...new Set(labels.all.map((member) => member?.size ?? 0))].sort((a, b) => a - b);
  const byPlace = new Map<GraphPlace, SidBundle[]>();
  const byAlgorithm = new Map<number, SidBundle[]>();
  yield* sidsIn(labels, (sid) => {
    const { algorithm, index, origins } = sid;
    let misfits = 0;
    while (misfits < sizes.length && sizes[misfits]! <= index) misfits++;
    const isApart = sid.isContested || labels.adjacencyUses.has(index) || origins.length === 0;
    const latest = isApart ? undefined : byPlace.get(origins[0]!.place);
    for (let at = (latest?.length ?? 0) - 1; at >= 0 && at >= latest!.length - MOST_COMPARED; at--) {
      const known = latest![at]!;
      if (known.misfits !== misfits || !areAlike(known.first, sid)) continue;
      known.sids.push(sid);
      if (index < known.first.index) known.first = sid;
      return;
    }
    const bundle = { first: sid, sids: [sid], misfits };
    addTo(byAlgorithm, algorithm, bundle);
    if (!isApart) addTo(byPlace, origins[0]!.place, bundle);
  });
  return byAlgorithm;
}

function areAlike(a: FollowedSid, b: FollowedSid): boolean {
  if (a.algorithm !== b.algorithm || a.origins.length !== b.origins.length) return false;
  // With one origin, its metric decides nothing.
  for (let at = 0; at < a.origins.length; at++)
    if (!areRoutedAlike(a.origins[at]!, b.origins[at]!, a.origins.length > 1)) return false;
  for (let at = 0; at < a.claims.length; at++) if (!areBoundAlike(a.claims[at]!, b.claims[at])) return false;
  return a.claims.length === b.claims.length;
}

function areRoutedAlike({ place, advertised: a }: PrefixOrigin, other: PrefixOrigin, withMetric: boolean): boolean {
  const b = other.advertised;
  if (place !== other.place || a.routeType !== b.routeType || (withMetric && a.metric !== b.metric)) return false;
  if (a.lastHop !== b.lastHop || a.readvertised !== b.readvertised || a.ownerUnknown !== b.ownerUnknown) return false;
  if (!a.readvertised) return a.forwardingAddress === b.forwardingAddress;
  const metrics = place.report.attributes?.flexAlgoMetrics;
  return (
    a.forwardingAddress === b.forwardingAddress &&
    isNssaDefault(a) === isNssaDefault(b) &&
    same(metrics?.get(a.prefix), metrics?.get(b.prefix))
  );
}

const areBoundAlike = ({ place, sid: a }: HeardClaim, other: HeardClaim | undefined): boolean =>
  place === other?.place &&
  a.type === other.sid.type &&
  a.lastHop === other.sid.lastHop &&
  a.attached === other.sid.attached &&
  a.readvertised === other.sid.readvertised;
