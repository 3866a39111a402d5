export const MOST_FRAGMENTS = 256;

/** The order of TLVs in a fragment. */
export const RANK = { capability: 0, link: 1, interfacePrefix: 2, hostPrefix: 3, mapping: 4, passedOn: 5 };
/** Of these there may be any number, so they make room for the others. */
const isBulk = ({ rank }: Item): boolean => rank >= RANK.hostPrefix;
/** What is other routers' also makes room for all that is ours. */
const givesWay = (item: Item, to: Item): boolean => (isBulk(to) ? item.rank === RANK.passedOn : isBulk(item));

interface Item {
  readonly rank: number;
  readonly bytes: Buffer;
  fragment: Fragment | undefined;
}

interface Fragment {
  readonly items: Set<Item>;
  free: number;
  /** Undefined after a change. */
  tlvs: Buffer | undefined;
}

/**
 * Spreads TLVs over the fragments of our LSP. A TLV stays in its fragment for as long as it fits: one that moved would
 * be missing, or there twice, at routers that have received only one of the two fragments.
 */
export class Fragments {
  /** How many TLVs have no room. */
  leftOut = 0;
  private head: Buffer = Buffer.alloc(0);
  private room = 0;
  private hasPassedOn = false;
  /** They are made as they are needed. */
  private readonly fragments: Fragment[] = [];
  private readonly items = new Map<string, Item>();
  /** Those without a fragment, by rank and length, so that one that fits nowhere speaks for all of its kind. */
  private readonly homeless = new Map<number, Set<Item>>();

  /** `head` is what has to be in fragment zero. */
  setFrame(head: Buffer, room: number): void {
    if (room === this.room && head.equals(this.head)) return;
    const first = this.fragments[0] ?? this.addFragment();
    first.free += this.head.length - head.length;
    first.tlvs = undefined;
    for (const fragment of this.fragments) {
      fragment.free += room - this.room;
      this.evict(fragment, 0, inOrder(fragment));
    }
    [this.head, this.room] = [head, room];
  }

  /** `key` outlives a change of the TLV's content. Undefined takes it away. Returns whether that was a change. */
  set(key: string, rank: number, bytes: Buffer | undefined): boolean {
    const old = this.items.get(key);
    if (old?.rank === rank && bytes?.equals(old.bytes)) return false;
    const home = old?.fragment;
    if (old) this.unplace(old);
    if (!bytes) return this.items.delete(key);
    const item = { rank, bytes, fragment: undefined };
    this.items.set(key, item);
    this.hasPassedOn ||= rank === RANK.passedOn;
    this.place(item, home && home.free >= bytes.length ? home : undefined);
    return true;
  }

  /** Finds room for the TLVs that have none. */
  settle(): void {
    for (const mayEvict of [true, false]) {
      for (const kind of [...this.homeless.keys()].sort((a, b) => rankOf(a) - rankOf(b))) {
        for (const item of this.homeless.get(kind)!) {
          const fragment = isBulk(item) === mayEvict ? undefined : (this.firstFit(item) ?? this.clearedFor(item));
          if (!fragment) break;
          this.unplace(item);
          this.place(item, fragment);
        }
      }
    }
  }

  /** The TLVs of each fragment that is in use, by its number. One that has not changed gives the same Buffer again. */
  *packed(): Iterable<[number: number, tlvs: Buffer]> {
    for (const [at, fragment] of this.fragments.entries()) {
      if (at > 0 && fragment.items.size === 0) continue;
      fragment.tlvs ??= Buffer.concat([
        ...(at === 0 ? [this.head] : []),
        ...inOrder(fragment).map(({ bytes }) => bytes),
      ]);
      yield [at, fragment.tlvs];
    }
  }

  private firstFit({ bytes: { length } }: Item): Fragment | undefined {
    const hasMore = this.fragments.length < MOST_FRAGMENTS && length <= this.room;
    return this.fragments.find(({ free }) => free >= length) ?? (hasMore ? this.addFragment() : undefined);
  }

  /** A new adjacency must be advertised, even if mappings fill every fragment. */
  private clearedFor(item: Item): Fragment | undefined {
    if (item.rank === RANK.passedOn || (isBulk(item) && !this.hasPassedOn)) return undefined;
    for (const fragment of this.fragments) {
      const bulk = inOrder(fragment).filter((each) => givesWay(each, item));
      if (bulk.reduce((sum, { bytes }) => sum + bytes.length, fragment.free) < item.bytes.length) continue;
      this.evict(fragment, item.bytes.length, bulk);
      return fragment;
    }
    return undefined;
  }

  /** Takes out `candidates`, the last first, until so much is free. */
  private evict(fragment: Fragment, free: number, candidates: Item[]): void {
    while (fragment.free < free && candidates.length > 0) {
      const item = candidates.pop()!;
      this.unplace(item);
      this.place(item, undefined);
    }
  }

  private addFragment(): Fragment {
    this.fragments.push({ items: new Set(), free: this.room, tlvs: undefined });
    return this.fragments.at(-1)!;
  }

  private place(item: Item, fragment: Fragment | undefined): void {
    item.fragment = fragment;
    if (fragment) {
      fragment.items.add(item);
      fragment.free -= item.bytes.length;
      fragment.tlvs = undefined;
    } else {
      this.homeless.set(kindOf(item), (this.homeless.get(kindOf(item)) ?? new Set<Item>()).add(item));
      this.leftOut++;
    }
  }

  private unplace(item: Item): void {
    const { fragment } = item;
    if (fragment) {
      fragment.items.delete(item);
      fragment.free += item.bytes.length;
      fragment.tlvs = undefined;
    } else {
      this.homeless.get(kindOf(item))!.delete(item);
      this.leftOut--;
    }
  }
}

const kindOf = ({ rank, bytes }: Item): number => (rank << 16) | bytes.length;
const rankOf = (kind: number): number => kind >> 16;
const inOrder = ({ items }: Fragment): Item[] => [...items].sort((a, b) => a.rank - b.rank);
