/**
 * Items in an order that somebody gave them, each with an id. A sequence never changes, and shares nearly all with the
 * one that it was made from, so finding, placing and comparing cost a logarithm of its size.
 */
import sortedBtree from 'sorted-btree';
import sortedBtreeDiff from 'sorted-btree/extended/diffAgainst.js';
import { longestRise } from './rise.js';

const { default: BTree } = sortedBtree;
const { default: diffAgainst } = sortedBtreeDiff;
type BTree<Key, Value> = InstanceType<typeof BTree<Key, Value>>;

export interface Slot<Item> {
  readonly id: string;
  /** It rises along the sequence. It may change while the item stays, so it means nothing in another sequence. */
  readonly rank: number;
  readonly item: Item;
}

type SlotChange<Item> = readonly [before: Slot<Item> | undefined, after: Slot<Item> | undefined];

/** An item before and after, and the one that it is now put after, if any. Null puts it first. */
type Step<Item> = readonly [before: Item | undefined, after: Item | undefined, previous?: Item | null];

/** Between the ranks of items that are added at an end. */
const GAP = 2 ** 20;
/** A run of 2 ** n ranks is crowded with more than this ** n items. */
const CROWD = 1.5;

const byRank = (a: Slot<unknown>, b: Slot<unknown>): number => a.rank - b.rank;

abstract class Slots<Item> implements Iterable<Item> {
  constructor(
    protected readonly ids: BTree<string, Slot<Item>>,
    protected readonly ranks: BTree<number, Slot<Item>>,
  ) {}

  get size(): number {
    return this.ids.size;
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (const { item } of this.ranks.values()) yield item;
  }

  get(id: string): Item | undefined {
    return this.ids.get(id)?.item;
  }

  slot(id: string): Slot<Item> | undefined {
    return this.ids.get(id);
  }

  /** The slot before that of an id, or else the last. */
  previous(id?: string): Slot<Item> | undefined {
    return this.ranks.nextLowerPair(id === undefined ? undefined : this.ids.get(id)!.rank)?.[1];
  }
}

export class Sequence<Item> extends Slots<Item> {
  private static readonly none = new Sequence<never>(
    new BTree(undefined, (a, b) => (a === b ? 0 : a < b ? -1 : 1)),
    new BTree(undefined, (a, b) => a - b),
  );

  static of<Item>(items: Iterable<Item>, idOf: (item: Item) => string): Sequence<Item> {
    const draft = (Sequence.none as Sequence<Item>).draft();
    for (const item of items) draft.set(idOf(item), item);
    return draft.finish();
  }

  draft(): SequenceDraft<Item> {
    return new SequenceDraft(this, this.ids.clone(), this.ranks.clone());
  }

  /** The slots that the two do not share. */
  slotsSince(before: Sequence<Item>): SlotChange<Item>[] {
    const changes: SlotChange<Item>[] = [];
    diffAgainst(
      before.ids,
      this.ids,
      (_, old) => void changes.push([old, undefined]),
      (_, slot) => void changes.push([undefined, slot]),
      (_, old, slot) => void changes.push([old, slot]),
    );
    return changes;
  }

  /** The items that differ, wherever they are: those that went, and then the others in their order. */
  changesSince(before: Sequence<Item>): Step<Item>[] {
    const changes = this.slotsSince(before).filter(([old, slot]) => old?.item !== slot?.item);
    return inOrder(changes).map(([old, slot]) => [old?.item, slot?.item]);
  }

  /** The fewest items whose moves explain the order of those that both have. */
  movedSince(before: Sequence<Item>): Item[] {
    return this.moved(before, this.slotsSince(before)).map(({ item }) => item);
  }

  /** What makes this of `before`, one step after another. Without a `previous`, an item stays, or comes last if new. */
  stepsSince(before: Sequence<Item>): Step<Item>[] {
    const changes = this.slotsSince(before);
    const placed = this.moved(before, changes);
    const moved = new Set(placed);
    const steps: Step<Item>[] = [];
    // New items after the last of the old ones need no place.
    const end = this.lastRankAlsoIn(before);
    for (const [old, slot] of inOrder(changes)) {
      if (old?.item === slot?.item || moved.has(slot!)) continue;
      if (!old && slot!.rank < end) placed.push(slot!);
      else steps.push([old?.item, slot?.item]);
    }
    for (const { id, item } of placed.sort(byRank)) steps.push([before.get(id), item, this.previous(id)?.item ?? null]);
    return steps;
  }

