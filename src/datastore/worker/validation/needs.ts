/** The state that an input, an output or a notification refers to (RFC 7950 §6.4.1). It must be read before they are judged. */
import {
  isData,
  isImplicit,
  isWithin,
  pathText,
  subtree,
  type Branch,
  type Keys,
  type Schema,
  type SchemaNode,
} from '../../../yang/index.js';
import { nodeOfPath } from './errors.js';
import type { Dependency, Reach } from './reach.js';

/** Of the constraints that apply to it. For an output too, the operation's own `when` counts. */
export function dependenciesOfMessage(reach: Reach, content: Branch, given = valuesIn(content)): Dependency[] {
  const { schema } = content;
  return (schema.kind === 'output' ? [schema.parent!, ...subtree(schema)] : subtree(schema))
    .flatMap((owner) => reach.dependenciesOf(owner))
    .filter(({ kind, owner }) => kind === 'when' || owner === schema || given.has(owner) || isImplicit(owner));
}

/** As paths in the form of RFC 7951 §6.11. `keys` are those of the lists above the message. */
export function stateReadBy(schema: Schema, reach: Reach, content: Branch, keys: Keys): string[] {
  const given = valuesIn(content);
  const paths = new Set<string>();
  const read: Dependency[] = [];
  for (const dependency of dependenciesOfMessage(reach, content, given)) {
    const { kind, owner, target } = dependency;
    if (kind === 'instance-identifier') {
      for (const value of given.get(owner) ?? [])
        if (typeof value === 'string' && nodeOfPath(schema, value)?.config === false) paths.add(value);
    } else if (!target.parent) return ['/*'];
    else if (!target.config && isData(target) && !isWithin(content.schema, target)) read.push(dependency);
  }
  for (const { target, pinned } of read) {
    if (read.some((other) => other.target !== target && isWithin(other.target, target))) continue;
    paths.add(pathText(target, keys.slice(0, target.lists.slice(0, pinned).flatMap((list) => list.keys).length)));
  }
  return [...paths];
}

function valuesIn(branch: Branch, given = new Map<SchemaNode, unknown[]>()): Map<SchemaNode, unknown[]> {
  for (const child of branch.schema.children) {
    if (branch.get(child) === undefined) continue;
    if (!given.has(child)) given.set(child, []);
    if (child.kind === 'container') valuesIn(branch.container(child)!, given);
    else if (child.kind === 'list') for (const entry of branch.entries(child)!) valuesIn(entry, given);
    else for (const value of branch.scalars(child)) given.get(child)!.push(value);
  }
  return given;
}
