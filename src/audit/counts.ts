/** Counts SIDs: each pair of a target and an index once, however many routers advertise it, and a range by its length. */
import { each, type Steps } from '../common/steps.js';
import type { LearnedRouter } from '../igp/index.js';

type Sids = LearnedRouter['sids'];

class SidSet {
  total = 0;
  readonly counts = new Map<string, number>();

  /** Unless `known` has it. */
  add(key: string, count: number, known?: SidSet): void {
    if (this.counts.has(key) || known?.counts.has(key)) return;
    this.counts.set(key, count);
    this.total += count;
  }
}

const LONG_LIST = 1000;
/** So that a mapping server's list is not gone through again while it stays the same. */
const longLists = new WeakMap<Sids, SidSet>();

const keyOf = ({ target, algorithm, sid, count }: Sids[number]): string => `${target} ${algorithm} ${sid} ${count}`;

export function* countSids(lists: readonly Sids[]): Steps<number> {
  const longest = lists.reduce((a, b) => (b.length > a.length ? b : a), []);
  const known = longest.length > LONG_LIST ? yield* setOf(longest) : undefined;
  const rest = new SidSet();
  yield* each(sidsIn(lists, known && longest), (sid) => rest.add(keyOf(sid), sid.count, known));
  return (known?.total ?? 0) + rest.total;
}

function* sidsIn(lists: readonly Sids[], except: Sids | undefined): Iterable<Sids[number]> {
  for (const list of lists) if (list !== except) yield* list;
}

function* setOf(list: Sids): Steps<SidSet> {
  const known = longLists.get(list);
  if (known) return known;
  const set = new SidSet();
  yield* each(list, (sid) => set.add(keyOf(sid), sid.count));
  longLists.set(list, set);
  return set;
}
