import sortedBtree from 'sorted-btree';

/** From `start` up to but not including `end`, these items apply. */
export interface Span<Key, Item> {
  readonly start: Key;
  end: Key;
  items: readonly Item[];
}

/** Told of each stretch whose items change. */
export type SpanObserver<Key, Item> = (start: Key, end: Key, before: readonly Item[], after: readonly Item[]) => void;

const NONE: readonly never[] = [];

/**
 * Overlapping intervals on a line, cut into disjoint spans. Adding or removing an interval costs a tree lookup and the
 * spans that it covers, whatever its length. A span's items are kept sorted.
 */
export class SpanMap<Key extends number | bigint, Item> {
  private readonly spans = new sortedBtree.default<Key, Span<Key, Item>>(undefined, (a, b) =>
    a < b ? -1 : a > b ? 1 : 0,
  );
  /** The spans with more than one item. */
  readonly crowded = new Set<Span<Key, Item>>();

  constructor(
    private readonly order: (a: Item, b: Item) => number,
    private readonly observer: SpanObserver<Key, Item>,
  ) {}

  at(key: Key): Span<Key, Item> | undefined {
    const span = this.spans.getPairOrNextLower(key)?.[1];
    return span && key < span.end ? span : undefined;
  }

  all(): Iterable<Span<Key, Item>> {
    return this.spans.values();
  }

  /** The spans that overlap an interval, in order. */
  within(start: Key, end: Key): Span<Key, Item>[] {
    const found: Span<Key, Item>[] = [];
    let span = this.spans.nextLowerPair(end)?.[1];
    while (span && span.end > start) {
      found.push(span);
      span = span.start > start ? this.spans.nextLowerPair(span.start)?.[1] : undefined;
    }
    return found.reverse();
  }

  add(start: Key, end: Key, item: Item): void {
    let covered = start;
    for (const span of this.cut(start, end)) {
      if (covered < span.start) this.fill(covered, span.start, item);
      this.change(span, span.items.toSpliced(this.placeOf(item, span.items), 0, item));
      covered = span.end;
    }
    if (covered < end) this.fill(covered, end, item);
  }

  remove(start: Key, end: Key, item: Item): void {
    for (const span of this.cut(start, end)) this.change(span, span.items.toSpliced(span.items.indexOf(item), 1));
    this.join(start);
    this.join(end);
  }

  /** Joins the two spans that meet at `key`, if nothing tells them apart. */
  join(key: Key): void {
    const right = this.spans.get(key);
    const left = right && this.spans.nextLowerPair(key)?.[1];
    if (!right || left?.end !== key || left.items.length !== right.items.length) return;
    if (left.items.some((item, at) => item !== right.items[at])) return;
    left.end = right.end;
    this.spans.delete(key);
    this.crowded.delete(right);
  }

  private placeOf(item: Item, items: readonly Item[]): number {
    let low = 0;
    for (let high = items.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.order(items[middle]!, item) <= 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The spans inside an interval, after splitting those that reach across its ends. */
  private cut(start: Key, end: Key): Span<Key, Item>[] {
    const inside = this.within(start, end);
    if (inside[0] && inside[0].start < start) inside[0] = this.split(inside[0], start);
    const last = inside.at(-1);
    if (last && last.end > end) this.split(last, end);
    return inside;
  }

  private split(span: Span<Key, Item>, key: Key): Span<Key, Item> {
    const right = { start: key, end: span.end, items: span.items };
    span.end = key;
    this.spans.set(key, right);
    if (right.items.length > 1) this.crowded.add(right);
    return right;
  }

  private fill(start: Key, end: Key, item: Item): void {
    const items = [item];
    this.spans.set(start, { start, end, items });
    this.observer(start, end, NONE, items);
  }

  private change(span: Span<Key, Item>, items: readonly Item[]): void {
    const before = span.items;
    span.items = items;
    if (items.length === 0) this.spans.delete(span.start);
    if (items.length > 1) this.crowded.add(span);
    else this.crowded.delete(span);
    this.observer(span.start, span.end, before, items);
  }
}