  private lastRankAlsoIn(other: Sequence<Item>): number {
    for (const [rank, { id }] of this.ranks.entriesReversed()) if (other.slot(id)) return rank;
    return -Infinity;
  }

  /**
   * Slots with the same rank on both sides lie in runs between the others. A run that is longer than the others are many
   * stays whatever they did, so no more of it is looked at.
   */
  private moved(before: Sequence<Item>, changes: readonly SlotChange<Item>[]): Slot<Item>[] {
    const reranked = changes.filter(([old, slot]) => old && slot && old.rank !== slot.rank);
    if (reranked.length === 0) return [];
    const starts = [-Infinity, ...reranked.flatMap(([old, slot]) => [old!.rank, slot!.rank])].sort((a, b) => a - b);
    const byOldRank = new Map<number, Slot<Item>>();
    starts.forEach((start, at) => {
      let left = reranked.length + 2;
      this.ranks.forRange(start, starts[at + 1] ?? Infinity, false, (_, slot) => {
        const old = before.slot(slot.id);
        if (old) byOldRank.set(old.rank, slot);
        return old && --left === 0 ? { break: true } : undefined;
      });
    });
    const stayed = longestRise([...byOldRank.keys()]);
    return [...byOldRank].filter(([rank]) => !stayed.has(rank)).map(([, slot]) => slot);
  }
}

function inOrder<Item>(changes: SlotChange<Item>[]): SlotChange<Item>[] {
  return changes.sort(([a, newA], [b, newB]) =>
    newA && newB ? byRank(newA, newB) : newA ? 1 : newB ? -1 : byRank(a!, b!),
  );
}

/** A sequence while it is changed. */
export class SequenceDraft<Item> extends Slots<Item> {
  private isChanged = false;

  constructor(
    private readonly base: Sequence<Item>,
    ids: BTree<string, Slot<Item>>,
    ranks: BTree<number, Slot<Item>>,
  ) {
    super(ids, ranks);
  }

  /** Puts it after the id `previous`, or first if that is null. Without one, it stays, or comes last if it is new. */
  set(id: string, item: Item, previous?: string | null): void {
    const old = this.ids.get(id);
    if (old && (previous === undefined || previous === id || previous === (this.previous(id)?.id ?? null))) {
      if (old.item !== item) this.put({ id, rank: old.rank, item });
      return;
    }
    if (old) this.ranks.delete(old.rank);
    const low =
      previous === undefined ? this.ranks.maxKey() : previous === null ? undefined : this.slot(previous)!.rank;
    const high = previous === undefined ? undefined : this.ranks.nextHigherKey(low);
    if (low === undefined) this.put({ id, rank: (high ?? GAP) - GAP, item });
    else if (high === undefined) this.put({ id, rank: low + GAP, item });
    else if (high - low > 1) this.put({ id, rank: Math.floor((low + high) / 2), item });
    else this.spread({ id, rank: low, item });
  }

  delete(id: string): void {
    const old = this.ids.get(id);
    if (!old) return;
    this.ids.delete(id);
    this.ranks.delete(old.rank);
    this.isChanged = true;
  }

  /** It is the sequence that it began as, if nothing was changed. Do not use the draft afterwards. */
  finish(): Sequence<Item> {
    return this.isChanged ? new Sequence(this.ids, this.ranks) : this.base;
  }

  private put(slot: Slot<Item>): void {
    this.ids.set(slot.id, slot);
    this.ranks.set(slot.rank, slot);
    this.isChanged = true;
  }

  /**
   * Makes room for a slot after the one with its rank, by spreading out the smallest aligned run of ranks around it that
   * is not crowded. On average, that gives a logarithmic number of items new ranks.
   */
  private spread(added: Slot<Item>): void {
    for (let width = 2, most = CROWD; ; width *= 2, most *= CROWD) {
      const start = Math.floor(added.rank / width) * width;
      const slots = this.ranks.getRange(start, start + width, false, Math.ceil(most)).map(([, slot]) => slot);
      if (slots.length + 1 > most) continue;
      this.ranks.deleteRange(start, start + width, false);
      slots.splice(slots.findIndex(({ rank }) => rank === added.rank) + 1, 0, added);
      const step = Math.floor(width / slots.length);
      return slots.forEach(({ id, item }, at) => this.put({ id, rank: start + at * step, item }));
    }
  }
}
