/** Counts SIDs: each pair of a target and an index once, however many routers advertise it, and a range by its length. */
import { each, Pace, type Steps } from '../common/steps.js';
import type { LearnedRouter } from '../igp/index.js';

type Sids = LearnedRouter['sids'];
type Sid = Sids[number];

class SidSet {
  total = 0;
  /** By target. Few targets have a second SID, and only those need a key. */
  private readonly firsts = new Map<string, Sid>();
  private readonly others = new Set<string>();

  has(sid: Sid): boolean {
    const first = this.firsts.get(sid.target);
    if (!first) return false;
    const isFirst = first.sid === sid.sid && first.algorithm === sid.algorithm && first.count === sid.count;
    return isFirst || this.others.has(keyOf(sid));
  }

  add(sid: Sid): void {
    if (!this.firsts.has(sid.target)) this.firsts.set(sid.target, sid);
    else if (this.has(sid)) return;
    else this.others.add(keyOf(sid));
    this.total += sid.count;
  }
}

const LONG_LIST = 1000;
/** So that a mapping server's list is not gone through again while it stays the same. */
const longLists = new WeakMap<Sids, SidSet>();

const keyOf = ({ target, algorithm, sid, count }: Sid): string => `${target} ${algorithm} ${sid} ${count}`;

export function* countSids(lists: readonly Sids[]): Steps<number> {
  const longest = lists.reduce((a, b) => (b.length > a.length ? b : a), []);
  const known = longest.length > LONG_LIST ? yield* setOf(longest) : undefined;
  const rest = new SidSet();
  const pace = new Pace();
  for (const list of lists) {
    if (known && list === longest) continue;
    for (const sid of list) {
      if (!known?.has(sid)) rest.add(sid);
      if (pace.isDue()) yield;
    }
  }
  return (known?.total ?? 0) + rest.total;
}

function* setOf(list: Sids): Steps<SidSet> {
  const known = longLists.get(list);
  if (known) return known;
  const set = new SidSet();
  yield* each(list, (sid) => set.add(sid));
  longLists.set(list, set);
  return set;
}
