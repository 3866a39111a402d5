/** Puts the instances that providers supply into a tree. What they do not touch stays shared with it. */
import {
  Branch,
  entryId,
  fromJson,
  isLeaf,
  isStructural,
  OrderedEntries,
  route,
  scalarOf,
  SortedEntries,
  withChanges,
  withValue,
  type Entries,
  type EntryChange,
  type Keys,
  type SchemaNode,
} from '../../../yang/index.js';
import type { Instance } from '../../binding.js';

/** The instances of a leaf come as those of its parent. */
export const holderOf = (node: SchemaNode): SchemaNode =>
  isLeaf(node) || node.kind === 'anydata' ? node.parent! : node;

export class Grafter {
  /** `inUse`: where a provider supplies a leaf that is also configured, its value wins, as it does in operational. */
  constructor(private readonly inUse: boolean) {}

  graft(tree: Branch, node: SchemaNode, instances: readonly Instance[]): Branch {
    return instances.length === 0 ? tree : this.below(tree, route(holderOf(node)), 0, instances);
  }

  /** Makes the parent of a list, with all above it, though nothing is in them yet. */
  makeRoom(tree: Branch, list: SchemaNode, above: Keys): Branch {
    let used = 0;
    const within = (branch: Branch, [step, ...rest]: readonly SchemaNode[]): Branch => {
      if (!step) return branch;
      if (step.kind === 'container')
        return withValue(branch, step, within(branch.container(step) ?? emptyIn(branch, step), rest));
      const entries = branch.entries(step);
      const old = entries?.find(above.slice(used, used + step.keys.length));
      const entry = old ?? withKeys(new Branch(step), above, used);
      used += step.keys.length;
      return withValue(branch, step, changed(step, entries, [[old, within(entry, rest)]]));
    };
    return within(tree, route(list.parent!));
  }

  /** `used` counts the keys of the lists down to `branch`. */
  private below(branch: Branch, steps: readonly SchemaNode[], used: number, instances: readonly Instance[]): Branch {
    const [step, ...rest] = steps;
    if (!step) return instances.reduce((all, { value }) => this.merge(all, fromJson(all.schema, value)), branch);
    if (step.kind === 'container') {
      const filled = this.below(branch.container(step) ?? emptyIn(branch, step), rest, used, instances);
      return withValue(branch, step, isStructural(step) && filled.isEmpty ? undefined : filled);
    }
    const end = used + step.keys.length;
    const entries = branch.entries(step);
    if (rest.length === 0) {
      const supplied = instances.map((instance) => entryOf(step, instance, used));
      return withValue(branch, step, this.mergeEntries(step, entries, supplied));
    }
    const changes = Array.from(groupByKeys(instances, used, end), (group): EntryChange => {
      const { keys } = group[0]!;
      const old = entries?.find(keys.slice(used, end));
      return [old, this.below(old ?? withKeys(new Branch(step), keys, used), rest, end, group)];
    });
    return withValue(branch, step, changed(step, entries, changes));
  }

  merge(base: Branch, supplied: Branch): Branch {
    const values = base.schema.children.map((child) => {
      const [old, value] = [base.get(child), supplied.get(child)];
      if (value === undefined) return old;
      if (child.kind === 'container') {
        const container = (old as Branch | undefined) ?? (child.config ? emptyIn(base, child) : undefined);
        return container ? this.merge(container, value as Branch) : value;
      }
      if (old === undefined) return value;
      if (child.keys.length > 0) return this.mergeEntries(child, old as Entries, [...(value as Entries)]);
      return child.config && (child.isKey || !this.inUse) ? old : value;
    });
    return new Branch(base.schema, values, base.active);
  }

  protected mergeEntries(list: SchemaNode, entries: Entries | undefined, supplied: Branch[]): Entries | undefined {
    if (list.keys.length === 0) return new OrderedEntries([...(entries ?? []), ...supplied]);
    // A sorted list finds the entries that it has as it takes the new ones, which spares a search for each.
    const sorted = entries instanceof SortedEntries ? entries : undefined;
    const changes = new Map<string, EntryChange>();
    for (const entry of supplied) {
      const { keys } = entry;
      const id = entryId(keys);
      const old = sorted ? undefined : entries?.find(keys);
      const base = changes.get(id)?.[1] ?? old;
      changes.set(id, [old, base ? this.merge(base, entry) : entry]);
    }
    const all = [...changes.values()];
    return sorted?.with(all, (old, entry) => this.merge(old, entry)) ?? changed(list, entries, all);
  }
}

/** A provider's list is kept in the order of its keys, which does not depend on how many questions brought it. */
export function changed(
  list: SchemaNode,
  entries: Entries | undefined,
  changes: readonly EntryChange[],
): Entries | undefined {
  if (list.config || entries instanceof OrderedEntries) return withChanges(list, entries, changes);
  const sorted = ((entries as SortedEntries | undefined) ?? SortedEntries.none).with(changes);
  return sorted.size > 0 ? sorted : undefined;
}

/** A container without presence goes by its parent's word on which conditional defaults exist. */
function emptyIn(parent: Branch, container: SchemaNode): Branch {
  return container.presence ? new Branch(container) : new Branch(container, [], parent.active);
}

/** `used` counts the keys of the lists above. */
export function entryOf(list: SchemaNode, { keys, value }: Instance, used: number): Branch {
  return withKeys(fromJson(list, value), keys, used);
}

function withKeys(entry: Branch, keys: readonly string[], used: number): Branch {
  return entry.schema.keys.reduce((filled, key, at) => {
    if (filled.get(key) !== undefined) return filled;
    const text = keys[used + at];
    if (text === undefined) throw new Error(`an instance lacks the key ${key.path}`);
    return withValue(filled, key, scalarOf(key, text));
  }, entry);
}

function groupByKeys(instances: readonly Instance[], start: number, end: number): Iterable<Instance[]> {
  const groups = new Map<string, Instance[]>();
  for (const instance of instances) {
    const id = entryId(instance.keys.slice(start, end));
    if (!groups.get(id)?.push(instance)) groups.set(id, [instance]);
  }
  return groups.values();
}
