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

/** For an output too, the operation's own `when` counts. */
export function dependenciesOfMessage(reach: Reach, content: SchemaNode): Dependency[] {
  const owners = content.kind === 'output' ? [content.parent!, ...subtree(content)] : subtree(content);
  return owners.flatMap((owner) => reach.dependenciesOf(owner));
}

/** As paths in the form of RFC 7951 §6.11. `keys` are those of the lists above the message. */
export function stateReadBy(schema: Schema, reach: Reach, content: Branch, keys: Keys): string[] {
  const given = new Map<SchemaNode, unknown[]>();
  collect(content, given);
  const paths = new Set<string>();
  const read: Dependency[] = [];
  for (const dependency of dependenciesOfMessage(reach, content.schema)) {
    const { kind, owner, target } = dependency;
    if (kind !== 'when' && owner !== content.schema && !given.has(owner) && !isImplicit(owner)) continue;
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

function collect(branch: Branch, given: Map<SchemaNode, unknown[]>): void {
  for (const child of branch.schema.children) {
    if (branch.get(child) === undefined) continue;
    if (!given.has(child)) given.set(child, []);
    if (child.kind === 'container') collect(branch.container(child)!, given);
    else if (child.kind === 'list') for (const entry of branch.entries(child)!) collect(entry, given);
    else for (const value of branch.scalars(child)) given.get(child)!.push(value);
  }
}
