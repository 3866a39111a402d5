/**
 * Carries libyang's findings back to our tree: the nodes that a `when` removed, the defaults that it kept, and the
 * members that hold the values of open unions.
 */
import { Pace, type Steps } from '../../../common/steps.js';
import type { NodeHandle, ScratchTree } from '../../../libyang-wasm/index.js';
import {
  Branch,
  isImplicit,
  isStructural,
  perNode,
  subtree,
  unlessEmpty,
  withManyChanges,
  type Entries,
  type EntryChange,
  type Keys,
  type SchemaNode,
  type Value,
} from '../../../yang/index.js';
import { rekeyed, type Unions } from './unions.js';

/** A node that was set, and whose `when` is false. */
export interface Removal {
  readonly node: SchemaNode;
  readonly keys: Keys;
}

/** The entries that were given to libyang, by their parent. */
export type GivenEntries = (holder: Branch, list: SchemaNode) => Iterable<readonly [Branch, NodeHandle]>;

interface Patch {
  readonly active: Map<SchemaNode, boolean>;
  readonly removed: Set<SchemaNode | Branch>;
  readonly values: Map<SchemaNode, Value>;
  /** The entries that are removed, or have a patch. */
  readonly entries: Set<Branch>;
}

/** What libyang has been shown. */
export interface ShownByConditions {
  readonly scratch: ScratchTree;
  readonly given: GivenEntries;
  readonly unions: Unions;
}

/** What there is in and below the node may depend on other data. */
export const hasConditions = perNode((node) => subtree(node).some((below) => below.conditional || below.openUnion));

export class Findings {
  private readonly patches = new Map<Branch, Patch>();
  private readonly pace = new Pace();
  /** A node that was set goes or gets another value, so the tree must be judged again. */
  changesData = false;

  /** Looks at some children of a branch. Says whether anything in or below them is to change. */
  *read(
    shown: ShownByConditions,
    branch: Branch,
    handle: NodeHandle,
    children = branch.schema.children,
  ): Steps<boolean> {
    const { scratch, given } = shown;
    for (const child of children) {
      if (!hasConditions(child) || (branch.schema.config && !child.config)) continue;
      if (branch.get(child) === undefined) {
        this.readDefaults(scratch, branch, child, handle);
        continue;
      }
      const kept = scratch.instances(handle, child.id);
      if (child.kind === 'list') {
        const alive = new Set(kept);
        for (const [entry, entryHandle] of given(branch, child)) {
          if (!alive.has(entryHandle)) this.remove(branch, entry);
          if (!alive.has(entryHandle) || (yield* this.read(shown, entry, entryHandle)))
            this.patch(branch).entries.add(entry);
          if (this.pace.isDue()) yield;
        }
      } else if (kept.length === 0) this.remove(branch, child);
      else if (child.openUnion) this.replace(branch, child, shown.unions.settled(branch, child, kept[0]!));
      else if (child.kind === 'container' && (yield* this.read(shown, branch.container(child)!, kept[0]!)))
        this.patch(branch);
    }
    return this.patches.has(branch);
  }

  /** If the tree must be judged again, the defaults are left for then. */
  *applyTo(branch: Branch, removals: Removal[], keys: Keys = []): Steps<Branch> {
    const patch = this.patches.get(branch);
    if (!patch) return branch;
    const values = branch.schema.children.map((node) => patch.values.get(node) ?? branch.get(node));
    for (const node of branch.schema.children) {
      const value = values[node.index];
      if (patch.removed.has(node)) values[node.index] = void removals.push({ node, keys });
      else if (node.kind === 'list' && value)
        values[node.index] = yield* this.applyToList(branch, node, removals, keys);
      else if (node.kind === 'container' && value)
        values[node.index] = unlessEmpty(yield* this.applyTo(value as Branch, removals, keys));
    }
    if (this.changesData) return new Branch(branch.schema, values, branch.active);
    const active = [...branch.active, ...patch.active.keys()].filter((node) => patch.active.get(node) ?? true);
    return new Branch(branch.schema, values, active);
  }

  private *applyToList(branch: Branch, list: SchemaNode, removals: Removal[], keys: Keys): Steps<Entries | undefined> {
    const { entries, removed } = this.patches.get(branch)!;
    const changes: EntryChange[] = [];
    for (const entry of entries) {
      if (entry.schema !== list) continue;
      const own = [...keys, ...entry.keys];
      if (removed.has(entry)) removals.push({ node: list, keys: own });
      changes.push([entry, removed.has(entry) ? undefined : yield* this.applyTo(entry, removals, own)]);
      if (this.pace.isDue()) yield;
    }
    return yield* withManyChanges(list, branch.entries(list), rekeyed(branch.entries(list)!, changes, keys));
  }

  private readDefaults(scratch: ScratchTree, branch: Branch, node: SchemaNode, parent: NodeHandle): void {
    if (!isImplicit(node) || !hasConditions(node)) return;
    const [handle] = scratch.instances(parent, node.id);
    const exists = handle !== undefined;
    if (node.conditional && exists !== branch.active.includes(node)) this.patch(branch).active.set(node, exists);
    if (exists && isStructural(node))
      for (const child of node.children) this.readDefaults(scratch, branch, child, handle);
  }

  private remove(branch: Branch, child: SchemaNode | Branch): void {
    this.changesData = true;
    this.patch(branch).removed.add(child);
  }

  private replace(branch: Branch, leaf: SchemaNode, value: Value | undefined): void {
    if (value === undefined) return;
    this.changesData = true;
    this.patch(branch).values.set(leaf, value);
  }

  private patch(branch: Branch): Patch {
    let patch = this.patches.get(branch);
    if (patch) return patch;
    patch = { active: new Map(), removed: new Set(), values: new Map(), entries: new Set() };
    this.patches.set(branch, patch);
    return patch;
  }
}
