/** Finds the conflicts in a resolution: all that are present, or those that one batch of changes brought. */
import { each, type Steps } from '../../common/steps.js';
import { isFlexible, OWN_PROTOCOL, type SidSource } from './binding.js';
import { claimOf, collisionOf, outOfRange, prefixConflictOf, type Conflict } from './conflicts.js';
import type { Spans } from './contest.js';
import { defeatsOn, type Defeat, type Defeats, type Placement, type Standings } from './defeats.js';
import { intersection, placesOver, shared, union, type Interval, type Point } from './intervals.js';
import { sizeOf, type LabelBlock } from './label-block.js';
import { wholeOf, type Bid, type Disturbance, type IndexSpan, type Resolution } from './resolution.js';
import { isUsable, makerOf, pairingOf, type Run } from './run.js';
import { groupOf, Tally, type Group } from './tally.js';

export interface RemoteSrgb {
  readonly router: SidSource;
  readonly block: LabelBlock;
  /** Those that it lists. Only the flexible ones matter here. */
  readonly algorithms?: readonly number[];
}

export interface NewConflict {
  readonly conflict: Conflict;
  /** The winner of a collision is the newcomer. Otherwise the loser is, or both came together. */
  readonly winnerIsNew: boolean;
}

type Kind = Conflict['kind'];
export type Conflicts<Item = Conflict> = Tally<Kind, Item>;

/**
 * Those of the moment of its first step: the resolution may change during the others. With `distinct`, what one router
 * says several times is in conflict once.
 */
export function* presentConflicts(
  resolution: Resolution,
  remotes: readonly RemoteSrgb[],
  distinct: boolean,
): Steps<Conflicts> {
  const { srgbSize, byTarget, byIndex } = resolution;
  const [indexes, targets] = [indexStandings(resolution, byIndex.losers.over()), targetStandings(resolution)];
  const spans = byIndex.frozen();
  const [outside, mayRepeat] = [[...resolution.outOfRange], distinct && !byTarget.losers.isEmpty];
  const groups = [
    groupsOf(
      'collision',
      yield* felt(yield* defeatsOn(yield* indexes(), distinct), resolution, () => remotes),
      collisionOf,
    ),
    groupsOf('prefix-conflict', yield* defeatsOn(yield* targets(), distinct), prefixConflictOf),
    groupOf<Kind, Run, Conflict>(
      'out-of-range',
      mayRepeat ? yield* withoutRepeats(outside, srgbSize) : outside,
      (run) => outOfRange(run, srgbSize),
    ),
    yield* beyondRemoteSrgbs(spans, srgbSize, distinct ? smallestOfEach(remotes) : remotes),
  ];
  return new Tally(groups.flat());
}

/**
 * Those that a batch brought. Its first step must follow the end of the batch. No notification tells of prefix
 * conflicts, so they are found on request.
 */
export function* newConflicts(
  resolution: Resolution,
  disturbance: Disturbance,
  withPrefixConflicts: boolean,
  remotes: () => Iterable<RemoteSrgb>,
): Steps<Conflicts<NewConflict>> {
  const { srgbSize, byTarget, byIndex } = resolution;
  const { stretches, promoted, revived, added, expelled } = disturbance;
  const bids = byIndex.losers.isEmpty ? [] : stirredBids(resolution, disturbance);
  const indexes = bids.length > 0 ? indexStandings(resolution, bids, stretches) : undefined;
  const targets =
    withPrefixConflicts && !byTarget.losers.isEmpty ? targetStandings(resolution, union([...added])) : undefined;
  const isAdded = (run: Run): boolean => added.has(run);
  const [pairings, newWinners] = [new Set<string>(), new Set<Run>()];
  if (indexes) {
    yield* each(revived, ({ run }) => pairings.add(pairingOf(run)));
    yield* each(promoted, ({ run }) => newWinners.add(run));
  }
  const isNew = (run: Run): boolean => added.has(run) || pairings.has(pairingOf(run));
  const news = (conflict: Conflict, winnerIsNew = false): NewConflict => ({ conflict, winnerIsNew });
  const groups = [
    groupsOf('collision', yield* felt(yield* newDefeats(indexes, isNew, newWinners), resolution, remotes), (defeat) =>
      news(collisionOf(defeat), isNew(defeat.winner) && !isNew(defeat.loser)),
    ),
    groupsOf('prefix-conflict', yield* newDefeats(targets, isAdded, added), (defeat) => news(prefixConflictOf(defeat))),
    groupOf<Kind, Run, NewConflict>('out-of-range', [...expelled], (run) => news(outOfRange(run, srgbSize))),
  ];
  return new Tally(groups.flat());
}

