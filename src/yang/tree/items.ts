/** The items of one leaf-list: a Sequence where the user orders configuration, and else an array, as defaults are too. */
import type { SchemaNode } from '../schema/node.js';
import { textOf, type Items, type Scalar } from './branch.js';
import { Sequence } from './sequence.js';

export const isSequenced = (node: SchemaNode): boolean => node.userOrdered && node.config;

export const countOf = (items: Items): number => (items instanceof Sequence ? items.size : items.length);

/** By their canonical text. */
export function itemSequence(items: Items | undefined): Sequence<Scalar> {
  return items instanceof Sequence ? items : Sequence.of(items ?? [], textOf);
}

/** In the form that the tree holds. */
export function itemsFor(leafList: SchemaNode, items: Items): Items | undefined {
  if (countOf(items) === 0) return undefined;
  return isSequenced(leafList) ? itemSequence(items) : items instanceof Sequence ? [...items] : items;
}

/** Equal to `fresh`, and sharing all it can with `old`. */
export function shareItems(old: Sequence<Scalar>, fresh: Sequence<Scalar>): Sequence<Scalar> {
  const draft = old.draft();
  for (const [before, after, previous] of fresh.stepsSince(old)) {
    if (after === undefined) draft.delete(textOf(before!));
    else draft.set(textOf(after), after, previous === undefined || previous === null ? previous : textOf(previous));
  }
  return draft.finish();
}
