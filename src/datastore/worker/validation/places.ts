/** List entries by where they stand in a tree. */
import {
  isStructural,
  perNode,
  route,
  type Branch,
  type Entries,
  type Scalar,
  type SchemaNode,
} from '../../../yang/index.js';

/** The root, or a list entry. Its body is all that is below it but not in a further list. */
export interface Place {
  readonly branch: Branch;
  readonly parent: Place | undefined;
}

export const depthOf = (place: Place): number => place.branch.schema.lists.length;

export function placeAbove(place: Place, depth: number): Place {
  return depthOf(place) > depth ? placeAbove(place.parent!, depth) : place;
}

/** The containers between a node and the list or root above it. */
const containersAbove = perNode((node) => route(node.parent!, node.parent!.lists.at(-1)));

export const topOf = perNode((node) => route(node)[0]!);

/** The parent of a node of the body, if it is set. */
function holderOf(body: Branch, node: SchemaNode): Branch | undefined {
  let holder: Branch | undefined = body;
  for (const container of containersAbove(node)) holder = holder?.container(container);
  return holder;
}

export function entriesIn(body: Branch, list: SchemaNode): Entries | undefined {
  return holderOf(body, list)?.entries(list);
}

export function isSetIn(body: Branch, node: SchemaNode): boolean {
  return holderOf(body, node)?.get(node) !== undefined;
}

/** Those that are set, or else the defaults, whether or not they are in use. */
export function scalarsIn(body: Branch, leaf: SchemaNode): readonly Scalar[] {
  const values = holderOf(body, leaf)?.scalars(leaf);
  return values?.length ? values : leaf.defaults;
}

/** False if a presence container above the node is missing. */
export function hasParentIn(body: Branch, node: SchemaNode): boolean {
  let holder: Branch | undefined = body;
  for (const container of containersAbove(node)) {
    holder = holder?.container(container);
    if (!holder && !isStructural(container)) return false;
  }
  return true;
}

/** Visits the entries of the last of `lists` below a place. `lists` start at the root. */
export function eachPlace(from: Place, lists: readonly SchemaNode[], visit: (place: Place) => void): void {
  const list = lists[depthOf(from)];
  if (!list) return visit(from);
  for (const branch of entriesIn(from.branch, list) ?? []) eachPlace({ branch, parent: from }, lists, visit);
}
