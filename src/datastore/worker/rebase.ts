/** Carries a set of changes over to another tree. The cost follows the changes. */
import { each, Pace, type Steps } from '../../common/steps.js';
import {
  Branch,
  changedEntries,
  compareScalars,
  differences,
  entrySteps,
  itemSequence,
  itemsFor,
  rivalsOf,
  textOf,
  unlessEmpty,
  withManyChanges,
  withValues,
  type Difference,
  type Entries,
  type EntryChange,
  type Items,
  type Scalar,
  type SchemaNode,
  type Sequence,
  type Value,
} from '../../yang/index.js';

/** `onto` with what was done to `base` to make `changed`. Where both changed a node, `changed` wins. */
export function* rebase(base: Branch, changed: Branch, onto: Branch, pace = new Pace()): Steps<Branch> {
  const { children } = base.schema;
  const values = children.map((node) => onto.get(node));
  for (const node of children) {
    const [old, value] = [base.get(node), changed.get(node)];
    if (old !== value) values[node.index] = yield* rebaseValue(node, old, value, onto.get(node), pace);
  }
  for (const node of children) {
    const isWritten = node.cases.length > 0 && values[node.index] !== undefined && changed.get(node) !== base.get(node);
    if (isWritten) for (const rival of rivalsOf(node)) values[rival.index] = undefined;
  }
  return withValues(onto, values);
}

/**
 * Like `rebase`, but undefined if the result would have more or less than those changes: an entry or an order that only
 * `base` has, or what `onto` has of an entry that was made anew.
 */
export function* rebaseAlone(base: Branch, changed: Branch, onto: Branch): Steps<Branch | undefined> {
  const placeOf = ({ node, keys }: Pick<Difference, 'node' | 'keys'>): string => JSON.stringify([node.id, keys]);
  const own = new Map<string, Difference['kind']>();
  yield* each(differences(base, changed), (difference) => own.set(placeOf(difference), difference.kind));
  const pace = new Pace();
  for (const { kind, node, keys, before } of differences(onto, base)) {
    if (pace.isDue()) yield;
    if (!node.userOrdered && !(before instanceof Branch)) continue;
    // A move gives the whole list an order, which fits only the entries and the order of `base`.
    const list = kind === 'move' ? keys : keys.slice(0, -(node.keys.length || 1));
    if (own.get(placeOf({ node, keys: list })) === 'move' || own.get(placeOf({ node, keys })) === 'create')
      return undefined;
  }
  const result = yield* rebase(base, changed, onto, pace);
  for (const difference of differences(onto, result)) {
    if (!own.has(placeOf(difference))) return undefined;
    if (pace.isDue()) yield;
  }
  return result;
}

function* rebaseValue(
  node: SchemaNode,
  base: Value | undefined,
  changed: Value | undefined,
  onto: Value | undefined,
  pace: Pace,
): Steps<Value | undefined> {
  if (onto === base) return changed;
  if (node.kind === 'container')
    return yield* rebaseBranch(node, base as Branch, changed as Branch, onto as Branch, pace);
  if (node.kind === 'list') return yield* rebaseList(node, base as Entries, changed as Entries, onto as Entries, pace);
  if (node.kind !== 'leaf-list') return changed;
  const items = rebaseItems(itemSequence(base as Items), itemSequence(changed as Items), itemSequence(onto as Items));
  return itemsFor(node, node.userOrdered ? items : [...items].sort(compareScalars));
}

function* rebaseBranch(
  node: SchemaNode,
  base: Branch | undefined,
  changed: Branch | undefined,
  onto: Branch | undefined,
  pace: Pace,
): Steps<Branch | undefined> {
  const blank = new Branch(node);
  if (node.kind === 'container' && !node.presence)
    return unlessEmpty(yield* rebase(base ?? blank, changed ?? blank, onto ?? blank, pace));
  if (changed && onto) return yield* rebase(base ?? blank, changed, onto, pace);
  // A change inside something that has since been deleted brings it back whole.
  return changed && (!base || differences(base, changed).next().done === false) ? changed : undefined;
}

function* rebaseList(
  list: SchemaNode,
  base: Entries | undefined,
  changed: Entries | undefined,
  onto: Entries | undefined,
  pace: Pace,
): Steps<Entries | undefined> {
  const changes: EntryChange[] = [];
  for (const [before, after] of changedEntries(base, changed)) {
    const current = onto?.find((before ?? after)!.keys);
    const rebased = yield* rebaseBranch(list, before, after, current, pace);
    if (rebased !== current) changes.push([current, rebased]);
    if (pace.isDue()) yield;
  }
  const entries = yield* withManyChanges(list, onto, changes);
  if (!list.userOrdered || !entries || !entrySteps(base, changed).some(([, , previous]) => previous)) return entries;
  // The change did more than add at the end and delete, so the order is its own.
  return yield* withManyChanges(list, changed, changedEntries(changed, entries));
}

/** If the change only added at the end and deleted, the order is that of `onto`. Otherwise it is its own. */
function rebaseItems(base: Sequence<Scalar>, changed: Sequence<Scalar>, onto: Sequence<Scalar>): Sequence<Scalar> {
  const withChangesOf = (
    items: Sequence<Scalar>,
    before: Sequence<Scalar>,
    after: Sequence<Scalar>,
  ): Sequence<Scalar> => {
    const draft = items.draft();
    for (const [old, item] of after.changesSince(before)) {
      if (item === undefined) draft.delete(textOf(old!));
      else draft.set(textOf(item), item);
    }
    return draft.finish();
  };
  const items = withChangesOf(onto, base, changed);
  const isPlaced = changed.stepsSince(base).some(([, , previous]) => previous !== undefined);
  return isPlaced ? withChangesOf(changed, changed, items) : items;
}
