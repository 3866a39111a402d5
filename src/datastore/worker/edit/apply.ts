/** Applies an edit to a tree, by RFC 6241 §7.2 and the NETCONF rules of RFC 7950 §7. A faulty node changes nothing. */
import { Pace, type Steps } from '../../../common/steps.js';
import {
  arrayOf,
  Branch,
  compareScalars,
  entriesFrom,
  entriesOf,
  entryId,
  itemSequence,
  itemsFor,
  perNode,
  sameItems,
  sequenceOf,
  share,
  textOf,
  unlessEmpty,
  withChanges,
  withValues,
  type Entries,
  type EntryChange,
  type Items,
  type Scalar,
  type SchemaNode,
  type SequenceDraft,
} from '../../../yang/index.js';
import type { EditNode, Faults } from './edit.js';
import { admits, canPlace, chooseCases, isDuplicate, isWithinNew, leafValue } from './rules.js';

const MOST_PENDING = 1024;

const hasOpenKey = perNode((list) => list.keys.some(({ openUnion }) => openUnion));
const blank = (node: SchemaNode): Branch => new Branch(node);

/** Each root works on the result of the one before. */
export function* applyEdits(tree: Branch, roots: readonly EditNode[], faults: Faults): Steps<Branch> {
  const pace = new Pace();
  const applier = new Applier(faults, pace);
  for (const root of roots) {
    if (root.operation !== 'replace') tree = yield* applier.children(tree, undefined, root);
    else tree = yield* share(tree, yield* applier.children(blank(tree.schema), tree, root), pace);
    if (pace.isDue()) yield;
  }
  return tree;
}

/** What a node states, where there was nothing. */
export function contentOf(edit: EditNode, faults: Faults): Steps<Branch> {
  return new Applier(faults, new Pace()).children(blank(edit.schema), undefined, edit);
}

/**
 * Inside a node that is replaced, the content is built from nothing. `replaced` is then what was there before, which
 * `create` and `delete` still go by.
 */
class Applier {
  constructor(
    private readonly faults: Faults,
    private readonly pace: Pace,
  ) {}

  *children(current: Branch, replaced: Branch | undefined, edit: EditNode): Steps<Branch> {
    const values = current.schema.children.map((child) => current.get(child));
    let collections: Map<SchemaNode, EditNode[]> | undefined;
    let hasCases = false;
    for (const child of edit.children) {
      const { schema } = child;
      if (child.dropped) continue;
      hasCases ||= schema.cases.length > 0;
      if (schema.kind === 'container') {
        values[schema.index] = yield* this.branch(
          values[schema.index] as Branch | undefined,
          replaced?.container(schema),
          child,
        );
      } else if (schema.kind === 'leaf' || schema.kind === 'anydata') {
        values[schema.index] = leafValue(
          this.faults,
          values[schema.index] as Scalar | undefined,
          replaced?.get(schema),
          child,
          current,
        );
      } else if (schema.kind === 'list' || schema.kind === 'leaf-list') {
        collections ??= new Map();
        if (!collections.get(schema)?.push(child)) collections.set(schema, [child]);
      }
    }
    for (const [schema, edits] of collections ?? []) {
      values[schema.index] =
        schema.kind === 'list'
          ? yield* this.list(schema, current.entries(schema), replaced?.entries(schema), edits)
          : yield* this.leafList(schema, current.items(schema), replaced?.items(schema), edits);
    }
    if (hasCases) chooseCases(this.faults, current, values, edit);
    return withValues(current, values);
  }

  private *branch(
    current: Branch | undefined,
    replaced: Branch | undefined,
    edit: EditNode,
  ): Steps<Branch | undefined> {
    const { schema, operation } = edit;
    if (edit.leadsTo && !current) return void admits(this.faults, edit.leadsTo, false);
    const isRestated = isWithinNew(edit) && schema.kind === 'container';
    if (!isRestated && !admits(this.faults, edit, (current ?? replaced) !== undefined)) return current;
    if (edit.deletes) return undefined;
    if (edit.packed && !current) return edit.packed;
    if (edit.packed && operation === 'replace') return yield* share(current, edit.packed, this.pace);
    if (edit.packed) return yield* this.children(current!, replaced, edit.unpacked());
    if (operation !== 'replace' || isRestated)
      return unlessEmpty(yield* this.children(current ?? blank(schema), replaced, edit));
    return unlessEmpty(
      yield* share(current, yield* this.children(blank(schema), current ?? replaced, edit), this.pace),
    );
  }

