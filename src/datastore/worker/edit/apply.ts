/** Applies an edit to a tree, by RFC 6241 §7.2 and the NETCONF rules of RFC 7950 §7. A faulty node changes nothing. */
import {
  arrayOf,
  Branch,
  compareScalars,
  entriesFrom,
  entriesOf,
  entryId,
  isStructural,
  itemSequence,
  itemsFor,
  perNode,
  rivalsOf,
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
  type Value,
} from '../../../yang/index.js';
import { badElement, quoted, type EditNode, type Faults } from './edit.js';

const rivals = perNode(rivalsOf);
const hasOpenKey = perNode((list) => list.keys.some(({ openUnion }) => openUnion));
const blank = (node: SchemaNode): Branch => new Branch(node);

export function applyEdit(tree: Branch, root: EditNode, faults: Faults): Branch {
  const applier = new Applier(faults);
  if (root.operation !== 'replace') return applier.children(tree, undefined, root);
  return share(tree, applier.children(blank(tree.schema), tree, root));
}

/**
 * Inside a node that is replaced, the content is built from nothing. `replaced` is then what was there before, which
 * `create` and `delete` still go by.
 */
class Applier {
  constructor(private readonly faults: Faults) {}

  children(current: Branch, replaced: Branch | undefined, edit: EditNode): Branch {
    const values = current.schema.children.map((child) => current.get(child));
    let collections: Map<SchemaNode, EditNode[]> | undefined;
    let hasCases = false;
    for (const child of edit.children) {
      const { schema } = child;
      if (child.dropped) continue;
      hasCases ||= schema.cases.length > 0;
      if (schema.kind === 'container') {
        values[schema.index] = this.branch(
          values[schema.index] as Branch | undefined,
          replaced?.container(schema),
          child,
        );
      } else if (schema.kind === 'leaf' || schema.kind === 'anydata') {
        values[schema.index] = this.leaf(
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
          ? this.list(schema, current.entries(schema), replaced?.entries(schema), edits)
          : this.leafList(schema, current.items(schema), replaced?.items(schema), edits);
    }
    if (hasCases) this.chooseCases(current, values, edit);
    return withValues(current, values);
  }

  /** Whether the operation suits a node that exists or does not. */
  private admits(edit: EditNode, exists: boolean): boolean {
    const { operation, schema } = edit;
    if (operation === 'create' && exists) {
      this.faults.drop(edit, {
        tag: 'data-exists',
        message: `This ${schema.name} exists already; merge or replace it instead`,
      });
    } else if (operation === 'delete' && !exists) {
      this.faults.drop(edit, { tag: 'data-missing', message: `There is no such ${schema.name} to delete` });
    } else if (operation === 'none' && !exists && !schema.type && !isStructural(schema)) {
      this.faults.drop(edit, {
        tag: 'data-missing',
        message: `There is no such ${schema.name}, and default-operation none creates nothing`,
      });
    }
    return !edit.dropped;
  }

  private branch(current: Branch | undefined, replaced: Branch | undefined, edit: EditNode): Branch | undefined {
    const { schema, operation } = edit;
    if (edit.leadsTo && !current) return void this.admits(edit.leadsTo, false);
    const isRestated = isWithinNew(edit) && schema.kind === 'container';
    if (!isRestated && !this.admits(edit, (current ?? replaced) !== undefined)) return current;
    if (edit.deletes) return undefined;
    if (operation !== 'replace' || isRestated)
      return unlessEmpty(this.children(current ?? blank(schema), replaced, edit));
    return unlessEmpty(share(current, this.children(blank(schema), current ?? replaced, edit)));
  }

  private leaf(
    current: Scalar | undefined,
    replaced: Value | undefined,
    edit: EditNode,
    parent: Branch,
  ): Scalar | undefined {
    const { schema, value } = edit;
    if (edit.operation === 'none' && !schema.isKey) return current;
    // XML does not say which member of a union is meant, so 9 names the entry "9".
    if (schema.isKey && current !== undefined && textOf(current) === textOf(value!)) return current;
    const isRepeated =
      current !== undefined && current !== value && (schema.isKey || (!edit.deletes && isSetTwice(edit, parent)));
    if (isRepeated) {
      const message = `${schema.name} is given twice, as ${quoted(textOf(current))} and as ${quoted(textOf(value!))}`;
      this.faults.drop(edit, { tag: 'bad-element', info: badElement(schema.name), message });
      return current;
    }
    if (schema.isKey) return value;
    if (!this.admits(edit, (current ?? replaced) !== undefined)) return current;
    return edit.deletes || edit.toDefault ? undefined : value;
  }

  private list(
    list: SchemaNode,
    current: Entries | undefined,
    replaced: Entries | undefined,
    edits: readonly EditNode[],
  ): Entries | undefined {
    if (list.keys.length === 0)
      return entriesOf(
        list,
        edits.map((edit) => this.branch(undefined, undefined, edit)!),
      );
    const changes = new Map<string, EntryChange>();
    const order = list.userOrdered ? sequenceOf(current).draft() : undefined;
    for (const edit of edits) {
      const keys = keysAmong(current ?? replaced, edit);
      const id = entryId(keys);
      const earlier = changes.get(id);
      const stored = earlier ? earlier[0] : current?.find(keys);
      const before = earlier ? earlier[1] : stored;
      if (this.isDuplicate(edit, before !== undefined) || !this.canPlace(edit, order)) continue;
      const after = this.branch(before, replaced?.find(keys), edit);
      if (edit.dropped) continue;
      changes.set(id, [stored, after]);
      if (order) place(order, id, after, edit);
    }
    if (order) return entriesFrom(order.finish(), current);
    return withChanges(
      list,
      current,
      [...changes.values()].filter(([before, after]) => before !== after),
    );
  }

  private leafList(
    list: SchemaNode,
    current: Items | undefined,
    replaced: Items | undefined,
    edits: readonly EditNode[],
  ): Items | undefined {
    if (!list.config) return edits.map((edit) => edit.value!);
    const [stored, earlier] = [itemSequence(current), itemSequence(replaced)];
    const items = stored.draft();
    for (const edit of edits) {
      if (
        edit.orElse !== undefined &&
        !items.slot(textOf(edit.value!)) &&
        stored.get(textOf(edit.orElse)) === edit.orElse
      )
        edit.value = edit.orElse;
      const id = textOf(edit.value!);
      const exists = items.slot(id) !== undefined;
      if (edit.operation === 'none' || this.isDuplicate(edit, exists) || !this.canPlace(edit, items)) continue;
      if (!this.admits(edit, exists || earlier.slot(id) !== undefined)) continue;
      place(items, id, edit.deletes || edit.toDefault ? undefined : edit.value, edit);
    }
    const result = items.finish();
    if (result === stored) return current;
    if (list.userOrdered) return itemsFor(list, result);
    const sorted = [...result].sort(compareScalars);
    return sameItems(sorted, arrayOf(current ?? [])) ? current : itemsFor(list, sorted);
  }

  /** An edit may come back to an entry, but content that is stated whole may not. */
  private isDuplicate(edit: EditNode, exists: boolean): boolean {
    if (!exists || !isWithinNew(edit)) return false;
    this.faults.drop(edit, {
      tag: 'bad-element',
      info: badElement(edit.schema.name),
      message: `This ${edit.schema.name} is given twice`,
    });
    return true;
  }

  /** RFC 7950 §15.7. */
  private canPlace(edit: EditNode, order: SequenceDraft<unknown> | undefined): boolean {
    const anchor = edit.insertion?.anchor;
    if (!anchor || edit.deletes || order?.slot(entryId(anchor))) return true;
    const { name, kind } = edit.schema;
    const info = [{ name: 'bad-attribute', value: kind === 'list' ? 'key' : 'value' }, ...badElement(name)!];
    const message = `There is no ${name} ${quoted(anchor.map(textOf).join(' '))} to insert ${edit.insertion!.where}`;
    this.faults.drop(edit, { tag: 'bad-attribute', appTag: 'missing-instance', info, message });
    return false;
  }

  /** RFC 7950 §7.9 and §8.3.1. */
  private chooseCases(current: Branch, values: (Value | undefined)[], edit: EditNode): void {
    const written = new Set<SchemaNode>();
    for (const child of edit.children) {
      const { schema } = child;
      const isUntouched = child.operation === 'none' && values[schema.index] === current.get(schema);
      if (child.dropped || child.deletes || isUntouched || values[schema.index] === undefined || written.has(schema))
        continue;
      const rival = rivals(schema).find(
        (other) => written.has(other) || (isWithinNew(child) && current.get(other) !== undefined),
      );
      if (rival) {
        const { choice } = schema.cases.find(
          (own) => own.choice.members.includes(rival) && !rival.cases.includes(own),
        )!;
        const message = `${schema.name} and ${rival.name} are different cases of the choice ${choice.name}; give only one`;
        this.faults.drop(child, { tag: 'bad-element', info: badElement(schema.name), message });
        values[schema.index] = current.get(schema);
      } else written.add(schema);
    }
    for (const schema of written) for (const rival of rivals(schema)) values[rival.index] = undefined;
  }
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

/** Its parent's content is built from nothing, so whatever exists there came from this payload. */
function isWithinNew({ operation, parent }: EditNode): boolean {
  return operation === parent!.operation && (operation === 'replace' || operation === 'create');
}

/** Whether this payload wrote the leaf's present value. An error may quote that, but never a stored one (RFC 8341 §3.2.5). */
function isSetTwice(edit: EditNode, parent: Branch): boolean {
  if (isWithinNew(edit) && parent.get(edit.schema) !== undefined) return true;
  const writes = (other: EditNode): boolean => other.operation !== 'none' && !other.deletes && !other.dropped;
  return edit.parent!.children.find((other) => other.schema === edit.schema && writes(other)) !== edit;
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
