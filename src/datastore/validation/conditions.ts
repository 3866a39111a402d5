/** Carries libyang's findings on `when` back to our tree: the nodes that it removed, and the defaults that it kept. */
import type { NodeHandle, ScratchTree } from '../../libyang-wasm/index.js';
import type { Keys } from '../binding.js';
import { isImplicit, isStructural, perNode, subtree, type SchemaNode } from '../schema/node.js';
import { Branch } from '../tree/branch.js';
import { withChanges, type EntryChange } from '../tree/entries.js';
import { unlessEmpty } from '../tree/share.js';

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
  /** The entries that are removed, or have a patch. */
  readonly entries: Set<Branch>;
}

export const hasConditions = perNode((node) => subtree(node).some((below) => below.conditional));

export class Findings {
  private readonly patches = new Map<Branch, Patch>();
  hasRemovals = false;

  /** Looks at some children of a branch. Says whether anything in or below them is to change. */
  read(
    scratch: ScratchTree,
    given: Given,
    branch: Branch,
    handle: NodeHandle,
    children = branch.schema.children,
  ): boolean {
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
          if (!alive.has(entryHandle) || this.read(scratch, given, entry, entryHandle))
            this.patch(branch).entries.add(entry);
        }
      } else if (kept.length === 0) this.remove(branch, child);
      else if (child.kind === 'container' && this.read(scratch, given, branch.container(child)!, kept[0]!))
        this.patch(branch);
    }
    return this.patches.has(branch);
  }

  /** With removals the tree must be judged again, so the defaults are left for then. */
  applyTo(branch: Branch, removals: Removal[], keys: Keys = []): Branch {
    const patch = this.patches.get(branch);
    if (!patch) return branch;
    const values = branch.schema.children.map((node) => {
      if (patch.removed.has(node)) return void removals.push({ node, keys });
      const value = branch.get(node);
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
      return withChanges(node, branch.entries(node), changes);
    });
    if (this.hasRemovals) return new Branch(branch.schema, values, branch.active);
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
    this.hasRemovals = true;
    this.patch(branch).removed.add(child);
  }

  private patch(branch: Branch): Patch {
    let patch = this.patches.get(branch);
    if (!patch) this.patches.set(branch, (patch = { active: new Map(), removed: new Set(), entries: new Set() }));
    return patch;
  }
}
