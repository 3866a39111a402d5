/** Sets of points on a line, as lists of intervals. A list is tidy if its intervals are in order and do not overlap. */
export type Point = number | bigint;

/** From `start` up to but not including `end`. */
export interface Interval<Key extends Point = number> {
  readonly start: Key;
  readonly end: Key;
}

export const compare = <Key extends Point | string>(a: Key, b: Key): number => (a < b ? -1 : a > b ? 1 : 0);
export const byStart = <Key extends Point>(a: Interval<Key>, b: Interval<Key>): number => compare(a.start, b.start);
export const lower = <Key extends Point>(a: Key, b: Key): Key => (a < b ? a : b);
export const higher = <Key extends Point>(a: Key, b: Key): Key => (a > b ? a : b);
export const isEmpty = ({ start, end }: Interval<Point>): boolean => start >= end;

/** It is empty if they do not overlap. */
export function shared<Key extends Point>(a: Interval<Key>, b: Interval<Key>): Interval<Key> {
  return { start: higher(a.start, b.start), end: lower(a.end, b.end) };
}

/** A tidy list, in which no two touch. */
export function union<Key extends Point>(intervals: readonly Interval<Key>[]): Interval<Key>[] {
  const joined: Interval<Key>[] = [];
  for (const interval of intervals.length > 1 ? intervals.toSorted(byStart) : intervals) {
    const last = joined.at(-1);
    if (!last || last.end < interval.start) joined.push(interval);
    else if (last.end < interval.end) joined[joined.length - 1] = { start: last.start, end: interval.end };
  }
  return joined;
}

/** The places in a tidy list of those that overlap an interval, which must not be empty. */
export function placesOver<Key extends Point>(tidy: readonly Interval<Key>[], { start, end }: Interval<Key>): Interval {
  return { start: firstThat(tidy, (each) => each.end > start), end: firstThat(tidy, (each) => each.start >= end) };
}

function firstThat<Item>(items: readonly Item[], holds: (item: Item) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (holds(items[middle]!)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Of two tidy lists. The second is searched, not walked. */
export function intersection<Key extends Point>(
  some: readonly Interval<Key>[],
  others: readonly Interval<Key>[],
): Interval<Key>[] {
  const both: Interval<Key>[] = [];
  for (const interval of some) {
    const { start, end } = placesOver(others, interval);
    for (let at = start; at < end; at++) both.push(shared(interval, others[at]!));
  }
  return both;
}

/** Of two tidy lists. The second is searched, not walked. */
export function difference<Key extends Point>(
  some: readonly Interval<Key>[],
  others: readonly Interval<Key>[],
): Interval<Key>[] {
  const rest: Interval<Key>[] = [];
  for (const interval of some) {
    let { start } = interval;
    for (const hole of intersection([interval], others)) {
      if (start < hole.start) rest.push({ start, end: hole.start });
      start = hole.end;
    }
    if (start < interval.end) rest.push({ start, end: interval.end });
  }
  return rest;
}

export function addTo<Key, Item>(groups: Map<Key, Item[]>, key: Key, item: Item): void {
  if (!groups.get(key)?.push(item)) groups.set(key, [item]);
}
