import { createHash } from 'node:crypto';

/** Numbers, of 24 bits and never 0, for the LSAs that are not named after what they describe. */
export class LsaIds {
  private readonly ids = new Map<string, number>();
  private readonly taken = new Set<number>();

  /** From a hash of `item`, so that after a restart an LSA is about the same thing as before. */
  claim(item: string): number {
    let id = this.ids.get(item);
    if (id !== undefined) return id;
    id = createHash('sha256').update(item).digest().readUIntBE(0, 3);
    while (id === 0 || this.taken.has(id)) id = (id + 1) & 0xffffff;
    this.ids.set(item, id);
    this.taken.add(id);
    return id;
  }

  /** Returns the number that it had, if any. */
  release(item: string): number | undefined {
    const id = this.ids.get(item);
    if (id !== undefined && this.ids.delete(item)) this.taken.delete(id);
    return id;
  }
}
