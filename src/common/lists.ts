/** As `flatMap`, for a function that gives a list or nothing. V8's own takes ten times as long for short ones. */
export function gathered<Item, Part>(
  items: readonly Item[],
  partsOf: (item: Item) => readonly Part[] | undefined,
): Part[] {
  if (items.length === 1) return partsOf(items[0]!)?.slice() ?? [];
  const all: Part[] = [];
  for (let at = 0; at < items.length; at++) {
    const parts = partsOf(items[at]!);
    if (parts) for (let next = 0; next < parts.length; next++) all.push(parts[next]!);
  }
  return all;
}

/** For a list that is kept and mostly has one item. The first `push` would make room for seventeen. */
export function appended<Item>(list: Item[] | undefined, more: Item[]): Item[] {
  if (list === undefined || list.length === 0) return more;
  list.push(...more);
  return list;
}

/** For a message, as in "A, B and 3 more". */
export function firstOf(names: readonly string[], most: number): string {
  return names.slice(0, most).join(', ') + (names.length > most ? ` and ${names.length - most} more` : '');
}
