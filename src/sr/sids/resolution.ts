/**
 * Decides who gets which index, in two steps. First each target gets one index, from its best binding (RFC 8661).
 * Then each index goes to the best of the targets that have it (RFC 8660). Both steps work on whole ranges. Which
 * target has which index depends on the set of runs, never on their order.
 */
import type { Steps } from '../../common/steps.js';
import { Contest, type Contender, type Span } from './contest.js';
import { IntervalTree } from './interval-tree.js';
import type { Interval } from './intervals.js';
import { sizeOf, type LabelBlock } from './label-block.js';
import { agree, byPreference, diagonalOf, isUsable, sidAt, tieBreak, type Run } from './run.js';

/** Some indexes of a run. */
export interface Stretch extends Interval {
  readonly run: Run;
}

/** A stretch whose targets take their indexes from its run. */
export interface Bid extends Stretch, Contender<number> {}

export type IndexSpan = Span<number, Bid>;

interface TargetSpan extends Span<bigint, Run> {
  /** Undefined if even the best run is unusable. */
  readonly bid: Bid | undefined;
}

/** What a batch of changes disturbed. */
export interface Disturbance {
  /** Stretches that came or went, or began or ceased to claim or to win their indexes. */
  readonly stretches: Stretch[];
  /** Indexes that their runs took over from another target. */
  readonly promoted: Stretch[];
  /** Targets that their runs took over from another index. All runs that agree with those claim anew. */
  readonly revived: (Interval<bigint> & { readonly run: Run })[];
  readonly added: Set<Run>;
  /** Runs that were added beyond the SRGB, or that it ceased to hold. */
  readonly expelled: Set<Run>;
}

const calm = (): Disturbance => ({
  stretches: [],
  promoted: [],
  revived: [],
  added: new Set(),
  expelled: new Set(),
});

export const wholeOf = (run: Run): Stretch => ({ run, start: run.sid, end: run.sid + run.count });

/** On a line that has room for all SIDs of each diagonal, one diagonal after another. */
function alongDiagonal(diagonal: bigint, sid: number, count: number): Interval<bigint> {
  const start = (diagonal << 34n) + BigInt(sid);
  return { start, end: start + BigInt(count) };
}

/** Call `settle` between changing and asking. */
export class Resolution {
  /** Every run, on the line of targets. */
  readonly byTarget = new Contest<bigint, Run, TargetSpan>({
    order: byPreference,
    award: (start, end, item) => ({ start, end, item, bid: this.bid(item, start, end) }),
    revoke: ({ bid }, isLeaving) => bid && this.byIndex[isLeaving ? 'remove' : 'retire'](bid),
    pass: (targets, from, to) => this.passTargets(targets, from, to),
    loses: (run, isLoser) =>
      this.outranked[isLoser ? 'add' : 'remove'](alongDiagonal(diagonalOf(run), run.sid, run.count), run),
  });
  /** The bids, on the line of indexes. */
  readonly byIndex = new Contest<number, Bid, IndexSpan>({
    order: (a, b) => tieBreak(a.run, b.run)[0],
    award: (start, end, item) => this.countUse({ start, end, item }, 1),
    revoke: (span) => {
      this.countUse(span, -1);
      this.lowestFree = Math.min(this.lowestFree, span.start);
    },
    pass: (indexes, from, to) => this.passIndexes(indexes, from.run, to.run),
  });
  readonly outOfRange = new Set<Run>();
  /** Runs that no target ever takes its index from. */
  readonly unusable = new Set<Run>();
  srgb: LabelBlock = [];
  srgbSize = 0;
  /** The flexible ones that this node takes part in. */
  algorithms: readonly number[] = [];
  /** How many indexes are won in each range of the SRGB. */
  used: number[] = [];
  /** The losers of `byTarget` again, where those that agree with one another can be found without the rest. */
  private readonly outranked = new IntervalTree<bigint, Run>();
  private disturbance = calm();
  /** No index below this is free. */
  private lowestFree = 0;
  private bids = 0;

  add(run: Run): void {
    this.byTarget.add(run);
    if (this.isOutOfRange(run)) {
      this.outOfRange.add(run);
      this.disturbance.expelled.add(run);
    }
    if (!isUsable(run)) this.unusable.add(run);
    this.disturbance.added.add(run);
    this.touch(run);
  }

