/** Things that are known by name, and live for as long as anything holds them. */
export class Registry<Item> {
  private readonly slots = new Map<string, { readonly item: Item; holds: number }>();

  constructor(
    private readonly create: (name: string) => Item,
    private readonly destroy?: (item: Item) => void,
  ) {}

  get(name: string): Item | undefined {
    return this.slots.get(name)?.item;
  }

  *all(): Generator<Item> {
    for (const { item } of this.slots.values()) yield item;
  }

  hold(name: string): Item {
    const slot = this.slots.get(name) ?? { item: this.create(name), holds: 0 };
    this.slots.set(name, slot);
    slot.holds++;
    return slot.item;
  }

  release(name: string): void {
    const slot = this.slots.get(name)!;
    if (--slot.holds > 0) return;
    this.slots.delete(name);
    this.destroy?.(slot.item);
  }
}
