/** The algorithms that routers list, against the SIDs that they advertise and the definitions that they share. */
import { each, type Steps } from '../../common/steps.js';
import { isFlexible } from '../../sr/sids/binding.js';
import { addTo, compare } from '../../sr/sids/intervals.js';
import { groupOf } from '../../sr/sids/tally.js';
import { groupsOf } from '../../sr/topology/affinities.js';
import type { FlexAlgoDefinition } from '../../sr/topology/attributes.js';
import { compareCandidates, winnerOf } from '../../sr/topology/flex-algo.js';
import type { FlexAlgoCandidate } from '../../sr/topology/participation.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import { isUnlisted, passesOn } from '../claims.js';
import type { Finding } from '../finding.js';
import { algorithmsIn, type Appearance, type ViewRouter } from '../routers.js';
import { domainOf, type FloodedRegion } from '../routing/index.js';
import type { ViewScope } from '../view.js';
import { agreeing, FEW, idOf, listed, named, namesOf, sorted, type JudgedDomain, type FindingGroup } from './domain.js';

interface Unlisted {
  readonly router: ViewRouter;
  readonly algorithm: number;
  /** Prefixes and locators. Empty if only its SRGB is ignored. */
  readonly targets: Set<string>;
  /** The decoder's list was cut short. */
  isCapped: boolean;
}

function unlisted({ router: { name, key, appearances }, algorithm, targets, isCapped }: Unlisted): Finding {
  const all = [...targets].sort(compare);
  const named = [...new Set(appearances.flatMap(({ router }) => router.algorithms ?? []))].sort((a, b) => a - b);
  const list =
    named.length === 0
      ? 'lists no algorithms'
      : `lists only ${agreeing(named, 'algorithm', 'algorithms')} ${named.join(', ')}`;
  const what =
    all.length === 0 ? 'an SRGB' : `${agreeing(all, 'a SID', 'SIDs')} of algorithm ${algorithm} for ${listed(all)}`;
  return {
    id: idOf('unlisted-algorithm', key, algorithm),
    kind: 'unlisted-algorithm',
    severity: 'error',
    routers: [name],
    message: `${name} advertises ${what}${isCapped ? ', and perhaps for others' : ''}, but ${list}. No router may use ${all.length > 1 ? 'them' : 'it'}.`,
    remedy: `Have ${name} take part in algorithm ${algorithm}${algorithm === 0 ? '' : `, or remove ${agreeing(all, 'that SID', 'those SIDs')}`}.`,
    ...(all.length > 0 && { prefix: all[0] }),
  };
}

/** Many routers that lack one algorithm have that from one template. */
function unlistedByMany(all: readonly Unlisted[]): Finding {
  const [{ algorithm }, routers] = [all[0]!, sorted(all.map(({ router }) => router))];
  return {
    id: idOf('unlisted-algorithm', 'many', algorithm),
    kind: 'unlisted-algorithm',
    severity: 'error',
    routers: namesOf(routers),
    message: `${named(routers)} advertise SIDs or SRGBs for algorithm ${algorithm}, but do not list it. No router may use them.`,
    remedy: `Have ${named(routers)} take part in algorithm ${algorithm}${algorithm === 0 ? '' : ', or remove those SIDs'}.`,
  };
}

/** Tells of each. A border router may pass on the SIDs of an algorithm that it takes no part in. */
function findUnlisted(
  appearance: Appearance,
  tell: (algorithm: number, target?: string, isCapped?: boolean) => void,
): void {
  const { router, scope } = appearance;
  // The list is not flooded beyond its area, and may be in a part that is missing.
  if (router.beyondArea || (router.algorithms === undefined && scope.partial)) return;
  const { listed: ignored = [], total = 0 } = router.ignored ?? {};
  for (const { reason, target, algorithm = 0 } of ignored) {
    if (reason === 'malformed' && router.algorithms === undefined) return;
    if (reason !== 'unlisted-algorithm' || (target !== undefined && passesOn(router, target))) continue;
    tell(algorithm, target, total > ignored.length);
  }
  for (const sid of router.sids) if (isUnlisted(appearance, sid) && !sid.readvertised) tell(sid.algorithm, sid.target);
  // RFC 9352 §5: the same holds for a locator.
  for (const { algorithm, prefix, readvertised } of router.attributes?.locators ?? [])
    if (algorithm !== 0 && !readvertised && !algorithmsIn(appearance).includes(algorithm)) tell(algorithm, prefix);
}

