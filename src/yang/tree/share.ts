/** Lets a tree that was built anew share all it can with an older one, so that what follows sees only real changes. */
import { Pace, type Steps } from '../../common/steps.js';
import { isStructural, type SchemaNode } from '../schema/node.js';
import { Branch, sameItems, type Entries, type Items, type Scalar, type Value } from './branch.js';
import { entrySteps, withChanges, type EntryStep } from './entries.js';
import { isSequenced, itemSequence, shareItems } from './items.js';

/** Many, because changes in random order copy every chunk of a list in each step. */
const CHANGES_A_STEP = 4096;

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
export function* share(old: Branch | undefined, fresh: Branch, pace = new Pace()): Steps<Branch> {
  if (!old || old === fresh) return fresh;
  const values: (Value | undefined)[] = fresh.schema.children.map((child) => fresh.get(child));
  for (const child of fresh.schema.children) {
    const [before, after] = [old.get(child), values[child.index]];
    if (before === undefined || after === undefined || before === after) continue;
    if (child.kind === 'container') values[child.index] = yield* share(before as Branch, after as Branch, pace);
    else if (child.kind !== 'list') values[child.index] = shareValue(child, before, after);
    else if (child.config) values[child.index] = yield* shareEntries(child, before as Entries, after as Entries, pace);
  }
  return withValues(old, values);
}

function shareValue(node: SchemaNode, old: Value, fresh: Value): Value | undefined {
  if (node.kind !== 'leaf-list') return fresh;
  if (isSequenced(node)) return shareItems(itemSequence(old as Items), itemSequence(fresh as Items));
  return sameItems(old as Scalar[], fresh as Scalar[]) ? old : fresh;
}

function* shareEntries(list: SchemaNode, old: Entries, fresh: Entries, pace: Pace): Steps<Entries | undefined> {
  const steps: EntryStep[] = [];
  for (const [before, entry, previous] of entrySteps(old, fresh)) {
    const after = before && entry ? yield* share(before, entry, pace) : entry;
    if (before !== after || previous) steps.push([before, after, previous]);
    if (pace.isDue()) yield;
  }
  return yield* withManyChanges(list, old, steps);
}

/** `withChanges`, in steps. */
export function* withManyChanges(
  list: SchemaNode,
  entries: Entries | undefined,
  changes: readonly EntryStep[],
): Steps<Entries | undefined> {
  for (let at = 0; at < changes.length; at += CHANGES_A_STEP) {
    if (at > 0) yield;
    entries = withChanges(list, entries, changes.slice(at, at + CHANGES_A_STEP));
  }
  return entries;
}

/** RFC 7950 §7.9: setting a node of one case deletes those of the others. These are the others. */
export function rivalsOf(node: SchemaNode): SchemaNode[] {
  return node.cases.flatMap((own) => own.choice.members.filter((member) => !member.cases.includes(own)));
}
