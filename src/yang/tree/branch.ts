/**
 * The data tree. It never changes: an edit makes new branches along its paths and shares all the rest. So a datastore
 * is one pointer, a reader has a snapshot, undoing is forgetting, and a comparison skips whatever two trees share.
 */
import { textOf, type Scalar } from '../../libyang-wasm/values.js';
import { holdsNumbers, type SchemaNode } from '../schema/node.js';
import { Sequence } from './sequence.js';

export { EMPTY, textOf, type Scalar } from '../../libyang-wasm/values.js';

/**
 * By the kind of the schema node: a leaf has a Scalar, anydata its XML as a string, a leaf-list Items, a container a
 * Branch, and a list Entries. Empty Items, Entries and containers without presence are not kept.
 */
export type Value = Scalar | Items | Branch | Entries;

/** See items.ts. */
export type Items = readonly Scalar[] | Sequence<Scalar>;

export const arrayOf = (items: Items): readonly Scalar[] => (items instanceof Sequence ? [...items] : items);

export interface Entries extends Iterable<Branch> {
  readonly size: number;
  /** Takes all the keys, as values or as their canonical text. */
  find(keys: readonly Scalar[]): Branch | undefined;
}

/** An entry before and after. One side is undefined if it was created or deleted. */
export type EntryChange = readonly [before: Branch | undefined, after: Branch | undefined];

/** The value whose canonical text this is. */
export function scalarOf(leaf: SchemaNode, text: string): Scalar {
  if (leaf.type === 'boolean') return text === 'true';
  return holdsNumbers(leaf) ? Number(text) : text;
}

const NO_NODES: readonly SchemaNode[] = [];

/** The root, a container, a list entry, or the input of an operation. */
export class Branch {
  constructor(
    readonly schema: SchemaNode,
    /** What was set, by the `index` of each child. Defaults are not here: see defaults.ts. */
    readonly values: readonly (Value | undefined)[] = [],
    /**
     * The nodes with a `when` that exist here without being set, as validation found: defaults and containers without
     * presence, among the children and within such containers.
     */
    readonly active: readonly SchemaNode[] = NO_NODES,
  ) {}

  get(child: SchemaNode): Value | undefined {
    return this.values[child.index];
  }

  container(child: SchemaNode): Branch | undefined {
    return this.values[child.index] as Branch | undefined;
  }

  entries(child: SchemaNode): Entries | undefined {
    return this.values[child.index] as Entries | undefined;
  }

  items(child: SchemaNode): Items | undefined {
    return this.values[child.index] as Items | undefined;
  }

  /** The values of a leaf or a leaf-list. */
  scalars(child: SchemaNode): readonly Scalar[] {
    const value = this.values[child.index];
    if (value === undefined) return [];
    return child.kind === 'leaf-list' ? arrayOf(value as Items) : [value as Scalar];
  }

  /** The canonical text of its own keys. */
  get keys(): string[] {
    return this.schema.keys.map((key) => textOf(this.values[key.index] as Scalar));
  }

  /** The same, after the keys of the lists above it. It is several times as fast as joining two arrays. */
  keysAfter(above: readonly string[]): string[] {
    const { keys } = this.schema;
    const all = new Array<string>(above.length + keys.length);
    for (let at = 0; at < above.length; at++) all[at] = above[at]!;
    for (let at = 0; at < keys.length; at++) all[above.length + at] = textOf(this.values[keys[at]!.index] as Scalar);
    return all;
  }

  get isEmpty(): boolean {
    return this.values.every((value) => value === undefined);
  }
}

export function sameItems<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
