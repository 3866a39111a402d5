/** What differs between two trees. The cost follows the difference, since what they share is skipped. */
import type { Keys } from '../names.js';
import { isStructural, type SchemaNode } from '../schema/node.js';
import { sameItems, textOf, type Branch, type Entries, type Items, type Scalar, type Value } from './branch.js';
import { changedEntries, isReordered } from './entries.js';
import { itemSequence } from './items.js';
import type { Sequence } from './sequence.js';

/** A topmost node that differs. Nothing below a created or deleted node is listed. */
export interface Difference {
  /** `move` is about a whole user-ordered list or leaf-list, whose order changed. */
  readonly kind: 'create' | 'delete' | 'update' | 'move';
  readonly node: SchemaNode;
  /** Those of the lists down to the node, its own included. A leaf-list item adds its value. */
  readonly keys: Keys;
  /** A Branch for a container or one list entry, and a Scalar for a leaf or one leaf-list item. */
  readonly before: Value | undefined;
  readonly after: Value | undefined;
}

/** A container without presence is never reported itself, but what is set in it is. */
export function* differences(
  before: Branch | undefined,
  after: Branch | undefined,
  keys: Keys = [],
): Generator<Difference> {
  if (before === after) return;
  for (const node of (before ?? after)!.schema.children) {
    const [old, value] = [before?.get(node), after?.get(node)];
    if (old === value) continue;
    if (node.kind === 'list') yield* listDifferences(node, before, after, keys);
    else if (node.kind === 'leaf-list')
      yield* itemDifferences(node, itemSequence(old as Items), itemSequence(value as Items), keys);
    else if (isStructural(node) || (node.presence && old && value))
      yield* differences(old as Branch, value as Branch, keys);
    else yield difference(node, keys, old, value);
  }
}

function difference(node: SchemaNode, keys: Keys, before: Value | undefined, after: Value | undefined): Difference {
  return {
    kind: before === undefined ? 'create' : after === undefined ? 'delete' : 'update',
    node,
    keys,
    before,
    after,
  };
}

function* listDifferences(
  node: SchemaNode,
  oldParent: Branch | undefined,
  parent: Branch | undefined,
  keys: Keys,
): Generator<Difference> {
  const [before, after] = [oldParent?.entries(node), parent?.entries(node)];
  for (const [old, entry] of changedEntries(before, after)) {
    const entryKeys = [...keys, ...(old ?? entry)!.keys];
    if (old && entry) yield* differences(old, entry, entryKeys);
    else yield difference(node, entryKeys, old, entry);
  }
  if (isReordered(before, after)) yield { kind: 'move', node, keys, before, after };
}

function* itemDifferences(
  node: SchemaNode,
  before: Sequence<Scalar>,
  after: Sequence<Scalar>,
  keys: Keys,
): Generator<Difference> {
  for (const [old, item] of after.changesSince(before)) {
    if (old !== undefined) yield difference(node, [...keys, textOf(old)], old, undefined);
    if (item !== undefined) yield difference(node, [...keys, textOf(item)], undefined, item);
  }
  if (after.movedSince(before).length > 0) yield { kind: 'move', node, keys, before, after };
}

/** Whether two instances differ other than in the nodes that `omit` names. `defaults` counts those in use, too. */
export function differsBesides(
  before: Branch | undefined,
  after: Branch | undefined,
  omit: (node: SchemaNode) => boolean,
  defaults = false,
): boolean {
  if (before === after) return false;
  if ((!before || !after) && !isStructural((before ?? after)!.schema)) return true;
  if (defaults && !sameItems(before?.active ?? [], after?.active ?? [])) return true;
  return (before ?? after)!.schema.children.some((node) => {
    const [old, value] = [before?.get(node), after?.get(node)];
    if (old === value) return false;
    // Another case has other defaults.
    if (defaults && node.cases.length > 0 && (old === undefined || value === undefined)) return true;
    if (omit(node)) return false;
    if (node.kind === 'container') return differsBesides(old as Branch, value as Branch, omit, defaults);
    if (node.kind !== 'list') return true;
    const lists = [old as Entries | undefined, value as Entries | undefined] as const;
    return (
      isReordered(...lists) || changedEntries(...lists).some(([was, is]) => differsBesides(was, is, omit, defaults))
    );
  });
}
