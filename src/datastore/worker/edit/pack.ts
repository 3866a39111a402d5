/**
 * The nodes of an edit take several times the memory of the tree that they describe. So an entry of a long list that
 * states plain content is made a Branch as soon as it has been read, and the nodes below it are let go.
 */
import { atOnce } from '../../../common/steps.js';
import { isStructural } from '../../../yang/index.js';
import { contentOf } from './apply.js';
import { Faults, type EditNode } from './edit.js';
import type { Reading } from './reading.js';

/** It keeps the packing of one entry short. */
const MOST_CHILDREN = 256;

/** Call it once the entry's children are read. */
export function pack({ faults, packAfter, content: kind }: Reading, entry: EditNode): void {
  // A Branch has no place for an action.
  if (kind === 'operation' || kind === 'message') return;
  // A fault holds on to its node, and may take the nodes above that with it.
  if (entry.parent!.children.length <= packAfter || faults.found.length > 0) return;
  if (!entry.schema.config || entry.deletes || entry.operation === 'none' || !hasPlainContent(entry)) return;
  const trial = new Faults(Infinity);
  const content = atOnce(contentOf(entry, trial));
  // Applying the edit finds them again, in their order.
  for (const { at } of trial.found) at.dropped = false;
  if (trial.found.length === 0) entry.pack(content);
}

/** What it asks for then follows from the values alone, whatever is stored. */
function hasPlainContent({ children, operation }: EditNode): boolean {
  if (children.length > MOST_CHILDREN) return false;
  for (const child of children) {
    if (child.operation !== operation || child.insertion || child.toDefault || child.orElse !== undefined) return false;
    if (child.schema.type || child.packed) continue;
    if (!hasPlainContent(child) || (isStructural(child.schema) && child.children.length === 0)) return false;
  }
  return true;
}
