/** Finds the address ranges of an area at a cost that does not grow with their number. */
import { formatPrefix, parsePrefix } from '../../../common/address.js';
import { addressOf, lengthOf } from '../../../common/prefix.js';
import type { AddressRange, AreaConfig } from '../config.js';

interface RangeIndex {
  readonly byPrefix: ReadonlyMap<string, AddressRange>;
  /** The longest first. */
  readonly lengths: readonly number[];
}

const INDEXES = new WeakMap<readonly AddressRange[], RangeIndex>();
const NO_RANGES: readonly AddressRange[] = [];

function indexOf({ ranges = NO_RANGES }: AreaConfig): RangeIndex {
  const known = INDEXES.get(ranges);
  if (known) return known;
  const lengths = [...new Set(ranges.map(({ prefix }) => lengthOf(prefix)))].sort((a, b) => b - a);
  const index = { byPrefix: new Map(ranges.map((range) => [range.prefix, range])), lengths };
  INDEXES.set(ranges, index);
  return index;
}

export const rangeAt = (area: AreaConfig, prefix: string): AddressRange | undefined =>
  indexOf(area).byPrefix.get(prefix);

/** The most specific one that a network lies in. */
export function rangeOver(area: AreaConfig, prefix: string): AddressRange | undefined {
  for (const length of indexOf(area).lengths) {
    if (length > lengthOf(prefix)) continue;
    const range = rangeAt(area, formatPrefix(parsePrefix(`${addressOf(prefix)}/${length}`)));
    if (range) return range;
  }
  return undefined;
}
