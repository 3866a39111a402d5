/** Reads the changes of a list that can be long, in steps. */
import type { Steps } from '../common/steps.js';
import type { ChangeOf, Commit, Watch } from '../datastore/index.js';

export function* listOf<Watched extends Watch, Item>(
  commit: Commit,
  watch: Watched,
  read: (change: ChangeOf<Watched>) => Item,
  list: Item[] = [],
): Steps<Item[]> {
  yield* commit.each(watch, (change) => list.push(read(change)));
  return list;
}

/** By the first key. */
export function* tableOf<Watched extends Watch, Item>(
  commit: Commit,
  watch: Watched,
  read: (change: ChangeOf<Watched>) => Item,
): Steps<Map<string, Item>> {
  const table = new Map<string, Item>();
  yield* commit.each(watch, (change) => table.set(change.keys[0]!, read(change)));
  return table;
}
