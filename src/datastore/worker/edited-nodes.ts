/** What a commit changed, as RFC 6470's netconf-config-change lists it. */
import { differences, type Branch, type Difference, type SchemaNode } from '../../yang/index.js';
import type { EditedNode } from '../types.js';

const MOST_EDITS = 256;
const OPERATIONS = { create: 'create', delete: 'delete', update: 'replace', move: 'merge' } as const;

export function editedNodes(before: Branch, after: Branch): EditedNode[] {
  const edits = [];
  for (const difference of differences(before, after)) {
    if (edits.push(toEdit(difference)) > MOST_EDITS)
      return changedChildren(before, after).map((top) => summary(top, before, after));
  }
  return edits;
}

function toEdit({ kind, node, keys }: Difference): EditedNode {
  return { operation: OPERATIONS[kind], path: { node: node.path, keys } };
}

function changedChildren(before: Branch | undefined, after: Branch | undefined): SchemaNode[] {
  return (before ?? after)!.schema.children.filter((child) => before?.get(child) !== after?.get(child));
}

/** The deepest container that holds all that changed in a node. */
function summary(node: SchemaNode, oldParent: Branch | undefined, parent: Branch | undefined): EditedNode {
  if (node.kind === 'container') {
    const [before, after] = [oldParent?.container(node), parent?.container(node)];
    const [only, ...others] = changedChildren(before, after);
    if (only?.kind === 'container' && others.length === 0) return summary(only, before, after);
  }
  return { operation: 'merge', path: { node: node.path, keys: [] } };
}
