import type { IsisAdvertisement } from './advertisement.js';

export const MOST_FRAGMENTS = 256;

/**
 * Spreads TLVs over the fragments of our LSP. A TLV stays in its fragment for as long as it fits: one that moved would
 * be missing, or there twice, at routers that have received only one of the two fragments.
 */
export class Fragments {
  /** How many TLVs found no room the last time. */
  leftOut = 0;
  private places = new Map<string, number>();

  /** The TLVs of each fragment that is in use, by its number. */
  pack({ head, items }: IsisAdvertisement, room: number): Map<number, Buffer> {
    const free = Array.from({ length: MOST_FRAGMENTS }, (_, at) => (at === 0 ? room - head.length : room));
    const places = new Map<string, number>();
    const place = (key: string, item: Buffer, at = -1): boolean => {
      if (at < 0 || free[at]! < item.length) return false;
      free[at]! -= item.length;
      places.set(key, at);
      return true;
    };
    const firstFit = (item: Buffer): number => free.findIndex((left) => left >= item.length);
    const homeless = [...items].filter(([key, item]) => !place(key, item, this.places.get(key)));
    this.leftOut = homeless.filter(([key, item]) => !place(key, item, firstFit(item))).length;
    this.places = places;

    const fragments = free.map((_, at) => (at === 0 ? [head] : []));
    for (const [key, item] of items) fragments[places.get(key) ?? -1]?.push(item);
    return new Map(fragments.flatMap((tlvs, at) => (tlvs.length > 0 ? [[at, Buffer.concat(tlvs)] as const] : [])));
  }
}
