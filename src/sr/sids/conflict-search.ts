/** Finds the conflicts in a resolution: all that are present, or those that one batch of changes brought. */
import { atOnce, each, type Steps } from '../../common/steps.js';
import type { SidSource } from './binding.js';
import { claimOf, collisionOf, outOfRange, prefixConflictOf, type Conflict } from './conflicts.js';
import type { Spans } from './contest.js';
import { defeatsOn, type Defeat, type Defeats, type Extent, type Field } from './defeats.js';
import { placesOver, shared, union, type Interval, type Point } from './intervals.js';
import { sizeOf, type LabelBlock } from './label-block.js';
import { wholeOf, type Disturbance, type IndexSpan, type Resolution } from './resolution.js';
import { isUsable, makerOf, pairingOf, type Run } from './run.js';
import { groupOf, Tally, type Group } from './tally.js';

export interface RemoteSrgb {
  readonly router: SidSource;
  readonly block: LabelBlock;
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
  const [indexes, targets, spans] = [indexField(resolution), targetField(resolution), byIndex.frozen()];
  const [outside, mayRepeat] = [[...resolution.outOfRange], distinct && !byTarget.losers.isEmpty];
  const groups = [
    groupsOf('collision', yield* defeatsOn(yield* indexes, distinct), collisionOf),
    groupsOf('prefix-conflict', yield* defeatsOn(yield* targets, distinct), prefixConflictOf),
    groupOf<Kind, Run, Conflict>(
      'out-of-range',
      mayRepeat ? yield* withoutRepeats(outside, srgbSize) : outside,
      (run) => outOfRange(run, srgbSize),
    ),
    yield* beyondRemoteSrgbs(spans, srgbSize, distinct ? smallestOfEach(remotes) : remotes),
  ];
  return new Tally(groups.flat());
}

/** Call it right after the batch has ended. No notification tells of prefix conflicts, so they are found on request. */
export function newConflicts(
  resolution: Resolution,
  { stretches, promoted, revived, added, expelled }: Disturbance,
  withPrefixConflicts: boolean,
): Conflicts<NewConflict> {
  const { srgbSize, byTarget, byIndex } = resolution;
  const groups: Group<Kind, NewConflict>[][] = [];
  if (!byIndex.losers.isEmpty) {
    const isNew = (run: Run): boolean => added.has(run) || revived.has(pairingOf(run));
    const defeats = newDefeats(atOnce(indexField(resolution, union(stretches))), isNew, promoted);
    groups.push(
      groupsOf('collision', defeats, (defeat) => ({
        conflict: collisionOf(defeat),
        winnerIsNew: isNew(defeat.winner) && !isNew(defeat.loser),
      })),
    );
  }
  const news = (conflict: Conflict): NewConflict => ({ conflict, winnerIsNew: false });
  if (withPrefixConflicts && !byTarget.losers.isEmpty) {
    const defeats = newDefeats(atOnce(targetField(resolution, union([...added]))), (run) => added.has(run), added);
    groups.push(groupsOf('prefix-conflict', defeats, (defeat) => news(prefixConflictOf(defeat))));
  }
  groups.push([groupOf('out-of-range', [...expelled], (run) => news(outOfRange(run, srgbSize)))]);
  return new Tally(groups.flat());
}

/** All defeats of the new claims, and those that the old ones have from new winners. */
function newDefeats<Key extends Point>(
  { winners, entries, claims }: Field<Key>,
  isNew: (run: Run) => boolean,
  newWinners: ReadonlySet<Run>,
): Defeats<Key>[] {
  const ofNew = { entries, winners, claims: claims.filter(({ run }) => isNew(run)) };
  const ofOld = {
    entries,
    winners: winners.filter(({ run }) => newWinners.has(run)),
    claims: claims.filter(({ run }) => !isNew(run)),
  };
  return [ofNew, ofOld].flatMap((field) => atOnce(defeatsOn(field, false)));
}

/** What is contested on the line of indexes, in some regions or everywhere. It is taken now, and worked on in steps. */
function indexField({ byIndex, byTarget }: Resolution, regions?: readonly Interval[]): Steps<Field<number>> {
  const entries = byIndex.losers.over(regions);
  const spans = byIndex.frozen();
  // A run that agrees with a better one makes no bid of its own, but loses with that one.
  const backers = entries.length > 0 ? byTarget.losers.over(regions && union(entries.map(({ run }) => run))) : [];
  return (function* () {
    const [winners, runs]: [Extent<number>[], Set<Run>] = [[], new Set()];
    yield* each(spans.over(regions ?? union(entries)), ({ start, end, item }) =>
      winners.push({ start, end, run: item.run }),
    );
    yield* each(entries, ({ run }) => runs.add(run));
    yield* each(backers, (run) => isUsable(run) && runs.add(run));
    return { winners, entries, claims: Array.from(runs, wholeOf) };
  })();
}

/** The same, on the line of targets. */
function targetField({ byTarget }: Resolution, regions?: readonly Interval<bigint>[]): Steps<Field<bigint>> {
  const losers = byTarget.losers.over(regions);
  const spans = byTarget.frozen();
  return (function* () {
    const [winners, entries]: [Extent<bigint>[], Extent<bigint>[]] = [[], []];
    yield* each(losers, (run) => isUsable(run) && entries.push({ start: run.start, end: run.end, run }));
    yield* each(spans.over(regions ?? union(entries)), ({ start, end, item }) =>
      winners.push({ start, end, run: item }),
    );
    return { winners, entries, claims: entries };
  })();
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
    if (!known || sizeOf(remote.block) < sizeOf(known.block)) smallest.set(remote.router.routerId, remote);
  }
  return [...smallest.values()];
}

function* beyondRemoteSrgbs(
  spans: Spans<number, IndexSpan>,
  srgbSize: number,
  remotes: readonly RemoteSrgb[],
): Steps<Group<Kind, Conflict>[]> {
  const lacks = remotes
    .map(({ router, block }) => ({ router, start: sizeOf(block), end: srgbSize }))
    .filter(({ start }) => start < srgbSize);
  const won: IndexSpan[] = [];
  yield* each(spans.over(union(lacks)), (span) => won.push(span));
  return lacks.map((lack) => {
    const first = placesOver(won, lack).start;
    return {
      kind: 'out-of-range',
      count: won.length - first,
      *items() {
        for (let at = first; at < won.length; at++) {
          const { start, end } = shared(won[at]!, lack);
          const loser = claimOf(won[at]!.item.run, start);
          yield { kind: 'out-of-range', loser, count: end - start, reason: 'beyond-remote-srgb', router: lack.router };
        }
      },
    };
  });
}
