/** The items that only one of two lists has. `isAlike` is asked only of those with which both start or end. */
export function unshared<Item>(
  a: readonly Item[],
  b: readonly Item[],
  isAlike: (a: Item, b: Item) => boolean = Object.is,
): Item[] {
  const shorter = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shorter && isAlike(a[start]!, b[start]!)) start++;
  while (start + end < shorter && isAlike(a[a.length - 1 - end]!, b[b.length - 1 - end]!)) end++;
  const rest = new Set(a.slice(start, a.length - end));
  const added = b.slice(start, b.length - end).filter((item) => !rest.delete(item));
  return [...rest, ...added];
}
