/** The values that a filter demands of leaves. They find entries by key, and spare the providers of state their work. */
import { perNode, type SchemaNode } from '../schema/node.js';
import { textOf, type Branch, type Entries, type Scalar } from '../tree/branch.js';
import { SortedEntries } from '../tree/sorted-entries.js';
import { compareKeys } from '../tree/order.js';

/** One end of the values that a leaf of whole numbers may have. */
export interface Bound {
  readonly leaf: SchemaNode;
  readonly end: 'least' | 'most';
}

/** The canonical text of each leaf, and the number at each bound. */
export type Pins = ReadonlyMap<SchemaNode | Bound, string>;

/** The same objects at every call, so that they can be keys. */
export const boundsOf = perNode((leaf): Record<Bound['end'], Bound> => ({
  least: { leaf, end: 'least' },
  most: { leaf, end: 'most' },
}));

export const isBound = (pinned: SchemaNode | Bound): pinned is Bound => 'end' in pinned;
export const leafOf = (pinned: SchemaNode | Bound): SchemaNode => (isBound(pinned) ? pinned.leaf : pinned);

export const NO_PINS: Pins = new Map();

export function joinPins(a: Pins, b: Pins): Pins {
  if (a.size === 0 || b.size === 0) return a.size === 0 ? b : a;
  return new Map([...a, ...b]);
}

/** What both demand. */
export function sharedPins(a: Pins, b: Pins): Pins {
  return a === b ? a : new Map([...a].filter(([leaf, text]) => b.get(leaf) === text));
}

/** The entries that have the pinned keys. A search finds them if those are all of the keys, or the first ones. */
export function entriesWith(list: SchemaNode, entries: Entries, pins: Pins): Branch[] {
  const keys = list.keys.map((key) => pins.get(key));
  const free = keys.indexOf(undefined);
  if (free < 0) {
    const entry = entries.find(keys as string[]);
    return entry ? [entry] : [];
  }
  const fits = (entry: Branch): boolean =>
    keys.every((key, at) => key === undefined || key === textOf(entry.values[at] as Scalar));
  if (!(entries instanceof SortedEntries)) return [...entries].filter(fits);
  const order = (entry: Branch | undefined): number => compareKeys(entry!.values, keys, free);
  const around = entries.chunks.filter((chunk) => order(chunk.at(-1)) >= 0 && order(chunk[0]) <= 0);
  return around.flatMap((chunk) => chunk.filter(fits));
}
