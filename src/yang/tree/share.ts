/** Lets a tree that was built anew share all it can with an older one, so that what follows sees only real changes. */
import { isStructural, type SchemaNode } from '../schema/node.js';
import { Branch, sameItems, type Entries, type Items, type Scalar, type Value } from './branch.js';
import { entrySteps, withChanges, type EntryStep } from './entries.js';
import { isSequenced, itemSequence, shareItems } from './items.js';

/** The branch with other values, or itself if they are the same. */
export function withValues(branch: Branch, values: readonly (Value | undefined)[]): Branch {
  const isSame = branch.schema.children.every(({ index }) => values[index] === branch.values[index]);
  return isSame ? branch : new Branch(branch.schema, values, branch.active);
}

export function withValue(branch: Branch, child: SchemaNode, value: Value | undefined): Branch {
  const values = [...branch.values];
  values[child.index] = value;
  return new Branch(branch.schema, values, branch.active);
}

/** A container without presence is held only while something is set in it. */
export function unlessEmpty(branch: Branch): Branch | undefined {
  return isStructural(branch.schema) && branch.isEmpty ? undefined : branch;
}

/** Equal to `fresh`. */
export function share(old: Branch | undefined, fresh: Branch): Branch {
  if (!old || old === fresh) return fresh;
  return withValues(
    old,
    fresh.schema.children.map((child) => shareValue(child, old.get(child), fresh.get(child))),
  );
}

function shareValue(node: SchemaNode, old: Value | undefined, fresh: Value | undefined): Value | undefined {
  if (old === undefined || fresh === undefined || old === fresh) return fresh;
  if (node.kind === 'container') return share(old as Branch, fresh as Branch);
  if (node.kind === 'list') return node.config ? shareEntries(node, old as Entries, fresh as Entries) : fresh;
  if (node.kind !== 'leaf-list') return fresh;
  if (isSequenced(node)) return shareItems(itemSequence(old as Items), itemSequence(fresh as Items));
  return sameItems(old as Scalar[], fresh as Scalar[]) ? old : fresh;
}

function shareEntries(list: SchemaNode, old: Entries, fresh: Entries): Entries | undefined {
  const steps = entrySteps(old, fresh).map(([before, after, previous]): EntryStep => [
    before,
    after && share(before, after),
    previous,
  ]);
  return withChanges(
    list,
    old,
    steps.filter(([before, after, previous]) => before !== after || previous),
  );
}

/** RFC 7950 §7.9: setting a node of one case deletes those of the others. These are the others. */
export function rivalsOf(node: SchemaNode): SchemaNode[] {
  return node.cases.flatMap((own) => own.choice.members.filter((member) => !member.cases.includes(own)));
}