export function* unlistedAlgorithms({ routers }: JudgedDomain): Steps<FindingGroup[]> {
  const found = new Map<string, Unlisted>();
  const visit = (router: ViewRouter): void => {
    const tell = (algorithm: number, target?: string, isCapped = false): void => {
      const key = `${router.key} ${algorithm}`;
      if (!found.has(key)) found.set(key, { router, algorithm, targets: new Set(), isCapped });
      if (target !== undefined) found.get(key)!.targets.add(target);
      found.get(key)!.isCapped ||= isCapped;
    };
    for (const appearance of router.appearances) findUnlisted(appearance, tell);
  };
  yield* each(routers.all, visit);
  const byAlgorithm = new Map<number, Unlisted[]>();
  for (const one of found.values()) addTo(byAlgorithm, one.algorithm, one);
  return Array.from(byAlgorithm.values(), (all) =>
    all.length > FEW
      ? groupOf('unlisted-algorithm', [all], unlistedByMany)
      : groupOf('unlisted-algorithm', all, unlisted),
  );
}

interface Definer extends FlexAlgoCandidate {
  readonly router: ViewRouter;
}

/** One Flex-Algo in one area or level. */
interface FlexAlgo {
  readonly algorithm: number;
  readonly place: string;
  readonly scope: ViewScope;
  readonly definers: Definer[];
  readonly members: ViewRouter[];
}

const METRIC_TYPES = ['IGP', 'delay', 'TE'];

/** All that decides the paths, by its name. The priority does not. */
function termsOf(definition: FlexAlgoDefinition): Record<string, string> {
  const { metricType, calculationType, excludeAny, includeAny, includeAll, excludeSrlgs, flags } = definition;
  const unknown = definition.unknownSubTlvs?.map(({ type, value }) => `${type}=${value.toString('hex')}`) ?? [];
  const text = (items: readonly (string | number)[]): string => items.join(' ') || 'none';
  return {
    'metric type': METRIC_TYPES[metricType] ?? String(metricType),
    'calculation type': String(calculationType),
    'exclude-any': text(groupsOf(excludeAny ?? [])),
    'include-any': text(groupsOf(includeAny ?? [])),
    'include-all': text(groupsOf(includeAll ?? [])),
    'excluded SRLGs': text([...new Set(excludeSrlgs)].sort((a, b) => a - b)),
    flags: text([...(flags?.prefixMetric ? ['M'] : []), ...(flags?.unknown ?? [])]),
    'other sub-TLVs': text(unknown.sort()),
  };
}

function dissentIn({ definers }: FlexAlgo): { readonly winner: Definer; readonly others: Definer[] } {
  const winner = winnerOf(definers)!;
  const terms = JSON.stringify(termsOf(winner.definition));
  return { winner, others: definers.filter(({ definition }) => JSON.stringify(termsOf(definition)) !== terms) };
}

/** It tells of one scope, as another may have another winner, and its losers another definition to adopt. */
function differentDefinitions(all: readonly FlexAlgo[]): Finding {
  const [first, ...rest] = all
    .map((each) => ({ ...each, ...dissentIn(each) }))
    .sort((a, b) => compare(a.place, b.place) || compareCandidates(a.winner, b.winner));
  const { algorithm, place, winner, others } = first!;
  const losers = sorted(others.map(({ router }) => router));
  const further = sorted(rest.flatMap((each) => each.others.map(({ router }) => router)));
  const places = [...new Set(rest.map((each) => each.place))].filter((each) => each !== place);
  const elsewhere = places.length > 0 ? ` They differ in ${listed(places)} too.` : '';
  const other = others.toSorted(compareCandidates)[0]!;
  const [won, lost] = [termsOf(winner.definition), termsOf(other.definition)];
  const differing = Object.keys(won).filter((term) => won[term] !== lost[term]);
  const said = (terms: Record<string, string>): string => listed(differing.map((term) => `${term} ${terms[term]}`));
  const { name } = winner.router;
  return {
    id: idOf('flex-algo-mismatch', algorithm),
    kind: 'flex-algo-mismatch',
    severity: 'warning',
    routers: namesOf(losers, [winner.router], further),
    message: `Algorithm ${algorithm} has different definitions in ${place}: ${name} has ${said(won)}, and ${other.router.name} has ${said(lost)}. All routers follow ${name} (priority ${winner.definition.priority}), so the paths change when it fails.${elsewhere}`,
    remedy: `Give ${named(losers)} the definition of ${name}, or remove ${agreeing(losers, 'its own', 'theirs')}.`,
  };
}