  remove(run: Run): void {
    this.byTarget.remove(run);
    this.outOfRange.delete(run);
    this.unusable.delete(run);
    this.disturbance.added.delete(run);
    this.disturbance.expelled.delete(run);
    this.touch(run);
  }

  /** Marks the whole of a run as disturbed. */
  touch(run: Run): void {
    this.disturbance.stretches.push(wholeOf(run));
  }

  settle(): void {
    this.byTarget.settle();
    this.byIndex.settle();
  }

  *settleInSteps(): Steps {
    yield* this.byTarget.settleInSteps();
    yield* this.byIndex.settleInSteps();
  }

  setSrgb(srgb: LabelBlock, runs: Iterable<Run>): void {
    const oldSize = this.srgbSize;
    this.srgb = srgb;
    this.srgbSize = sizeOf(srgb);
    this.used = srgb.map(() => 0);
    for (const span of this.byIndex.all()) this.countUse(span, 1);
    for (const run of runs) {
      if (!this.isOutOfRange(run)) {
        this.outOfRange.delete(run);
        this.disturbance.expelled.delete(run);
      } else if (run.hasIndex) {
        if (run.sid < oldSize && this.srgbSize < oldSize) this.disturbance.expelled.add(run);
        this.outOfRange.add(run);
      }
    }
  }

  /** The lowest index that nothing claims. It may be beyond the SRGB. */
  freeIndex(): number {
    for (let span; (span = this.byIndex.at(this.lowestFree));) this.lowestFree = span.end;
    return this.lowestFree;
  }

  /** The runs on one target, the best first. */
  runsAt(position: bigint): Run[] {
    const best = this.byTarget.at(position)?.item;
    if (!best) return [];
    const losers = this.byTarget.losers.over([{ start: position, end: position + 1n }]);
    return [best, ...losers.filter((run) => run !== best)];
  }

  /** The runs that give one target one SID, usable or not, the best first. */
  runsPairing(position: bigint, sid: number): Run[] {
    const best = this.byTarget.at(position)?.item;
    const others = this.outrankedAt(position - BigInt(sid), sid).filter((run) => run !== best);
    return best && sidAt(best, position) === sid ? [best, ...others] : others;
  }

  /** The runs that back a bid for one index, its own first. */
  backersOf({ run }: Bid, index: number): Run[] {
    if (this.outranked.isEmpty) return [run];
    return [run, ...this.outrankedAt(diagonalOf(run), index).filter((other) => other !== run && isUsable(other))];
  }

  endBatch(): Disturbance {
    this.settle();
    const ended = this.disturbance;
    this.disturbance = calm();
    return ended;
  }

  private outrankedAt(diagonal: bigint, sid: number): Run[] {
    return this.outranked.over([alongDiagonal(diagonal, sid, 1)]).sort((a, b) => a.serial - b.serial);
  }

  private isOutOfRange(run: Run): boolean {
    return !run.hasIndex || (run.sid + run.count > this.srgbSize && run.standing === 'usual');
  }

  private bid(run: Run, start: bigint, end: bigint): Bid | undefined {
    if (!isUsable(run)) return undefined;
    const isWhole = start === run.start && end === run.end;
    const first = isWhole ? run.sid : sidAt(run, start);
    const bid = { run, start: first, end: isWhole ? first + run.count : sidAt(run, end), serial: this.bids++ };
    this.byIndex.add(bid);
    return bid;
  }

  /** Where a target or an index has no winner before or after, a run came or went, and that was touched. */
  private passTargets({ start, end }: Interval<bigint>, from: Run, to: Run): void {
    if (agree(from, to)) return;
    const { stretches, revived } = this.disturbance;
    for (const run of [from, to]) stretches.push({ run, start: sidAt(run, start), end: sidAt(run, end) });
    revived.push({ start, end, run: to });
  }

  private passIndexes({ start, end }: Interval, from: Run, to: Run): void {
    if (agree(from, to)) return;
    this.disturbance.stretches.push({ run: from, start, end }, { run: to, start, end });
    this.disturbance.promoted.push({ run: to, start, end });
  }

  private countUse(span: IndexSpan, sign: 1 | -1): IndexSpan {
    let first = 0;
    for (let at = 0; at < this.srgb.length; at++) {
      const end = first + this.srgb[at]!.size;
      this.used[at]! += sign * Math.max(0, Math.min(span.end, end) - Math.max(span.start, first));
      first = end;
    }
    return span;
  }
}
