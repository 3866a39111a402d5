import { label, type Label } from './units.js';

const PAGE_BITS = 10;
const PAGE_SIZE = 1 << PAGE_BITS;
const LABEL_MASK = 0xfffff;

/**
 * Entries by their 20-bit label, and in that order. It grows a page at a time, where a Map would stall the thread to
 * copy all it has.
 */
export class LabelMap<Entry> {
  size = 0;
  private readonly pages = new Array<(Entry | undefined)[] | undefined>(PAGE_SIZE).fill(undefined);

  get(key: number): Entry | undefined {
    return (key & LABEL_MASK) === key ? this.pages[key >> PAGE_BITS]?.[key & (PAGE_SIZE - 1)] : undefined;
  }

  has(key: number): boolean {
    return this.get(key) !== undefined;
  }

  set(key: number, entry: Entry | undefined): void {
    const page = (this.pages[key >> PAGE_BITS] ??= new Array<Entry | undefined>(PAGE_SIZE).fill(undefined));
    this.size += Number(entry !== undefined) - Number(page[key & (PAGE_SIZE - 1)] !== undefined);
    page[key & (PAGE_SIZE - 1)] = entry;
  }

  delete(key: number): void {
    this.set(key, undefined);
  }

  *keys(): Iterable<Label> {
    for (const [key] of this) yield key;
  }

  *[Symbol.iterator](): Iterator<[Label, Entry]> {
    for (const [number, page = []] of this.pages.entries()) {
      for (const [at, entry] of page.entries()) if (entry !== undefined) yield [label(number * PAGE_SIZE + at), entry];
    }
  }
}

export type ReadonlyLabelMap<Entry> = Readonly<Omit<LabelMap<Entry>, 'set' | 'delete'>>;
