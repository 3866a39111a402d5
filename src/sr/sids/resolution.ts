/**
 * Decides who gets which index, in two steps. First each target gets one index, from its best binding (RFC 8661).
 * Then each index goes to the best of the targets that have it (RFC 8660). Both steps work on whole ranges, and a
 * change costs only the spans that it overlaps. The result depends on the set of runs, never on their order.
 */
import { sizeOf, type LabelBlock } from './label-block.js';
import { agree, byPreference, chosen, preferenceOf, sidAt, tieBreak, type Run } from './run.js';
import { SpanMap } from './span-map.js';

/** `count` indexes of a run, from `sid` on. */
export interface Stretch {
  readonly run: Run;
  readonly sid: number;
  readonly count: number;
}

/** What a batch of changes disturbed. */
export interface Disturbance {
  /** Stretches that came or went, or began or ceased to claim or to win their indexes. */
  readonly stretches: Stretch[];
  /** Runs that won an index because its winner left. */
  readonly promoted: Set<Run>;
  /** Runs that were added, or that the SRGB ceased to hold. */
  readonly fresh: Set<Run>;
}

const calm = (): Disturbance => ({ stretches: [], promoted: new Set(), fresh: new Set() });

export class Resolution {
  /** Every run, on the line of targets. */
  readonly byTarget = new SpanMap<bigint, Run>(byPreference, (...change) => this.targetsChanged(...change));
  /** The chosen runs, on the line of indexes. */
  readonly byIndex = new SpanMap<number, Run>(
    (a, b) => tieBreak(a, b)[0],
    (...change) => this.indexesChanged(...change),
  );
  readonly outOfRange = new Set<Run>();
  /** Runs that no target ever takes its index from. */
  readonly unusable = new Set<Run>();
  srgb: LabelBlock = [];
  srgbSize = 0;
  /** How many indexes are won in each range of the SRGB. */
  used: number[] = [];
  batch = 1;
  private disturbance = calm();
  /** No index below this is free. */
  private lowestFree = 0;

  add(run: Run): void {
    this.byTarget.add(run.position, run.position + BigInt(run.count), run);
    if (this.isOutOfRange(run)) this.outOfRange.add(run);
    if (preferenceOf(run) === 0) this.unusable.add(run);
    this.disturbance.fresh.add(run);
    this.touch(run);
  }

  remove(run: Run): void {
    this.byTarget.remove(run.position, run.position + BigInt(run.count), run);
    this.outOfRange.delete(run);
    this.unusable.delete(run);
    this.disturbance.fresh.delete(run);
    this.touch(run);
  }

  /** Marks the whole of a run as disturbed, unless that has just happened. */
  touch(run: Run): void {
    const last = this.disturbance.stretches.at(-1);
    if (last?.run !== run || last.count < run.count)
      this.disturbance.stretches.push({ run, sid: run.sid, count: run.count });
  }

  setSrgb(srgb: LabelBlock, runs: Iterable<Run>): void {
    const oldSize = this.srgbSize;
    this.srgb = srgb;
    this.srgbSize = sizeOf(srgb);
    this.used = srgb.map(() => 0);
    for (const span of this.byIndex.all()) this.countUse(span.start, span.end, 1);
    for (const run of runs) {
      if (!this.isOutOfRange(run)) this.outOfRange.delete(run);
      else if (run.hasIndex) {
        if (run.sid < oldSize && this.srgbSize < oldSize) this.disturbance.fresh.add(run);
        this.outOfRange.add(run);
      }
    }
  }

  /** The lowest index that nothing claims. It may be beyond the SRGB. */
  freeIndex(): number {
    for (let span; (span = this.byIndex.at(this.lowestFree));) this.lowestFree = span.end;
    return this.lowestFree;
  }

  /** Whether a run has the label for one of its SIDs. */
  wins(run: Run, sid: number): boolean {
    const rivals = run.hasIndex && sid < this.srgbSize ? this.byIndex.at(sid)?.items : undefined;
    return rivals !== undefined && agree(rivals[0]!, run) && rivals.includes(run);
  }

  endBatch(): Disturbance {
    const ended = this.disturbance;
    this.disturbance = calm();
    this.batch++;
    return ended;
  }

  private isOutOfRange(run: Run): boolean {
    return !run.hasIndex || run.sid + run.count > this.srgbSize;
  }

  private targetsChanged(start: bigint, end: bigint, before: readonly Run[], after: readonly Run[]): void {
    const wereChosen = chosen(before);
    const areChosen = chosen(after);
    const count = Number(end - start);
    for (const run of wereChosen) {
      if (areChosen.includes(run)) continue;
      const sid = sidAt(run, start);
      this.byIndex.remove(sid, sid + count, run);
      this.disturbance.stretches.push({ run, sid, count });
    }
    for (const run of areChosen) {
      if (wereChosen.includes(run)) continue;
      const sid = sidAt(run, start);
      run.claimedIn = this.batch;
      this.byIndex.add(sid, sid + count, run);
      // A run that regains a stretch in its middle becomes whole again.
      if (sid > run.sid) this.byIndex.join(sid);
      if (sid + count < run.sid + run.count) this.byIndex.join(sid + count);
      this.disturbance.stretches.push({ run, sid, count });
    }
  }

  private indexesChanged(start: number, end: number, before: readonly Run[], after: readonly Run[]): void {
    const [oldWinner] = before;
    const [newWinner] = after;
    if (!oldWinner) this.countUse(start, end, 1);
    else if (!newWinner) {
      this.countUse(start, end, -1);
      this.lowestFree = Math.min(this.lowestFree, start);
    } else if (!agree(oldWinner, newWinner)) {
      const winnerLeft = after.length < before.length;
      if (winnerLeft) this.disturbance.promoted.add(newWinner);
      this.disturbance.stretches.push({ run: winnerLeft ? newWinner : oldWinner, sid: start, count: end - start });
    }
  }

  private countUse(start: number, end: number, sign: 1 | -1): void {
    let first = 0;
    for (const [at, { size }] of this.srgb.entries()) {
      this.used[at]! += sign * Math.max(0, Math.min(end, first + size) - Math.max(start, first));
      first += size;
    }
  }
}
