/**
 * A three-way merge. A plan gave a datastore its configuration, users have edited that, and now the plan changes. Unlike
 * rebase.ts it settles no collision in silence. Merging the same change again changes nothing.
 */
import { Pace, type Steps } from '../../common/steps.js';
import {
  arrayOf,
  Branch,
  changedEntries,
  childrenXml,
  compareScalars,
  differences,
  entryId,
  entrySteps,
  isStructural,
  itemsFor,
  pathText,
  rivalsOf,
  route,
  sameItems,
  textOf,
  toJson,
  unlessEmpty,
  withChanges,
  withManyChanges,
  withValue,
  withValues,
  type Difference,
  type Entries,
  type EntryChange,
  type Items,
  type Keys,
  type Scalar,
  type Schema,
  type SchemaNode,
  type Value,
} from '../../yang/index.js';
import type { Collision, MergeFindings } from '../types.js';

/** One place in four trees: the plan `before` and `after`, the datastore, and the `firm` part of the old plan. */
type Versions<Each> = Readonly<Record<'before' | 'after' | 'edited' | 'firm', Each | undefined>>;

export class Merger {
  private readonly collisions: Collision[] = [];
  private readonly droppedEdits: Difference[] = [];
  private dropped: Branch | undefined;
  private readonly pace = new Pace();

  constructor(private readonly wholeLists: readonly string[]) {}

  /** `after` must share with `before` all that is equal. */
  *tree(versions: Versions<Branch> & { readonly edited: Branch }): Steps<Branch> {
    const merged = yield* this.branch(versions.edited.schema, versions, []);
    for (const { node, keys } of this.droppedEdits) {
      this.dropped = withCopy(this.dropped, versions.edited, route(node), keys);
      if (this.pace.isDue()) yield;
    }
    return merged;
  }

  findings(schema: Schema): MergeFindings {
    return { collisions: this.collisions, dropped: this.dropped ? childrenXml(schema, this.dropped) : '' };
  }

  private *branch(schema: SchemaNode, versions: Versions<Branch>, keys: Keys): Steps<Branch> {
    const { before, after, edited = new Branch(schema) } = versions;
    const values = schema.children.map((node) => edited.get(node));
    const changed = schema.children.filter((node) => before?.get(node) !== after?.get(node));
    for (const node of changed) {
      values[node.index] = yield* this.value(
        node,
        inEach(versions, (branch) => branch.get(node)),
        keys,
      );
    }
    // RFC 7950 §7.9: the plan must not displace the case that a user chose.
    for (const node of changed) {
      const rival = values[node.index] !== undefined && rivalsOf(node).find(({ index }) => values[index] !== undefined);
      if (!rival || edited.get(node) !== undefined) continue;
      this.collide(node, keys, undefined, values[node.index], 'edited');
      values[node.index] = undefined;
    }
    return withValues(edited, values);
  }

  private *value(node: SchemaNode, versions: Versions<Value>, keys: Keys): Steps<Value | undefined> {
    if (isStructural(node)) return unlessEmpty(yield* this.branch(node, versions as Versions<Branch>, keys));
    if (node.kind === 'container') return yield* this.instance(node, versions as Versions<Branch>, keys);
    if (node.kind === 'list' && !this.wholeLists.includes(node.name))
      return yield* this.list(node, versions as Versions<Entries>, keys);
    const { before, after, edited } = versions;
    if (isSame(node, edited, after) || isSame(node, before, after)) return edited;
    if (isSame(node, edited, before)) return after;
    const items = node.kind === 'leaf-list' && !node.userOrdered && mergedItems(versions as Versions<Items>);
    if (items) return itemsFor(node, items);
    this.collide(node, keys, edited, after, 'edited');
    return edited;
  }

  /** A list's entry, or a container with presence. */
  private *instance(node: SchemaNode, versions: Versions<Branch>, keys: Keys): Steps<Branch | undefined> {
    const { before, after, edited, firm } = versions;
    if (after && edited) return yield* this.branch(node, versions, keys);
    if (after) {
      if (!before) return after;
      this.collide(node, keys, undefined, after, 'edited');
      return undefined;
    }
    const edits = edited ? [...differences(before, edited, keys)] : [];
    if (edits.length === 0) return undefined;
    if (!firm) {
      this.collide(node, keys, edited, undefined, 'edited');
      return edited;
    }
    for (const edit of edits.filter(({ kind }) => kind === 'create' || kind === 'update')) {
      this.collide(edit.node, edit.keys, edit.after, undefined, 'planned');
      this.droppedEdits.push(edit);
    }
    return undefined;
  }

