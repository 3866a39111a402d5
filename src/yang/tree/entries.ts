/** The entries of one list. Like the rest of the tree, they never change. */
import type { SchemaNode } from '../schema/node.js';
import { textOf, type Branch, type Entries, type EntryChange, type Scalar } from './branch.js';
import { Sequence } from './sequence.js';
import { changedChunks, SortedEntries } from './sorted-entries.js';

/** Tells the entries of one list apart. No value holds a NUL. */
export function entryId(keys: readonly Scalar[]): string {
  return keys.length === 1 ? textOf(keys[0]!) : keys.map(textOf).join('\0');
}

/** A change that may also put the entry after the one with these keys, or first if there are none. */
export type EntryStep = readonly [before: Branch | undefined, after: Branch | undefined, previous?: readonly string[]];

/** Configuration in the order that the user gave it. A change shares all the rest. */
export class UserEntries implements Entries {
  constructor(readonly sequence: Sequence<Branch>) {}

  get size(): number {
    return this.sequence.size;
  }

  [Symbol.iterator](): Iterator<Branch> {
    return this.sequence[Symbol.iterator]();
  }

  find(keys: readonly Scalar[]): Branch | undefined {
    return this.sequence.get(entryId(keys));
  }

  rankOf(entry: Branch): number {
    return this.sequence.slot(entryId(entry.keys))!.rank;
  }
}

/** The entries of a list of configuration that the user orders, by their `entryId`. */
export function sequenceOf(entries: Entries | undefined): Sequence<Branch> {
  return entries instanceof UserEntries ? entries.sequence : Sequence.of(entries ?? [], (entry) => entryId(entry.keys));
}

/** The way back from `sequenceOf`. It gives `old` if that has this sequence. */
export function entriesFrom(sequence: Sequence<Branch>, old?: Entries): Entries | undefined {
  if (sequence.size === 0) return undefined;
  return old instanceof UserEntries && old.sequence === sequence ? old : new UserEntries(sequence);
}

/** State, or the content of a message, in the order that it came in. It may lack keys. A change copies the array. */
export class OrderedEntries implements Entries {
  private byId: Map<string, Branch> | undefined;

  constructor(readonly items: readonly Branch[]) {}

  get size(): number {
    return this.items.length;
  }

  [Symbol.iterator](): Iterator<Branch> {
    return this.items[Symbol.iterator]();
  }

  find(keys: readonly Scalar[]): Branch | undefined {
    this.byId ??= new Map(this.items.map((entry) => [entryId(entry.keys), entry]));
    return this.byId.get(entryId(keys));
  }
}

/** The entries must differ in their keys. */
export function entriesOf(list: SchemaNode, entries: readonly Branch[]): Entries | undefined {
  if (entries.length === 0) return undefined;
  if (!list.userOrdered) return SortedEntries.none.with(entries.map((entry) => [undefined, entry]));
  const given = new OrderedEntries(entries);
  return list.config ? entriesFrom(sequenceOf(given)) : given;
}

/** Puts each new entry where its step says, or else in the place of the old one, or else last. */
export function withChanges(
  list: SchemaNode,
  entries: Entries | undefined,
  changes: readonly EntryStep[],
): Entries | undefined {
  if (changes.length === 0) return entries;
  if (!list.userOrdered) {
    const changed = ((entries as SortedEntries | undefined) ?? SortedEntries.none).with(
      changes as readonly EntryChange[],
    );
    return changed.size > 0 ? changed : undefined;
  }
  if (list.config) return entriesFrom(withSteps(sequenceOf(entries), changes), entries);
  const replaced = new Map(changes as readonly EntryChange[]);
  const kept = [...(entries ?? [])].flatMap((entry) => (replaced.has(entry) ? (replaced.get(entry) ?? []) : entry));
  return entriesOf(list, [...kept, ...changes.flatMap(([before, after]) => (!before && after ? after : []))]);
}

function withSteps(sequence: Sequence<Branch>, steps: readonly EntryStep[]): Sequence<Branch> {
  const draft = sequence.draft();
  for (const [before, after, previous] of steps) {
    const [oldId, id] = [before && entryId(before.keys), after && entryId(after.keys)];
    // An entry whose key is now spelt otherwise takes the place of the old one.
    if (after) draft.set(id!, after, previous ? (previous.length > 0 ? entryId(previous) : null) : oldId);
    if (before && oldId !== id) draft.delete(oldId!);
  }
  return draft.finish();
}

/** The entries that differ, found without visiting what both sides share. */
export function changedEntries(before: Entries | undefined, after: Entries | undefined): EntryChange[] {
  if (before === after) return [];
  if (!before) return Array.from(after!, (entry) => [undefined, entry]);
  if (!after) return Array.from(before, (entry) => [entry, undefined]);
  if (before instanceof SortedEntries && after instanceof SortedEntries)
    return changedChunks(before.chunks, after.chunks);
  if (before instanceof UserEntries && after instanceof UserEntries)
    return after.sequence.changesSince(before.sequence) as EntryChange[];
  const deleted = [...before].filter((entry) => !after.find(entry.keys));
  return [
    ...deleted.map((entry): EntryChange => [entry, undefined]),
    ...Array.from(after, (entry): EntryChange => [before.find(entry.keys), entry]).filter(
      ([old, entry]) => old !== entry,
    ),
  ];
}

/** What makes `after` of `before` through `withChanges`. An entry that only moved is on both sides of its step. */
export function entrySteps(before: Entries | undefined, after: Entries | undefined): EntryStep[] {
  if (before === after || !(before instanceof UserEntries && after instanceof UserEntries))
    return changedEntries(before, after);
  return after.sequence
    .stepsSince(before.sequence)
    .map(([old, entry, previous]) => (previous === undefined ? [old, entry] : [old, entry, previous?.keys ?? []]));
}

/** The fewest entries of configuration whose moves explain the order of those that both sides have. */
export function movedEntries(before: Entries | undefined, after: Entries | undefined): Branch[] {
  const mayDiffer = before !== after && before instanceof UserEntries && after instanceof UserEntries;
  return mayDiffer ? after.sequence.movedSince(before.sequence) : [];
}

export const isReordered = (before: Entries | undefined, after: Entries | undefined): boolean =>
  movedEntries(before, after).length > 0;
