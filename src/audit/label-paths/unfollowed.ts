/** The label paths that are not followed, and how the coverage says so. */
import { familyOf } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import { isFlexible, isPrefix } from '../../sr/sids/binding.js';
import { IPV6_TOPOLOGY, topologyOfScope } from '../../sr/topology/topologies.js';
import { definitionIn, domainOf, type FloodedRegion, type GraphPlace, type RoutingDomain } from '../routing/index.js';
import type { NetworkView } from '../view.js';

/** RFC 8402 §3.1.1 has SPF and strict SPF. Nothing says what the algorithms from 2 to 127 are. */
export const isFollowed = (algorithm: number): boolean => algorithm <= 1 || isFlexible(algorithm);

/** The ids that two routers are known to fight over. That is an error of its own. */
export const contestedIn = ({ source }: RoutingDomain): string[] =>
  (source.sharedIds ?? []).flatMap(({ id, isDoubtful }) => (isDoubtful ? [] : id)).sort();

interface Advertised {
  readonly target: string;
  readonly claims: readonly { readonly place: GraphPlace }[];
}

const isOfIpv6 = ({ name }: { readonly name: string }): boolean => topologyOfScope(name) === IPV6_TOPOLOGY;

/**
 * Whether a SID's prefix has no route in the view, and that proves nothing: the view may have IPv6 in the other topology
 * than its router has, or the SID is that of a border router with an area that is not seen.
 */
export function mayHaveUnseenRoute(domain: RoutingDomain): (sid: Advertised) => boolean {
  const { protocol } = domain.source;
  const hasOtherArea = ({ report, router }: GraphPlace): boolean =>
    report.beyondArea === true ||
    (protocol !== 'isis' && report.roles?.areaBorder === true && router.places.length < 2);
  return ({ target, claims }) => {
    if (domain.originsOf(target).length > 0) return false;
    if (protocol === 'isis' && familyOf(target) === 6) return !claims.some(({ place }) => isOfIpv6(place.graph));
    return protocol === 'static' || claims.every(({ place }) => hasOtherArea(place));
  };
}

export function* unfollowedIn({ sources }: Pick<NetworkView, 'sources'>): Steps<string[]> {
  const found = new Set<string>();
  for (const source of sources) {
    if (source.via === 'configuration') found.add('label paths, as a configuration has no links to follow');
    else yield* addUnfollowed(yield* domainOf(source), found);
  }
  return [...found];
}

function* addUnfollowed(domain: RoutingDomain, found: Set<string>): Steps {
  const { name } = domain.source;
  for (const id of contestedIn(domain))
    found.add(`the label paths that end or break at ${id} in ${name}, as two routers have that id`);
  const isUnseen = mayHaveUnseenRoute(domain);
  const algorithms = new Map<FloodedRegion, Set<number>>();
  for (const { flooding, places } of domain.graphs) {
    const used = algorithms.get(flooding) ?? new Set();
    algorithms.set(flooding, used);
    const visit = (place: GraphPlace): void => {
      if (place.report.roles?.virtualLinkEnd) found.add(`label paths within the virtual links of ${name}`);
      for (const { target, algorithm, type } of place.report.sids) {
        used.add(algorithm);
        if (type !== 'prefix-sid' || domain.originsOf(target).length > 0 || !isPrefix(target)) continue;
        const places = place.router.places.filter(({ report }) => report.sids.some((sid) => sid.target === target));
        if (isUnseen({ target, claims: places.map((place) => ({ place })) }))
          found.add(`the label paths of the IPv${familyOf(target)} SIDs in ${name} whose routes are not in the view`);
      }
    };
    yield* each(places, visit, 64);
  }
  for (const [flooding, used] of algorithms) {
    for (const algorithm of [...used].sort((a, b) => a - b)) {
      const paths = `the label paths of algorithm ${algorithm} in ${name}`;
      if (!isFollowed(algorithm)) found.add(`${paths}, as that algorithm is unknown`);
      else if (isFlexible(algorithm) && !definitionIn(domain, flooding, algorithm))
        found.add(`${paths} ${flooding.name}, where it has no definition that is understood`);
    }
  }
}