/** The losing bids that have a new claim behind them, or a new winner above. */
function stirredBids({ byTarget, byIndex }: Resolution, { promoted, revived, added }: Disturbance): Bid[] {
  const bids = new Set(byIndex.losers.over(union(promoted)));
  for (const { bid } of byTarget.over(union([...added, ...revived]))) if (bid && byIndex.isLosing(bid)) bids.add(bid);
  return [...bids];
}

/** All defeats of the new claims, and those that the old ones have from new winners. */
function* newDefeats<Key extends Point>(
  survey: Survey<Key> | undefined,
  isNew: (run: Run) => boolean,
  newWinners: ReadonlySet<Run>,
): Steps<Defeats<Key>[]> {
  if (!survey) return [];
  const { winners, entries, claims } = yield* survey();
  const [fresh, old]: [Placement<Key>[], Placement<Key>[]] = [[], []];
  yield* each(claims, (claim) => (isNew(claim.run) ? fresh : old).push(claim));
  const ofOld = { entries, winners: winners.filter(({ run }) => newWinners.has(run)), claims: old };
  return (yield* defeatsOn({ entries, winners, claims: fresh }, false)).concat(yield* defeatsOn(ofOld, false));
}

/** Works in steps on what was contested when it was made. */
type Survey<Key extends Point> = () => Steps<Standings<Key>>;

/** What some bids lose, within some stretches or anywhere. */
function indexStandings(
  { byIndex, byTarget }: Resolution,
  entries: readonly Bid[],
  within?: readonly Interval[],
): Survey<number> {
  const spans = byIndex.frozen();
  // A run that agrees with a better one makes no bid of its own, but loses with that one.
  const hasBackers = entries.length > 0 && !byTarget.losers.isEmpty;
  const backers = hasBackers ? byTarget.losers.over(within && union(entries.map(({ run }) => run))) : [];
  return function* () {
    const [winners, claims]: [Placement<number>[], Placement<number>[]] = [[], []];
    const runs = new Set<Run>();
    const claim = (run: Run): void => {
      if (isUsable(run) && !runs.has(run)) claims.push(wholeOf(run));
      runs.add(run);
    };
    const contested = union(entries);
    yield* each(spans.over(within ? intersection(contested, union(within)) : contested), ({ start, end, item }) =>
      winners.push({ start, end, run: item.run }),
    );
    yield* each(entries, ({ run }) => claim(run));
    yield* each(backers, claim);
    return { winners, entries, claims };
  };
}

function targetStandings({ byTarget }: Resolution, regions?: readonly Interval<bigint>[]): Survey<bigint> {
  const losers = byTarget.losers.over(regions);
  const spans = byTarget.frozen();
  return function* () {
    const [winners, entries]: [Placement<bigint>[], Placement<bigint>[]] = [[], []];
    yield* each(losers, (run) => isUsable(run) && entries.push({ start: run.start, end: run.end, run }));
    yield* each(spans.over(regions ?? union(entries)), ({ start, end, item }) =>
      winners.push({ start, end, run: item }),
    );
    return { winners, entries, claims: entries };
  };
}

const isOurs = ({ binding }: Run): boolean => binding.source.protocol === OWN_PROTOCOL;

