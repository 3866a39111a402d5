/** The defaults that are in use (RFC 7950 §7.6.1). The tree holds only what was set; these are worked out on demand. */
import { isImplicit, type SchemaNode } from '../schema/node.js';
import { Branch, type Value } from './branch.js';

/** The value of a child that is not set: its default, or an empty Branch for a container without presence. */
export function implicitValue(branch: Branch, child: SchemaNode): Value | undefined {
  if (!isImplicit(child) || !casesApply(branch, child)) return undefined;
  if (child.conditional && !branch.active.includes(child)) return undefined;
  if (child.kind === 'container') return new Branch(child, [], branch.active);
  return child.kind === 'leaf' ? child.defaults[0] : child.defaults;
}

export function effectiveValue(branch: Branch, child: SchemaNode): Value | undefined {
  return branch.get(child) ?? implicitValue(branch, child);
}

/** RFC 7950 §7.9.3: each case above the node is the one that has data, or is the default where none has. */
function casesApply(branch: Branch, child: SchemaNode): boolean {
  return child.cases.every((own) => {
    const chosen = own.choice.members.find((member) => branch.get(member) !== undefined);
    return chosen ? chosen.cases.includes(own) : own.isDefault;
  });
}
