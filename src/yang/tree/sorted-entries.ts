/** The entries of a list that the system orders. */
import type { Branch, Entries, EntryChange, Scalar } from './branch.js';
import { compareKeys, countBelow } from './order.js';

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
    // Most lists inside an entry are short and made at once. An array that has grown would keep room for 16 more.
    if (this.size === 0 && sorted.length <= CHUNK_SIZE && sorted.every(([, entry]) => entry))
      return new SortedEntries([sorted.map(subjectOf)], sorted.length);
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

export function changedChunks(oldChunks: readonly Chunk[], newChunks: readonly Chunk[]): EntryChange[] {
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