/** Leaves out the collisions of two Flex-Algos that no router has both of. */
function* felt(
  all: readonly Defeats<number>[],
  self: Resolution,
  remotes: () => Iterable<RemoteSrgb>,
): Steps<Defeats<number>[]> {
  const known = new Map<number, boolean>();
  const isFelt = ({ winner, loser }: Defeat<number>): boolean => {
    const [one, other] = [winner.binding.algorithm, loser.binding.algorithm];
    if (one === other || !isFlexible(one) || [winner, loser].every(isOurs)) return true;
    const pair = one * 256 + other;
    if (!known.has(pair))
      known.set(
        pair,
        [self, ...remotes()].some(({ algorithms }) => algorithms?.includes(one) && algorithms.includes(other)),
      );
    return known.get(pair)!;
  };
  const kept: Defeats<number>[] = [];
  yield* each(all, (defeats) => {
    const some = isFlexible(defeats.loser.binding.algorithm) ? [...defeats.list()].filter(isFelt) : undefined;
    if (some?.length !== 0) kept.push(some ? { ...defeats, count: some.length, list: () => some } : defeats);
  });
  return kept;
}

function groupsOf<Key extends Point, Item>(
  kind: Kind,
  all: readonly Defeats<Key>[],
  make: (defeat: Defeat<Key>) => Item,
): Group<Kind, Item>[] {
  return all.map((defeats) => ({
    kind,
    count: defeats.count,
    *items() {
      for (const defeat of defeats.list()) yield make(defeat);
    },
  }));
}

function* withoutRepeats(outside: readonly Run[], srgbSize: number): Steps<Run[]> {
  const runs = new Map<string, Run>();
  yield* each(outside, (run) => {
    runs.set(`${pairingOf(run)} ${run.hasIndex ? Math.max(run.sid, srgbSize) : run.sid} ${makerOf(run)}`, run);
  });
  return [...runs.values()];
}

function smallestOfEach(remotes: readonly RemoteSrgb[]): RemoteSrgb[] {
  const smallest = new Map<string, RemoteSrgb>();
  for (const remote of remotes) {
    const known = smallest.get(remote.router.routerId);
    const chosen = !known || sizeOf(remote.block) < sizeOf(known.block) ? remote : known;
    const algorithms = known && [...(known.algorithms ?? []), ...(remote.algorithms ?? [])];
    smallest.set(remote.router.routerId, algorithms ? { ...chosen, algorithms } : chosen);
  }
  return [...smallest.values()];
}

/** An index beyond our own SRGB is listed as that alone. One of a Flex-Algo is listed for each router that takes part. */
function* beyondRemoteSrgbs(
  spans: Spans<number, IndexSpan>,
  srgbSize: number,
  remotes: readonly RemoteSrgb[],
): Steps<Group<Kind, Conflict>[]> {
  const lacks = remotes.flatMap(({ router, block, algorithms = [] }) => {
    const start = sizeOf(block);
    const flexible = [...new Set(algorithms.filter(isFlexible))];
    return [
      ...(start < srgbSize ? [{ router, start, end: srgbSize, algorithm: 0 }] : []),
      ...flexible.map((algorithm) => ({ router, start, end: Infinity, algorithm })),
    ];
  });
  const byAlgorithm = new Map<number, IndexSpan[]>(lacks.map(({ algorithm }) => [algorithm, []]));
  yield* each(spans.over(union(lacks)), (span) => {
    const { algorithm } = span.item.run.binding;
    byAlgorithm.get(isFlexible(algorithm) ? algorithm : 0)?.push(span);
  });
  return lacks.map((lack) => {
    const won = byAlgorithm.get(lack.algorithm)!;
    const places = placesOver(won, lack);
    return {
      kind: 'out-of-range',
      count: places.end - places.start,
      *items() {
        for (let at = places.start; at < places.end; at++) {
          const { start, end } = shared(won[at]!, lack);
          const loser = claimOf(won[at]!.item.run, start);
          yield { kind: 'out-of-range', loser, count: end - start, reason: 'beyond-remote-srgb', router: lack.router };
        }
      },
    };
  });
}
