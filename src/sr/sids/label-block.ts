import { FIRST_UNRESERVED_LABEL, label, LAST_LABEL, sidIndex, type Label, type SidIndex } from '../../common/units.js';

export interface LabelRange {
  readonly first: Label;
  readonly size: number;
}

/** An SRGB or an SRLB. The order of the ranges matters. */
export type LabelBlock = readonly LabelRange[];

export const labelRange = (first: number, last: number): LabelRange => ({
  first: label(first),
  size: last - first + 1,
});
export const lastLabel = (range: LabelRange): Label => label(range.first + range.size - 1);
export const sizeOf = (block: LabelBlock): number => block.reduce((sum, range) => sum + range.size, 0);
export const formatRange = (range: LabelRange): string => `${range.first}-${lastLabel(range)}`;
export const formatBlock = (block: LabelBlock): string => block.map(formatRange).join(', ');
export const sameBlock = (a: LabelBlock, b: LabelBlock): boolean => formatBlock(a) === formatBlock(b);
export const overlap = (a: LabelRange, b: LabelRange): boolean => a.first <= lastLabel(b) && b.first <= lastLabel(a);

/** RFC 8660 §2.4: an index counts through the ranges in their given order. */
export function labelAt(block: LabelBlock, index: SidIndex): Label | undefined {
  let rest: number = index;
  for (const { first, size } of block) {
    if (rest < size) return label(first + rest);
    rest -= size;
  }
  return undefined;
}

export function indexOf(block: LabelBlock, value: Label): SidIndex | undefined {
  let before = 0;
  for (const { first, size } of block) {
    if (value >= first && value < first + size) return sidIndex(before + value - first);
    before += size;
  }
  return undefined;
}

/** RFC 8660 §2.3: why a range cannot be part of a block, if it cannot. */
export function rangeFault(range: LabelRange): string | undefined {
  if (range.size < 1) return 'has its bounds reversed; the lower bound comes first';
  if (range.first < FIRST_UNRESERVED_LABEL || lastLabel(range) > LAST_LABEL) {
    return `is outside the usable labels, ${FIRST_UNRESERVED_LABEL}-${LAST_LABEL}`;
  }
  return undefined;
}

/** The ranges of a block that overlap another of its ranges. */
export function overlappingRanges(block: LabelBlock): LabelRange[] {
  return block.filter((range, at) => block.some((other, otherAt) => at !== otherAt && overlap(range, other)));
}
