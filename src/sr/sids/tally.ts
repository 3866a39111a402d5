/** Things that can be counted without being made, as there may be too many to make. */

/** Some things of one kind and cause, such as the conflicts that one binding loses. */
export interface Group<Kind, Item> {
  readonly kind: Kind;
  readonly count: number;
  items(): Iterable<Item>;
}

export class Tally<Kind, Item> implements Iterable<Item> {
  private readonly counts = new Map<Kind, number>();

  constructor(readonly groups: readonly Group<Kind, Item>[]) {
    for (const { kind, count } of groups) this.counts.set(kind, this.count(kind) + count);
  }

  static of<Kind, Item>(...parts: readonly Tally<Kind, Item>[]): Tally<Kind, Item> {
    return parts.length === 1 ? parts[0]! : new Tally(parts.flatMap(({ groups }) => groups));
  }

  count(kind: Kind): number {
    return this.counts.get(kind) ?? 0;
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (const group of this.groups) yield* group.items();
  }

  /** For each kind of which `some` leaves any out, how many. */
  beyond(most: number): [Kind, number][] {
    return [...this.counts].filter(([, count]) => count > most).map(([kind, count]) => [kind, count - most]);
  }

  /** At most so many of each kind. Its groups get equal shares, so that a large one hides no other. */
  *some(most: number): Iterable<Item> {
    const shares = new Map(this.beyond(most).map(([kind]) => [kind, this.shareOf(kind, most)]));
    for (const group of this.groups) {
      const share = shares.get(group.kind);
      let left = share ? share.each + Number(group.count > share.each && share.spare-- > 0) : group.count;
      if (left === 0) continue;
      for (const item of group.items()) {
        yield item;
        if (--left === 0) break;
      }
    }
  }

  /** The most that every group may have, and how many groups may have one more. */
  private shareOf(kind: Kind, most: number): { readonly each: number; spare: number } {
    const counts = this.groups.filter((group) => group.kind === kind).map(({ count }) => count);
    const taken = (each: number): number => counts.reduce((sum, count) => sum + Math.min(count, each), 0);
    let each = 0;
    for (let tooMany = most + 1; tooMany - each > 1;) {
      const middle = Math.floor((each + tooMany) / 2);
      if (taken(middle) <= most) each = middle;
      else tooMany = middle;
    }
    return { each, spare: most - taken(each) };
  }
}

/** A group with an item for each of a list. */
export function groupOf<Kind, Cause, Item>(
  kind: Kind,
  causes: readonly Cause[],
  make: (cause: Cause) => Item,
): Group<Kind, Item> {
  return {
    kind,
    count: causes.length,
    *items() {
      for (const cause of causes) yield make(cause);
    },
  };
}

export function mapped<Kind, From, To>(tally: Tally<Kind, From>, change: (item: From) => To): Tally<Kind, To> {
  return new Tally(
    tally.groups.map((group) => ({
      kind: group.kind,
      count: group.count,
      *items() {
        for (const item of group.items()) yield change(item);
      },
    })),
  );
}