function noDefinition(all: readonly FlexAlgo[]): Finding {
  const { algorithm } = all[0]!;
  const members = sorted(all.flatMap((each) => each.members));
  const places = listed([...new Set(all.map(({ place }) => place))].sort());
  return {
    id: idOf('flex-algo-mismatch', algorithm, 'undefined'),
    kind: 'flex-algo-mismatch',
    severity: 'warning',
    routers: namesOf(members),
    message: `${named(members)} ${agreeing(members, 'takes', 'take')} part in algorithm ${algorithm}, but no router in ${places} advertises its definition, so it has no paths.`,
    remedy: `Advertise a definition of algorithm ${algorithm} in ${places}, from two routers if possible.`,
  };
}

const hasFlexAlgo = ({ router: { algorithms, attributes } }: Appearance): boolean =>
  attributes?.flexAlgos !== undefined || algorithms?.some(isFlexible) === true;

/** By source, scope and id, who hears whom. A view may have several areas in level 1, and a configuration has no links. */
function* regionsOf(all: readonly Appearance[]): Steps<Map<ViewScope, Map<string, FloodedRegion>>> {
  const regions = new Map<ViewScope, Map<string, FloodedRegion>>();
  for (const source of new Set(all.map(({ source }) => source))) {
    for (const { name, places, flooding } of source.via === 'configuration' ? [] : (yield* domainOf(source)).graphs) {
      const scope = source.scopes.find((each) => each.name === name)!;
      if (!regions.has(scope)) regions.set(scope, new Map());
      yield* each(places, ({ router }) => regions.get(scope)!.set(router.id, flooding));
    }
  }
  return regions;
}

/** RFC 9350 §5.3: each area or level chooses its own definition. */
export function* flexAlgos({ routers }: JudgedDomain): Steps<FindingGroup[]> {
  const concerned: Appearance[] = [];
  yield* each(routers.all, ({ appearances }) => concerned.push(...appearances.filter(hasFlexAlgo)));
  const regions = yield* regionsOf(concerned);
  const byRegion = new Map<FloodedRegion | ViewScope, Map<number, FlexAlgo>>();
  const entryOf = ({ source, scope, id }: Appearance, algorithm: number): FlexAlgo => {
    const region = regions.get(scope)?.get(id) ?? scope;
    if (!byRegion.has(region)) byRegion.set(region, new Map());
    const known = byRegion.get(region)!;
    const place = source.protocol.startsWith('ospf') ? `area ${scope.name}` : scope.name;
    if (!known.has(algorithm)) known.set(algorithm, { algorithm, place, scope, definers: [], members: [] });
    return known.get(algorithm)!;
  };
  yield* each(routers.all, (router) => {
    for (const appearance of router.appearances) {
      const { algorithms = [], attributes, beyondArea } = appearance.router;
      // A definition serves all topologies.
      if (baseOfScope(appearance.scope.name) !== appearance.scope.name) continue;
      for (const definition of attributes?.flexAlgos ?? [])
        entryOf(appearance, definition.algorithm).definers.push({ router, definition, originator: appearance.router });
      for (const algorithm of beyondArea || router.listener ? [] : algorithms)
        if (isFlexible(algorithm)) entryOf(appearance, algorithm).members.push(router);
    }
  });
  const [disputed, undefinedOnes] = [new Map<string, FlexAlgo[]>(), new Map<string, FlexAlgo[]>()];
  for (const flexAlgo of [...byRegion.values()].flatMap((known) => [...known.values()])) {
    const { algorithm, definers, scope } = flexAlgo;
    if (definers.length === 0 && !scope.partial) addTo(undefinedOnes, String(algorithm), flexAlgo);
    if (definers.length > 1 && dissentIn(flexAlgo).others.length > 0) addTo(disputed, String(algorithm), flexAlgo);
    yield;
  }
  return [
    groupOf('flex-algo-mismatch', [...disputed.values()], differentDefinitions),
    groupOf('flex-algo-mismatch', [...undefinedOnes.values()], noDefinition),
  ];
}