  private *list(
    list: SchemaNode,
    current: Entries | undefined,
    replaced: Entries | undefined,
    edits: readonly EditNode[],
  ): Steps<Entries | undefined> {
    if (list.keys.length === 0) {
      const entries: Branch[] = [];
      for (const edit of edits) entries.push((yield* this.branch(undefined, undefined, edit))!);
      return entriesOf(list, entries);
    }
    const order = list.userOrdered ? sequenceOf(current).draft() : undefined;
    const changes = new Map<string, EntryChange>();
    // With the changes that have been taken out of the map, which would otherwise grow with the edit.
    let entries = current;
    for (const edit of edits) {
      if (this.pace.isDue()) yield;
      const keys = keysAmong(current ?? replaced, edit);
      const id = entryId(keys);
      const earlier = changes.get(id);
      const stored = earlier ? earlier[0] : entries?.find(keys);
      const before = earlier ? earlier[1] : stored;
      if (isDuplicate(this.faults, edit, before !== undefined) || !canPlace(this.faults, edit, order)) continue;
      const after = yield* this.branch(before, replaced?.find(keys), edit);
      if (edit.dropped) continue;
      changes.set(id, [stored, after]);
      if (order) place(order, id, after, edit);
      else if (changes.size === MOST_PENDING) entries = withPending(list, entries, changes);
    }
    return order ? entriesFrom(order.finish(), current) : withPending(list, entries, changes);
  }

  private *leafList(
    list: SchemaNode,
    current: Items | undefined,
    replaced: Items | undefined,
    edits: readonly EditNode[],
  ): Steps<Items | undefined> {
    if (!list.config) return edits.map((edit) => edit.value!);
    const [stored, earlier] = [itemSequence(current), itemSequence(replaced)];
    const items = stored.draft();
    for (const edit of edits) {
      if (this.pace.isDue()) yield;
      if (
        edit.orElse !== undefined &&
        !items.slot(textOf(edit.value!)) &&
        stored.get(textOf(edit.orElse)) === edit.orElse
      )
        edit.value = edit.orElse;
      const id = textOf(edit.value!);
      const exists = items.slot(id) !== undefined;
      if (edit.operation === 'none' || isDuplicate(this.faults, edit, exists) || !canPlace(this.faults, edit, items))
        continue;
      if (!admits(this.faults, edit, exists || earlier.slot(id) !== undefined)) continue;
      place(items, id, edit.deletes || edit.toDefault ? undefined : edit.value, edit);
    }
    const result = items.finish();
    if (result === stored) return current;
    if (list.userOrdered) return itemsFor(list, result);
    const sorted = [...result].sort(compareScalars);
    return sameItems(sorted, arrayOf(current ?? [])) ? current : itemsFor(list, sorted);
  }
}

/** Empties the map. */
function withPending(
  list: SchemaNode,
  entries: Entries | undefined,
  pending: Map<string, EntryChange>,
): Entries | undefined {
  const changes = [...pending.values()].filter(([before, after]) => before !== after);
  pending.clear();
  return withChanges(list, entries, changes);
}

/** A key that was kept as written takes its other reading if only that names an entry. */
function keysAmong(entries: Entries | undefined, edit: EditNode): Scalar[] {
  const keys = edit.keys as Scalar[];
  if (!entries || !hasOpenKey(edit.schema) || entries.find(keys)) return keys;
  const nodes = edit.schema.keys.map((key) => edit.children.find((child) => child.schema === key)!);
  const others = nodes.map(({ value, orElse }) => orElse ?? value!);
  const entry = entries.find(others);
  if (!entry || nodes.some(({ schema, orElse }) => orElse !== undefined && entry.get(schema) !== orElse)) return keys;
  nodes.forEach((node, at) => (node.value = others[at]));
  return others;
}

/** Without `insert`, a new entry or item goes last and an old one stays. Undefined deletes it. */
function place<Item>(order: SequenceDraft<Item>, id: string, item: Item | undefined, edit: EditNode): void {
  if (item === undefined) return order.delete(id);
  const { where, anchor } = edit.insertion ?? {};
  if (!where || edit.operation === 'none') return order.set(id, item);
  if (where === 'first') return order.set(id, item, null);
  const anchorId = anchor && entryId(anchor);
  order.set(id, item, where === 'after' ? anchorId : (order.previous(anchorId)?.id ?? null));
}
