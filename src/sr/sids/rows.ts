/**
 * The SID database as rows, one for each target of each binding. A filter is decided for whole stretches, and only then
 * are the rows of those that pass made, one at a time.
 */
import sortedBtree from 'sorted-btree';
import { bitsOf, formatPrefix, parsePrefix, type Prefix } from '../../common/address.js';
import { each, type Steps } from '../../common/steps.js';
import { isPrefix, type SidBinding } from './binding.js';
import type { Claim } from './conflicts.js';
import { addTo, compare, difference, intersection, shared, union, type Interval } from './intervals.js';
import type { Resolution, Stretch } from './resolution.js';
import { isUsable, makerOf, pairingInAnyAlgorithm, pairingOf } from './run.js';

export interface SidRow extends Claim {
  readonly used: boolean;
}

/** A row has all that is given. */
export interface RowFilter {
  readonly target?: string;
  readonly sids?: Interval;
  readonly source?: string;
  readonly protocol?: string;
  readonly type?: string;
  readonly algorithms?: Interval;
  readonly used?: boolean;
}

/** It can be gone through once. */
export interface SidRows extends Iterable<SidRow> {
  readonly count: number;
}

/** Rows that differ only in target and SID. */
interface Alike extends Stretch {
  readonly used: boolean;
}

/**
 * The rows of some stretches that have the filter's target and SIDs, as they are at its first step. They come by family,
 * address, prefix length and SID, and names come last. With `distinct`, rows that differ at most in algorithm and use
 * are one: that which is used, or else that of the lowest algorithm.
 */
export function* rowsOf(
  { byIndex, srgbSize }: Resolution,
  stretches: Iterable<Stretch>,
  only: RowFilter,
  distinct: boolean,
): Steps<SidRows> {
  const spans = byIndex.frozen();
  const wanted: Stretch[] = [];
  const twins = new Map<string, Stretch[]>();
  yield* each(stretches, (stretch) => {
    const { run } = stretch;
    if (!isFrom(run.binding, only)) return;
    wanted.push(stretch);
    addTo(twins, distinct ? `${pairingInAnyAlgorithm(run)} ${makerOf(run)}` : String(run.serial), stretch);
  });
  const labelled = { start: 0, end: srgbSize };
  const won = new Map<string, Interval[]>();
  yield* each(spans.over(intersection([labelled], union(wanted))), (span) =>
    addTo(won, pairingOf(span.item.run), shared(span, labelled)),
  );
  yield* each(won, ([pairing, intervals]) => intervals.length > 1 && won.set(pairing, union(intervals)));
  const queue = new RowQueue();
  yield* each(alikeIn(twins.values(), won), (alike) => {
    if (isOfUse(alike.run.binding, alike.used, only)) queue.add(alike);
  });
  return queue;
}

/** For a row that is not of the database. */
export function passes({ target, sid, binding, used }: SidRow, only: RowFilter): boolean {
  return (
    (only.target ?? target) === target && holds(only.sids, sid) && isFrom(binding, only) && isOfUse(binding, used, only)
  );
}

const holds = (interval: Interval | undefined, value: number): boolean =>
  !interval || (interval.start <= value && value < interval.end);

const isOfUse = ({ algorithm }: SidBinding, used: boolean, only: RowFilter): boolean =>
  (only.used ?? used) === used && holds(only.algorithms, algorithm);

function isFrom({ source, type }: SidBinding, only: RowFilter): boolean {
  const { routerId, protocol } = source;
  return (
    (only.source ?? routerId) === routerId && (only.protocol ?? protocol) === protocol && (only.type ?? type) === type
  );
}

/** `won` has the indexes whose labels each pairing has. */
function* alikeIn(allTwins: Iterable<readonly Stretch[]>, won: ReadonlyMap<string, Interval[]>): Iterable<Alike> {
  for (const twins of allTwins) {
    const byAlgorithm = [...new Set(twins.map(({ run }) => run.binding.algorithm))]
      .sort((a, b) => a - b)
      .map((algorithm) => twins.filter(({ run }) => run.binding.algorithm === algorithm));
    let listed: Interval[] = [];
    for (const used of [true, false]) {
      for (const stretches of byAlgorithm) {
        const { run } = stretches[0]!;
        const parts = used
          ? intersection(union(stretches.filter((stretch) => isUsable(stretch.run))), won.get(pairingOf(run)) ?? [])
          : difference(union(stretches), listed);
        for (const { start, end } of parts) yield { run, start, end, used };
        if (parts.length > 0) listed = union([...listed, ...parts]);
      }
    }
  }
}

/** Goes through the rows of one `Alike`. */
class RowCursor {
  sid: number;
  private readonly binding: SidBinding;
  /** Undefined for a name. */
  private readonly first: Prefix | undefined;
  private readonly step: bigint = 0n;
  private address = 0n;

  constructor(private readonly alike: Alike) {
    const { run, start } = alike;
    this.sid = start;
    this.binding = run.binding;
    if (!isPrefix(run.binding.target)) return;
    this.first = parsePrefix(run.binding.target);
    this.step = 1n << BigInt(bitsOf(this.first.family) - this.first.length);
    this.address = this.first.address + this.step * BigInt(run.offset + start - run.sid);
  }

  static order(this: void, a: RowCursor, b: RowCursor): number {
    const byTarget =
      a.first && b.first
        ? a.first.family - b.first.family || compare(a.address, b.address) || a.first.length - b.first.length
        : Number(!a.first) - Number(!b.first) || compare(a.binding.target, b.binding.target);
    return byTarget || a.sid - b.sid || a.alike.run.serial - b.alike.run.serial;
  }

  get isDone(): boolean {
    return this.sid >= this.alike.end;
  }

  take(): SidRow {
    const { first, address, binding } = this;
    const target = first ? formatPrefix({ family: first.family, address, length: first.length }) : binding.target;
    this.address += this.step;
    return { target, sid: this.sid++, binding, used: this.alike.used };
  }
}

class RowQueue implements SidRows {
  count = 0;
  private readonly cursors = new sortedBtree.default<RowCursor, undefined>(undefined, RowCursor.order);

  add(alike: Alike): void {
    this.count += alike.end - alike.start;
    this.cursors.set(new RowCursor(alike), undefined);
  }

  *[Symbol.iterator](): Iterator<SidRow> {
    const { cursors } = this;
    for (let cursor; (cursor = cursors.minKey());) {
      cursors.delete(cursor);
      const next = cursors.minKey();
      do yield cursor.take();
      while (!cursor.isDone && (!next || RowCursor.order(cursor, next) < 0));
      if (!cursor.isDone) cursors.set(cursor, undefined);
    }
  }
}
