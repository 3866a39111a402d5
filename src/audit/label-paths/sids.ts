/** The prefix SIDs of a domain, in bundles that every router treats alike. One walk serves a bundle. */
import { Pace, type Steps } from '../../common/steps.js';
import { isPrefix } from '../../sr/sids/binding.js';
import type { PrefixOrigin, RoutingDomain, ScopeGraph } from '../routing/index.js';
import { areSame, isMapping, type Claims, type HeardClaim, type IndexUse } from './claims.js';
import type { LabelSwitches } from './switches.js';

export interface FollowedSid extends IndexUse {
  /** Those of this domain that bind it so. There is at least one. */
  readonly claims: readonly HeardClaim[];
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

export const isOf = ({ graphs }: RoutingDomain, graph: ScopeGraph): boolean => graphs[graph.index] === graph;

/** A mapping counts only for a prefix that has a route: a server maps whole blocks, of which most is not in use. */
export function* sidsIn({ domain, claims }: LabelDomain, visit: (sid: FollowedSid) => void): Steps {
  const pace = new Pace();
  const visitAll = (target: string, isRouted: boolean): void => {
    const all = claims.on(target);
    const own = all.filter(({ place }) => isOf(domain, place.graph));
    for (const claim of own) {
      if (own.find((other) => areSame(other, claim)) !== claim) continue;
      const agreeing = own.length === 1 ? own : own.filter((other) => areSame(other, claim));
      if (!isRouted && agreeing.every(isMapping)) continue;
      const { algorithm, index } = claim;
      const isContested =
        all.some((other) => other.algorithm === algorithm && other.index !== index) ||
        claims.at(index).some((other) => !areSame(other, claim));
      visit({ target, algorithm, index, claims: agreeing, isContested });
    }
  };
  for (const prefix of domain.prefixes()) {
    visitAll(prefix, true);
    if (pace.isDue()) yield;
  }
  for (const target of claims.targets()) {
    if (domain.originsOf(target).length === 0 && isPrefix(target)) visitAll(target, false);
    if (pace.isDue()) yield;
  }
}

/** By algorithm. */
export function* bundlesOf(labels: LabelDomain): Steps<Map<number, SidBundle[]>> {
  const sizes = [...new Set(labels.all.map((each) => each?.size ?? 0))].sort((a, b) => a - b);
  const byKey = new Map<string, SidBundle>();
  const byAlgorithm = new Map<number, SidBundle[]>();
  yield* sidsIn(labels, (sid) => {
    const { target, algorithm, index } = sid;
    const misfits = sizes.findLastIndex((size) => size <= index) + 1;
    const origins = labels.domain.originsOf(target);
    const isApart = sid.isContested || labels.adjacencyUses.has(index) || origins.some(isPeculiar);
    let key = isApart || origins.length === 0 ? `${target} ${index} ${algorithm}` : `${algorithm} ${misfits}`;
    for (const origin of origins) key += keyOfOrigin(origin, origins.length > 1);
    for (const { place, sid: bound } of sid.claims)
      key += `;${place.graph.index} ${place.vertex} ${bound.type} ${bound.lastHop} ${bound.attached}`;
    const known = byKey.get(key);
    if (known) {
      known.sids.push(sid);
      if (index < known.first.index) known.first = sid;
      return;
    }
    const bundle = { first: sid, sids: [sid], misfits };
    byKey.set(key, bundle);
    if (!byAlgorithm.get(algorithm)?.push(bundle)) byAlgorithm.set(algorithm, [bundle]);
  });
  return byAlgorithm;
}

/** Its route depends on more than the key has. */
const isPeculiar = ({ advertised, place }: PrefixOrigin): boolean =>
  advertised.forwardingAddress !== undefined ||
  advertised.prefix.endsWith('/0') ||
  place.report.attributes?.flexAlgoMetrics?.has(advertised.prefix) === true;

/** With one origin, its metric decides nothing. */
function keyOfOrigin({ place, advertised }: PrefixOrigin, withMetric: boolean): string {
  const { routeType, metric, lastHop, readvertised, ownerUnknown } = advertised;
  const flags = Number(readvertised === true) + 2 * Number(ownerUnknown === true);
  return `,${place.graph.index} ${place.vertex} ${routeType} ${withMetric && metric} ${lastHop} ${flags}`;
}
