/** A binary heap that yields the item with the lowest key. */
export class Heap<Item> {
  private readonly entries: { readonly key: number; readonly item: Item }[] = [];

  push(key: number, item: Item): void {
    const { entries } = this;
    let hole = entries.length;
    while (hole > 0) {
      const parent = entries[(hole - 1) >> 1];
      if (!parent || parent.key <= key) break;
      entries[hole] = parent;
      hole = (hole - 1) >> 1;
    }
    entries[hole] = { key, item };
  }

  pop(): Item | undefined {
    const { entries } = this;
    const top = entries[0];
    const last = entries.pop();
    if (!last || last === top) return top?.item;
    let hole = 0;
    for (;;) {
      const left = 2 * hole + 1;
      const lower = (entries[left + 1]?.key ?? Infinity) < (entries[left]?.key ?? Infinity) ? left + 1 : left;
      const child = entries[lower];
      if (!child || child.key >= last.key) break;
      entries[hole] = child;
      hole = lower;
    }
    entries[hole] = last;
    return top?.item;
  }
}
