/** The entries of one list. Like the rest of the tree, they never change. */
import type { SchemaNode } from '../schema/node.js';
import { textOf, type Branch, type Entries, type Scalar } from './branch.js';
import { compareKeys, countBelow } from './order.js';
import { Sequence } from './sequence.js';

/** An entry before and after. One side is undefined if it was created or deleted. */
export type EntryChange = readonly [before: Branch | undefined, after: Branch | undefined];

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

const CHUNK_SIZE = 256;

type Combine = (old: Branch, entry: Branch) => Branch;
type Chunk = readonly Branch[];

/** In the order of the keys, in chunks. A change copies one chunk and the short array of chunks, and shares the rest. */
export class SortedEntries implements Entries {
  static readonly none = new SortedEntries([], 0);

  private constructor(
    readonly chunks: readonly Chunk[],
    readonly size: number,
  ) {}

  *[Symbol.iterator](): Iterator<Branch> {
    for (const chunk of this.chunks) yield* chunk;
  }

  find(keys: readonly Scalar[]): Branch | undefined {
    // Entries mostly come in their order, and then each lies beyond the last.
    const last = this.chunks.at(-1)?.at(-1);
    if (!last || compareKeys(last.values, keys, keys.length) < 0) return undefined;
    const chunk = this.chunks[chunkFor(this.chunks, keys, keys.length)];
    const entry = chunk?.[countBelow(chunk.length, (at) => compareKeys(chunk[at]!.values, keys, keys.length) < 0)];
    return entry && compareKeys(entry.values, keys, keys.length) === 0 ? entry : undefined;
  }

  /** Takes at most one change for each key, in any order. With `combine`, a new entry joins an old one of its key. */
  with(changes: readonly EntryChange[], combine?: Combine): SortedEntries {
    if (changes.length === 0) return this;
    const sorted = changes.toSorted((a, b) => compareEntries(subjectOf(a), subjectOf(b)));
    const chunks = this.chunks.slice();
    let { size } = this;
    for (let first = 0, end = 0; first < sorted.length; first = end) {
      const subject = subjectOf(sorted[first]!);
      const at = chunkFor(chunks, subject.values, subject.schema.keys.length);
      const bound = chunks[at + 1]?.[0];
      while (end < sorted.length && (!bound || compareEntries(subjectOf(sorted[end]!), bound) < 0)) end++;
      const chunk = chunks[at] ?? [];
      const merged = merge(chunk, sorted.slice(first, end), combine);
      size += merged.length - chunk.length;
      replaceChunk(chunks, at, merged);
    }
    return new SortedEntries(chunks, size);
  }
}

/** The last chunk that does not start after the keys, or else the first. */
function chunkFor(chunks: readonly Chunk[], keys: readonly unknown[], count: number): number {
  return Math.max(0, countBelow(chunks.length, (at) => compareKeys(chunks[at]![0]!.values, keys, count) <= 0) - 1);
}

const subjectOf = (change: EntryChange): Branch => (change[1] ?? change[0])!;

const compareEntries = (a: Branch, b: Branch): number => compareKeys(a.values, b.values, a.schema.keys.length);

function merge(chunk: Chunk, changes: readonly EntryChange[], combine: Combine | undefined): Branch[] {
  const merged: Branch[] = [];
  let kept = 0;
  for (const change of changes) {
    const subject = subjectOf(change);
    const place = kept + countBelow(chunk.length - kept, (at) => compareEntries(chunk[kept + at]!, subject) < 0);
    while (kept < place) merged.push(chunk[kept++]!);
    const old = kept < chunk.length && compareEntries(chunk[kept]!, subject) === 0 ? chunk[kept++] : undefined;
    if (change[1]) merged.push(old && combine ? combine(old, subject) : subject);
  }
  return merged.concat(chunk.slice(kept));
}

/** Splits what has grown too large, and joins what has shrunk to the chunk before it. */
function replaceChunk(chunks: Chunk[], at: number, entries: Chunk): void {
  const from = at > 0 && entries.length < CHUNK_SIZE / 4 ? at - 1 : at;
  const joined = from < at ? chunks[from]!.concat(entries) : entries;
  const count = Math.ceil(joined.length / CHUNK_SIZE);
  const size = Math.ceil(joined.length / count);
  const pieces = Array.from({ length: count }, (_, piece) => joined.slice(piece * size, (piece + 1) * size));
  chunks.splice(from, at - from + 1, ...pieces);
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

function changedChunks(oldChunks: readonly Chunk[], newChunks: readonly Chunk[]): EntryChange[] {
  const changes: EntryChange[] = [];
  const [before, after] = [new Cursor(oldChunks), new Cursor(newChunks)];
  for (before.skipShared(after); before.entry ?? after.entry; before.skipShared(after)) {
    const [old, entry] = [before.entry, after.entry];
    const order = !old ? 1 : !entry ? -1 : compareEntries(old, entry);
    changes.push([order <= 0 ? old : undefined, order >= 0 ? entry : undefined]);
    if (order <= 0) before.advance(1);
    if (order >= 0) after.advance(1);
  }
  return changes;
}

class Cursor {
  private chunk = 0;
  private at = 0;

  constructor(private readonly chunks: readonly Chunk[]) {}

  get entry(): Branch | undefined {
    return this.chunks[this.chunk]?.[this.at];
  }

  /** At most to the end of its chunk. */
  advance(count: number): void {
    if ((this.at += count) < this.chunks[this.chunk]!.length) return;
    this.chunk++;
    this.at = 0;
  }

  /** Moves both past the entries that they share. */
  skipShared(other: Cursor): void {
    while (this.entry && this.entry === other.entry) {
      const chunks = this.at + other.at === 0 ? sharedRun(this.chunks, this.chunk, other.chunks, other.chunk) : 0;
      this.chunk += chunks;
      other.chunk += chunks;
      if (chunks > 0) continue;
      const entries = sharedRun(this.chunks[this.chunk]!, this.at, other.chunks[other.chunk]!, other.at);
      this.advance(entries);
      other.advance(entries);
    }
  }
}

/** How many items are the same from these places on. */
function sharedRun(a: readonly object[], inA: number, b: readonly object[], inB: number): number {
  const most = Math.min(a.length - inA, b.length - inB);
  let count = 0;
  while (count < most && a[inA + count] === b[inB + count]) count++;
  return count;
}

/** What makes `after` of `before` through `withChanges`. An entry that only moved is on both sides of its step. */
export function entrySteps(before: Entries | undefined, after: Entries | undefined): EntryStep[] {
  if (before === after || !(before instanceof UserEntries && after instanceof UserEntries))
    return changedEntries(before, after) as EntryStep[];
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
