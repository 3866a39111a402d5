/**
 * Intervals that compete for the points of a line. It keeps who wins where, as disjoint spans, and those that do not win
 * all of their points. Who overlaps whom is never stored, since n intervals may make n² pairs. An interval without a
 * rival costs a lookup. The others wait for `settle`, which costs m log m in the spans that they cover, and in the losers
 * that lie under a span whose winner has gone.
 */
import sortedBtree from 'sorted-btree';
import { atOnce, each, type Steps } from '../../common/steps.js';
import { IntervalTree, type Numbered } from './interval-tree.js';
import { byStart, compare, lower, shared, union, type Interval, type Point } from './intervals.js';

export interface Contender<Key extends Point> extends Interval<Key>, Numbered {}

/** A longest stretch that one item wins. */
export interface Span<Key extends Point, Item> extends Interval<Key> {
  readonly item: Item;
}

interface Referee<Key extends Point, Item, Won extends Span<Key, Item>> {
  /** The better comes first. In a tie the lower serial wins. */
  order(a: Item, b: Item): number;
  /** Makes a span. One that grows or shrinks is revoked and awarded anew. */
  award(start: Key, end: Key, item: Item): Won;
  /** `isLeaving`: its item is removed, and had no rival. */
  revoke(span: Won, isLeaving: boolean): void;
  /** A stretch passes from one item straight to another. */
  pass(stretch: Interval<Key>, from: Item, to: Item): void;
  /** An item begins or ceases to be among the losers. */
  loses?(item: Item, isLoser: boolean): void;
}

/** The spans of a line. */
export class Spans<Key extends Point, Won extends Interval<Key>> {
  constructor(protected readonly tree = new sortedBtree.default<Key, Won>(undefined, compare)) {}

  at(key: Key): Won | undefined {
    const span = this.tree.getPairOrNextLower(key)?.[1];
    return span && key < span.end ? span : undefined;
  }

  all(): Iterable<Won> {
    return this.tree.values();
  }

  /** Those that overlap any of a tidy list of regions, each once and in order. */
  *over(regions: readonly Interval<Key>[]): Iterable<Won> {
    let last: Won | undefined;
    for (const { start, end } of regions) {
      if (last && last.end >= end) continue;
      const first = this.at(start);
      if (first && first !== last) yield (last = first);
      if (first && first.end >= end) continue;
      for (const span of this.tree.values(first?.end ?? start)) {
        if (span.start >= end) break;
        yield (last = span);
      }
    }
  }

  /** A copy that later changes leave alone. The two share their nodes, so it takes no time. */
  frozen(): Spans<Key, Won> {
    return new Spans(this.tree.clone());
  }
}

/** Call `settle` between changing and asking. */
export class Contest<Key extends Point, Item extends Contender<Key>, Won extends Span<Key, Item>> extends Spans<
  Key,
  Won
