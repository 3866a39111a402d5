/** Makes the main thread's own tree of `/nacm` from a commit's changes. It shares what they leave with the last one. */
import type { Steps } from '../../common/steps.js';
import {
  Branch,
  entriesFrom,
  fromJson,
  NACM,
  sequenceOf,
  withValue,
  type Schema,
  type SchemaNode,
  type SequenceDraft,
} from '../../yang/index.js';
import type { Change, Commit } from '../binding.js';
import { both } from '../checked.js';

const SETTINGS = both.watch(NACM, ['rule-list']);
const LISTS = both.watch(`${NACM}/rule-list`, ['rule']);
const RULES = both.watch(`${NACM}/rule-list/rule`);

export const NACM_WATCHES = [SETTINGS, LISTS, RULES];

export function* mirrored(schema: Schema, commit: Commit, before: Branch | undefined): Steps<Branch> {
  const [top, list, rule] = NACM_WATCHES.map(({ path }) => schema.node(path)) as [SchemaNode, SchemaNode, SchemaNode];
  const lists = sequenceOf(before?.entries(list)).draft();
  yield* commit.each(LISTS, (change) =>
    take(lists, change, (value) => withValue(fromJson(list, value), rule, lists.get(change.keys[0])?.get(rule))),
  );
  const drafts = new Map<string, SequenceDraft<Branch>>();
  yield* commit.each(RULES, (change) => {
    const [name] = change.keys;
    const holder = lists.get(name);
    if (!holder) return;
    if (!drafts.has(name)) drafts.set(name, sequenceOf(holder.entries(rule)).draft());
    take(drafts.get(name)!, change, (value) => fromJson(rule, value));
  });
  for (const [name, rules] of drafts) lists.set(name, withValue(lists.get(name)!, rule, entriesFrom(rules.finish())));
  const [settings] = commit.changes(SETTINGS);
  const rest = settings ? fromJson(top, settings.value ?? {}) : (before ?? new Branch(top));
  return withValue(rest, list, entriesFrom(lists.finish()));
}

/** Both lists have one key. */
function take(
  entries: SequenceDraft<Branch>,
  { keys, value, previous }: Change,
  make: (value: object) => Branch,
): void {
  if (value) entries.set(keys.at(-1)!, make(value), previous && (previous[0] ?? null));
  else entries.delete(keys.at(-1)!);
}