  private *list(list: SchemaNode, versions: Versions<Entries>, keys: Keys): Steps<Entries | undefined> {
    const { before, after, edited } = versions;
    const changes: EntryChange[] = [];
    for (const [old, planned] of changedEntries(before, after)) {
      const own = (old ?? planned)!.keys;
      const entry = inEach(versions, (entries) => entries.find(own));
      const merged = yield* this.instance(list, entry, [...keys, ...own]);
      if (merged !== entry.edited) changes.push([entry.edited, merged]);
      if (this.pace.isDue()) yield;
    }
    const entries = yield* withManyChanges(list, edited, changes);
    if (!list.userOrdered || !entries || !entrySteps(before, after).some(([, , previous]) => previous)) return entries;
    // The plan did more than add at the end and delete.
    if (sameItems(orderOf(edited), orderOf(before)))
      return yield* withManyChanges(list, after, changedEntries(after, entries));
    if (!sameItems(orderOf(entries), orderOf(after))) this.collide(list, keys, entries, after, 'edited');
    return entries;
  }

  private collide(
    node: SchemaNode,
    keys: Keys,
    edited: Value | undefined,
    planned: Value | undefined,
    kept: Collision['kept'],
  ): void {
    const path = pathText(node, keys);
    this.collisions.push({ path, edited: dataOf(node, edited), planned: dataOf(node, planned), kept });
  }
}

function inEach<From, To>(versions: Versions<From>, pick: (from: From) => To | undefined): Versions<To> {
  const { before, after, edited, firm } = versions;
  return {
    before: before && pick(before),
    after: after && pick(after),
    edited: edited && pick(edited),
    firm: firm && pick(firm),
  };
}

/** `into`, with what `from` has at the end of the steps. An entry that it lacks on the way gets only its keys. */
function withCopy(into: Branch | undefined, from: Branch, steps: readonly SchemaNode[], keys: Keys): Branch {
  const [node, ...below] = steps;
  if (!node) return from;
  const { schema } = from;
  into ??= schema.keys.reduce((entry, key) => withValue(entry, key, from.get(key)), new Branch(schema));
  if (node.kind === 'container')
    return withValue(into, node, withCopy(into.container(node), from.container(node)!, below, keys));
  if (node.kind !== 'list') return withValue(into, node, from.get(node));
  const own = keys.slice(0, node.keys.length);
  const old = into.entries(node)?.find(own);
  const entry = withCopy(old, from.entries(node)!.find(own)!, below, keys.slice(own.length));
  return withValue(into, node, withChanges(node, into.entries(node), [[old, entry]]));
}

const orderOf = (entries: Entries | undefined): string[] => Array.from(entries ?? [], ({ keys }) => entryId(keys));

function isSame(node: SchemaNode, a: Value | undefined, b: Value | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  if (node.kind !== 'list' && node.kind !== 'leaf-list') return textOf(a as Scalar) === textOf(b as Scalar);
  const parent = new Branch(node.parent!);
  return differences(withValue(parent, node, a), withValue(parent, node, b)).next().done === true;
}

/** Undefined if both took away the same item, as then each has most likely put another in its place. */
function mergedItems({ before = [], after = [], edited = [] }: Versions<Items>): Scalar[] | undefined {
  const [old, planned, own] = [new Set(arrayOf(before)), new Set(arrayOf(after)), new Set(arrayOf(edited))];
  if ([...old].some((item) => !planned.has(item) && !own.has(item))) return undefined;
  const all = [...new Set([...own, ...planned])];
  return all.filter((item) => !old.has(item) || (planned.has(item) && own.has(item))).sort(compareScalars);
}

const isSecret = ({ extensions }: SchemaNode): boolean => extensions.includes('ietf-netconf-acm:default-deny-all');

/** Collisions are logged, so they carry no secrets. */
function dataOf(node: SchemaNode, value: Value | undefined): unknown {
  if (value === undefined) return undefined;
  if (route(node).some(isSecret)) return '(hidden)';
  if (value instanceof Branch) return toJson(value, { omit: isSecret });
  if (node.kind === 'list') return Array.from(value as Entries, (entry) => toJson(entry, { omit: isSecret }));
  return node.kind === 'leaf-list' && typeof value === 'object' ? arrayOf(value as Items) : value;
}
