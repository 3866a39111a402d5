import { bitsOf, parsePrefix } from '../../common/address.js';
import type { SidBinding } from '../../sr/sids/binding.js';

/**
 * Finds the ranges that may hold a prefix. A range is filed under the one or two aligned blocks that it touches, of
 * the smallest power of two that is no smaller than itself.
 */
export class RangeIndex {
  private readonly blocks = new Map<string, Set<SidBinding>>();
  /** The sizes of the blocks that have been used, as exponents. */
  private readonly shifts = new Set<number>();

  add(range: SidBinding): void {
    this.shifts.add(shiftOf(range));
    for (const block of blocksOf(range)) this.blocks.set(block, (this.blocks.get(block) ?? new Set()).add(range));
  }

  delete(range: SidBinding): void {
    for (const block of blocksOf(range)) {
      const ranges = this.blocks.get(block);
      if (ranges?.delete(range) && ranges.size === 0) this.blocks.delete(block);
    }
  }

  near(prefix: string): SidBinding[] {
    return [...this.shifts].flatMap((shift) => [...(this.blocks.get(blockOf(prefix, 0, shift)) ?? [])]);
  }
}

const shiftOf = ({ count }: SidBinding): number => 32 - Math.clz32(count - 1);

const blocksOf = (range: SidBinding): string[] =>
  [0, range.count - 1].map((offset) => blockOf(range.target, offset, shiftOf(range)));

function blockOf(prefix: string, offset: number, shift: number): string {
  const { family, length, address } = parsePrefix(prefix);
  const position = (address >> BigInt(bitsOf(family) - length)) + BigInt(offset);
  return `${family} ${length} ${shift} ${position >> BigInt(shift)}`;
}
