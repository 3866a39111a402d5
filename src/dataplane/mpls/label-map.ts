const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;

/** Entries by their 20-bit label. It grows a page at a time, where a Map would stall the thread to copy all it has. */
export class LabelMap<Entry> {
  private readonly pages = new Array<(Entry | undefined)[] | undefined>(PAGE_SIZE).fill(undefined);

  get(label: number): Entry | undefined {
    return this.pages[label >> PAGE_BITS]?.[label & (PAGE_SIZE - 1)];
  }

  set(label: number, entry: Entry | undefined): void {
    const page = (this.pages[label >> PAGE_BITS] ??= new Array<Entry | undefined>(PAGE_SIZE).fill(undefined));
    page[label & (PAGE_SIZE - 1)] = entry;
  }

  delete(label: number): void {
    this.set(label, undefined);
  }
}