> {
  readonly losers = new IntervalTree<Key, Item>();
  private readonly losing = new Set<Item>();
  private unsettled: Item[] = [];
  /** Those of `unsettled` that were removed. */
  private readonly gone = new Set<Item>();
  /** A change or a question that comes in between finishes it first. */
  private underWay: Steps | undefined;

  constructor(private readonly referee: Referee<Key, Item, Won>) {
    super();
  }

  isLosing(item: Item): boolean {
    return this.losing.has(item);
  }

  add(item: Item): void {
    if (this.underWay) this.settle();
    const before = this.tree.nextLowerPair(item.end)?.[1];
    if (!before || before.end <= item.start) return this.award(item.start, item.end, item);
    this.setLosing(item, true);
    this.unsettled.push(item);
  }

  remove(item: Item): void {
    if (this.underWay) this.settle();
    if (this.losing.has(item) || this.losers.overlapsAny(item)) this.retire(item);
    else this.revoke(this.tree.get(item.start)!, true);
  }

  /** Removes an item but leaves its spans until `settle`, so that the referee hears to whom they pass. */
  retire(item: Item): void {
    if (this.underWay) this.settle();
    this.setLosing(item, false);
    this.unsettled.push(item);
    this.gone.add(item);
  }

  settle(): void {
    if (this.unsettled.length > 0) atOnce(this.settleInSteps());
  }

  *settleInSteps(): Steps {
    while (this.unsettled.length > 0) {
      if (!(this.underWay ??= this.decide()).next().done) yield;
    }
  }

  private *decide(): Steps {
    const regions = union(this.unsettled);
    const contenders = yield* this.contendersIn(regions);
    const sweep = new Sweep<Key, Item>(contenders, (a, b) => this.referee.order(a, b));
    yield* each(this.replaceAll(regions, sweep), () => undefined);
    yield* each(contenders, (item) => {
      const span = this.tree.get(item.start);
      this.setLosing(item, span?.item !== item || span.end !== item.end);
    });
    [this.unsettled, this.underWay] = [[], undefined];
    this.gone.clear();
  }

  /** In the order of their starts. A loser has no chance where its winner stays. */
  private *contendersIn(regions: readonly Interval<Key>[]): Steps<Item[]> {
    const contenders = new Set<Item>();
    const vacated: Interval<Key>[] = [];
    yield* each(this.unsettled, (item) => this.gone.has(item) || contenders.add(item));
    yield* each(this.over(regions), (span) =>
      this.gone.has(span.item) ? vacated.push(span) : contenders.add(span.item),
    );
    yield* each(this.losers.over(vacated), (item) => contenders.add(item));
    return [...contenders].sort(byStart);
  }

  private *replaceAll(regions: readonly Interval<Key>[], sweep: Sweep<Key, Item>): Moves {
    for (const region of regions) yield* this.replace(region, yield* sweep.winnersIn(region));
  }

  private setLosing(item: Item, isLoser: boolean): void {
    if (this.losing.has(item) === isLoser) return;
    if (isLoser) {
      this.losing.add(item);
      this.losers.add(item, item);
    } else {
      this.losing.delete(item);
      this.losers.remove(item, item);
    }
    this.referee.loses?.(item, isLoser);
  }

  private award(start: Key, end: Key, item: Item): void {
    this.tree.set(start, this.referee.award(start, end, item));
  }

  private revoke(span: Won, isLeaving: boolean): void {
    this.tree.delete(span.start);
    this.referee.revoke(span, isLeaving);
  }

  /** The spans that touch the region are looked at too, as they may have to be joined to one in it. */
  private *replace(region: Interval<Key>, winners: readonly Span<Key, Item>[]): Moves {
    const { start, end } = region;
    const left = this.tree.nextLowerPair(start)?.[1];
    const old = left && left.end >= start ? [left] : [];
    this.tree.forRange(start, end, true, (_, span) => void old.push(span));
    const [first, last] = [old[0], old.at(-1)];
    const fresh: Span<Key, Item>[] = [];
    if (first && first.start < start) append(fresh, first.start, start, first.item);
    for (const span of winners) append(fresh, span.start, span.end, span.item);
    if (last && last.end > end) append(fresh, end, last.end, last.item);

    const kept = new Set<Span<Key, Item>>();
    for (let [was, is] = [0, 0]; was < old.length && is < fresh.length;) {
      const [a, b] = [old[was]!, fresh[is]!];
      if (a.item === b.item && a.start === b.start && a.end === b.end) kept.add(a).add(b);
      else if (a.item !== b.item && a.start < b.end && b.start < a.end) this.referee.pass(shared(a, b), a.item, b.item);
      if (a.end <= b.end) was++;
      else is++;
      yield;
    }
    for (const span of old) {
      if (!kept.has(span)) this.revoke(span, false);
      yield;
    }
    for (const span of fresh) {
      if (!kept.has(span)) this.award(span.start, span.end, span.item);
      yield;
    }
  }
}

/** Work that yields after each small move, so that many of those make a step. */
type Moves<Result = void> = Generator<void, Result, void>;

function append<Key extends Point, Item>(spans: Span<Key, Item>[], start: Key, end: Key, item: Item): void {
  const last = spans.at(-1);
  if (last?.item === item && last.end === start) spans[spans.length - 1] = { start: last.start, end, item };
  else spans.push({ start, end, item });
}

/** Goes along the line once, and keeps the intervals that have begun in their order of merit. */
class Sweep<Key extends Point, Item extends Contender<Key>> {
  private readonly begun: InstanceType<typeof sortedBtree.default<Item, undefined>>;
  private readonly order: (a: Item, b: Item) => number;
  private next = 0;

  /** `contenders` are in the order of their starts. */
  constructor(
    private readonly contenders: readonly Item[],
    order: (a: Item, b: Item) => number,
  ) {
    this.order = (a, b) => order(a, b) || a.serial - b.serial;
    this.begun = new sortedBtree.default(undefined, this.order);
  }

  /** Each region must come after the one before. */
  *winnersIn(region: Interval<Key>): Moves<Span<Key, Item>[]> {
    const winners: Span<Key, Item>[] = [];
    for (let at = region.start; at < region.end;) {
      const best = yield* this.bestAt(at);
      const end = lower(lower(region.end, best?.end ?? region.end), this.contenders[this.next]?.start ?? region.end);
      if (best) append(winners, at, end, best);
      at = end;
    }
    return winners;
  }

  private *bestAt(at: Key): Moves<Item | undefined> {
    const { begun, contenders } = this;
    let best = begun.minKey();
    for (; best && best.end <= at; best = begun.minKey()) {
      begun.delete(best);
      yield;
    }
    for (let item; (item = contenders[this.next]) && item.start <= at; this.next++) {
      if (item.end <= at) continue;
      const isBest = !best || this.order(item, best) < 0;
      // One that the best outlasts never gets its turn.
      if (isBest && best && best.end <= item.end) begun.delete(best);
      if (isBest || item.end > best!.end) begun.set(item, undefined);
      if (isBest) best = item;
      yield;
    }
    return best;
  }
}
