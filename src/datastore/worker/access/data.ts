/** Access to the data of a whole tree: what a write needs (RFC 8341 §3.2.5), and what a copy leaves out (§3.2.6). */
import { Pace, type Steps } from '../../../common/steps.js';
import {
  Branch,
  differences,
  entriesOf,
  isStructural,
  itemSequence,
  itemsFor,
  movedEntries,
  pathText,
  route,
  RpcError,
  textOf,
  View,
  type Access,
  type DataNode,
  type Difference,
  type Entries,
  type Items,
  type Keys,
  type Rights,
  type Scalar,
  type SchemaNode,
  type Value,
} from '../../../yang/index.js';
import type { EditNode } from '../edit/edit.js';

interface Place {
  readonly node: SchemaNode;
  readonly keys: Keys;
}

/** The refusal of the first change that the user may not make. It names no instance that the user cannot read. */
export function* refusalOfWrite(
  user: string,
  rights: Rights,
  before: Branch,
  after: Branch,
): Steps<RpcError | undefined> {
  const pace = new Pace();
  for (const difference of differences(before, after)) {
    if (isDisplaced(difference, after)) continue;
    const access: Access = difference.kind === 'move' ? 'update' : difference.kind;
    for (const place of placesOf(difference)) {
      if (pace.isDue()) yield;
      if (rights.permits(access, place.node, place)) continue;
      // A new node is named if its entry is readable. That need not be the user's own: the candidate is shared.
      const named = access === 'create' ? place.node.lists.at(-1) : place.node;
      const shown = rights.reaches(named, place.keys) ? place : { ...difference, keys: [] };
      return denial(user, access, shown);
    }
  }
  return undefined;
}

/**
 * What does not change needs no right, so an `<ok/>` would confirm a guess at a hidden value. Stating one therefore
 * counts as an update, and is refused in the same words whether it is right or wrong.
 */
export function* refusalOfGuess(
  user: string,
  rights: Rights,
  before: Branch,
  stated: EditNode,
): Steps<RpcError | undefined> {
  const pace = new Pace();
  for (const place of restatedLeaves(before, stated, [])) {
    if (pace.isDue()) yield;
    const { node, keys } = place;
    if (!rights.reaches(node, keys) && !rights.permits('update', node, place)) return denial(user, 'update', place);
  }
  return undefined;
}

function denial(user: string, access: Access, { node, keys }: Place): RpcError {
  const message = `the user ${user} may not ${access} this node; see the rules in /nacm`;
  return new RpcError({ tag: 'access-denied', path: pathText(node, keys), message });
}

/** The leaves that have a value, and that the payload gives one. */
function* restatedLeaves(branch: Branch, edit: EditNode, keys: Keys): Generator<Place> {
  for (const child of edit.children) {
    const { schema: node, operation } = child;
    if (child.dropped || child.deletes || node.isKey || branch.get(node) === undefined) continue;
    if (node.kind === 'container') yield* restatedLeaves(branch.container(node)!, child, keys);
    else if (node.kind === 'list') {
      const entry = branch.entries(node)!.find(child.keys as Scalar[]);
      if (entry) yield* restatedLeaves(entry, child, [...keys, ...entry.keys]);
    } else if (node.kind !== 'leaf-list' && operation !== 'none') yield { node, keys };
  }
}

/** Data that another case of a choice has replaced goes as a side effect, which needs no right. */
function isDisplaced({ kind, node, keys }: Difference, after: Branch): boolean {
  if (kind !== 'delete') return false;
  let branch: Branch | undefined = after;
  let used = 0;
  for (const step of route(node)) {
    if (!branch) return false;
    const parent: Branch = branch;
    const isRival = (member: SchemaNode, own: SchemaNode['cases'][number]): boolean =>
      parent.get(member) !== undefined && !member.cases.includes(own);
    if (step.cases.some((own) => own.choice.members.some((member) => isRival(member, own)))) return true;
    if (step === node) break;
    branch =
      step.kind === 'list'
        ? parent.entries(step)?.find(keys.slice(used, (used += step.keys.length)))
        : parent.container(step);
  }
  return false;
}

function* placesOf({ kind, node, keys, before, after }: Difference): Generator<Place> {
  if (kind === 'move') return yield* movedPlaces(node, keys, before!, after!);
  yield { node, keys };
  const value = after ?? before;
  if (value instanceof Branch) yield* placesIn(value, keys);
}

function* placesIn(branch: Branch, keys: Keys): Generator<Place> {
  for (const node of branch.schema.children) {
    const value = branch.get(node);
    if (value === undefined) continue;
    if (node.kind === 'list') {
      for (const entry of value as Entries) {
        const place = { node, keys: [...keys, ...entry.keys] };
        yield place;
        yield* placesIn(entry, place.keys);
      }
    } else if (node.kind === 'leaf-list') {
      for (const item of value as Items) yield { node, keys: [...keys, textOf(item)] };
    } else {
      if (!isStructural(node)) yield { node, keys };
      if (value instanceof Branch) yield* placesIn(value, keys);
    }
  }
}

/** The fewest entries or items whose moves explain the new order. */
function movedPlaces(node: SchemaNode, keys: Keys, before: Value, after: Value): Place[] {
  const moved =
    node.kind === 'list'
      ? movedEntries(before as Entries, after as Entries).map((entry) => entry.keys)
      : itemSequence(after as Items)
          .movedSince(itemSequence(before as Items))
          .map((item) => [textOf(item)]);
  return moved.map((own) => ({ node, keys: [...keys, ...own] }));
}

export function readablePart(rights: Rights, tree: Branch): Steps<Branch> {
  return copyOf(new View(tree, 'explicit', rights).root, new Pace());
}

/** What is all readable stays the same object, so that a comparison skips it. */
function* copyOf(node: DataNode, pace: Pace): Steps<Branch> {
  const { branch, schema } = node;
  const values: (Value | undefined)[] = [];
  for (const child of schema.children) {
    const kept: (Value | undefined)[] = [];
    for (const each of node.children(child)) {
      kept.push(each.isInner ? yield* copyOf(each, pace) : each.value);
      if (pace.isDue()) yield;
    }
    values.push(valueOf(branch, child, kept));
  }
  return values.every((value, at) => value === branch.values[at]) ? branch : new Branch(schema, values, branch.active);
}

function valueOf(branch: Branch, child: SchemaNode, kept: readonly (Value | undefined)[]): Value | undefined {
  if (kept.length === 0) return undefined;
  if (child.kind !== 'list' && child.kind !== 'leaf-list') {
    return isStructural(child) && (kept[0] as Branch).isEmpty ? undefined : kept[0];
  }
  const all = [...(branch.get(child) as Iterable<unknown>)];
  if (all.length === kept.length && all.every((item, at) => item === kept[at])) return branch.get(child);
  return child.kind === 'list' ? entriesOf(child, kept as Branch[]) : itemsFor(child, kept as Scalar[]);
}
