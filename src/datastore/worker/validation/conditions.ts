/**
 * Carries libyang's findings back to our tree: the nodes that a `when` removed, the defaults that it kept, and the
 * members that hold the values of open unions.
 */
import type { NodeHandle, ScratchTree } from '../../../libyang-wasm/index.js';
import {
  Branch,
  isImplicit,
  isStructural,
  perNode,
  subtree,
  unlessEmpty,
  withChanges,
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
export type Given = (holder: Branch, list: SchemaNode) => Iterable<readonly [Branch, NodeHandle]>;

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
  readonly given: Given;
  readonly unions: Unions;
}

/** What there is in and below the node may depend on other data. */
export const hasConditions = perNode((node) => subtree(node).some((below) => below.conditional || below.openUnion));

export class Findings {
  private readonly patches = new Map<Branch, Patch>();
  /** A node that was set goes or gets another value, so the tree must be judged again. */
  changesData = false;

  /** Looks at some children of a branch. Says whether anything in or below them is to change. */
  read(shown: ShownByConditions, branch: Branch, handle: NodeHandle, children = branch.schema.children): boolean {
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
          if (!alive.has(entryHandle) || this.read(shown, entry, entryHandle)) this.patch(branch).entries.add(entry);
        }
      } else if (kept.length === 0) this.remove(branch, child);
      else if (child.openUnion) this.replace(branch, child, shown.unions.settled(branch, child, kept[0]!));
      else if (child.kind === 'container' && this.read(shown, branch.container(child)!, kept[0]!)) this.patch(branch);
    }
    return this.patches.has(branch);
  }

  /** If the tree must be judged again, the defaults are left for then. */
  applyTo(branch: Branch, removals: Removal[], keys: Keys = []): Branch {
    const patch = this.patches.get(branch);
    if (!patch) return branch;
    const values = branch.schema.children.map((node) => {
      if (patch.removed.has(node)) return void removals.push({ node, keys });
      const value = patch.values.get(node) ?? branch.get(node);
      if (node.kind === 'container' && value) return unlessEmpty(this.applyTo(value as Branch, removals, keys));
      if (node.kind !== 'list') return value;
      const changes = [...patch.entries]
        .filter((entry) => entry.schema === node)
        .map((entry): EntryChange => {
          const own = [...keys, ...entry.keys];
          return [
            entry,
            patch.removed.has(entry) ? void removals.push({ node, keys: own }) : this.applyTo(entry, removals, own),
          ];
        });
      return withChanges(node, branch.entries(node), rekeyed(branch.entries(node)!, changes, keys));
    });
    if (this.changesData) return new Branch(branch.schema, values, branch.active);
    const active = [...branch.active, ...patch.active.keys()].filter((node) => patch.active.get(node) ?? true);
    return new Branch(branch.schema, values, active);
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
