/** Finds the conflicts in a resolution: all that are present, or those that one batch of changes brought. */
import type { SidSource } from './binding.js';
import { claimOf, collisionIn, outOfRange, prefixConflictIn, type Conflict } from './conflicts.js';
import { sizeOf, type LabelBlock } from './label-block.js';
import type { Disturbance, Resolution } from './resolution.js';
import type { Run } from './run.js';
import type { Span } from './span-map.js';

export interface RemoteSrgb {
  readonly router: SidSource;
  readonly block: LabelBlock;
}

export interface NewConflict {
  readonly conflict: Conflict;
  /** The winner of a collision is the newcomer. Otherwise the loser is, or both came together. */
  readonly winnerIsNew: boolean;
}

export function* presentConflicts(resolution: Resolution, remotes: Iterable<RemoteSrgb>): Iterable<Conflict> {
  for (const span of inOrder(resolution.byIndex.crowded)) {
    for (const run of span.items) yield* present(collisionIn(span, run));
  }
  for (const span of inOrder(resolution.byTarget.crowded)) {
    for (const run of span.items) yield* present(prefixConflictIn(span, run));
  }
  for (const run of resolution.outOfRange) yield outOfRange(run, resolution.srgbSize);
  for (const remote of remotes) yield* beyondRemoteSrgb(resolution, remote);
}

/** Call it right after the batch has ended. Two ranges that collide in several places are one new conflict. */
export function* newConflicts(
  resolution: Resolution,
  { stretches, promoted, fresh }: Disturbance,
): Iterable<NewConflict> {
  const isNew = (run: Run): boolean => run.claimedIn === resolution.batch - 1;
  const lastRival = new Map<Run, Run>();
  const stirred = resolution.byIndex.crowded.size > 0 ? stretches : [];
  for (const span of crowdedSpans(stirred, ({ sid, count }) => resolution.byIndex.within(sid, sid + count))) {
    const winner = span.items[0]!;
    for (const loser of span.items) {
      if (!(isNew(loser) || isNew(winner) || promoted.has(winner)) || lastRival.get(loser) === winner) continue;
      lastRival.set(loser, winner);
      const conflict = collisionIn(span, loser);
      if (conflict) yield { conflict, winnerIsNew: isNew(winner) && !isNew(loser) };
    }
  }
  const added = resolution.byTarget.crowded.size > 0 ? fresh : [];
  for (const span of crowdedSpans(added, (run) =>
    resolution.byTarget.within(run.position, run.position + BigInt(run.count)),
  )) {
    for (const loser of span.items) {
      const conflict = (fresh.has(loser) || fresh.has(span.items[0]!)) && prefixConflictIn(span, loser);
      if (conflict) yield { conflict, winnerIsNew: false };
    }
  }
  for (const run of fresh) {
    if (resolution.outOfRange.has(run)) yield { conflict: outOfRange(run, resolution.srgbSize), winnerIsNew: false };
  }
}

function* beyondRemoteSrgb(resolution: Resolution, { router, block }: RemoteSrgb): Iterable<Conflict> {
  const size = sizeOf(block);
  if (size >= resolution.srgbSize) return;
  for (const span of resolution.byIndex.within(size, resolution.srgbSize)) {
    const first = Math.max(span.start, size);
    const count = Math.min(span.end, resolution.srgbSize) - first;
    yield { kind: 'out-of-range', loser: claimOf(span.items[0]!, first), count, reason: 'beyond-remote-srgb', router };
  }
}

function crowdedSpans<Key extends number | bigint, Place>(
  places: Iterable<Place>,
  spansAt: (place: Place) => Span<Key, Run>[],
): Span<Key, Run>[] {
  const found = new Set<Span<Key, Run>>();
  for (const place of places) {
    for (const span of spansAt(place)) if (span.items.length > 1) found.add(span);
  }
  return inOrder(found);
}

function inOrder<Key extends number | bigint>(spans: Iterable<Span<Key, Run>>): Span<Key, Run>[] {
  return [...spans].sort((a, b) => (a.start < b.start ? -1 : 1));
}

const present = (conflict: Conflict | undefined): Conflict[] => (conflict ? [conflict] : []);
