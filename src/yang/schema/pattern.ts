/** A path as people write it, which stands for many instances: keys may be left out, and module names that are not needed. */
import { InputError } from '../../common/errors.js';
import { firstOf } from '../../common/lists.js';
import type { PartialKeys, SchemaPath } from '../names.js';
import { PREDICATE, STEP, valueOf } from './parse-path.js';
import { keyLeaves, type SchemaNode } from './node.js';
import type { Schema } from './schema.js';

/** Plain data, so it crosses threads. */
export interface PathPattern {
  readonly node: SchemaPath;
  /** Parallel to `namingLeaves`. */
  readonly keys: PartialKeys;
}

const MOST_NAMED = 100;

/** The leaves whose values tell one instance of a node from the others. An item of a leaf-list is its own. */
export const namingLeaves = (node: SchemaNode): SchemaNode[] =>
  node.kind === 'leaf-list' ? [...keyLeaves(node), node] : keyLeaves(node);

/** Says what may be named at or near a node. */
type Offer = (near: SchemaNode) => string;

/** Throws an InputError that names what there is: by default, the members of a node. The keys stay as they are written. */
export function parsePattern(schema: Schema, text: string, offer?: Offer): PathPattern {
  let at = 0;
  const take = (token: RegExp): RegExpExecArray | null => {
    token.lastIndex = at;
    const match = token.exec(text);
    if (match) at = token.lastIndex;
    return match;
  };
  let node = schema.root;
  const given = new Map<SchemaNode, string>();
  do {
    const [, module, name = ''] =
      take(STEP) ?? refuse(`expected /name or [key='value'] at character ${at + 1}${offer ? `; ${offer(node)}` : ''}`);
    node = childNamed(node, module, name, offer);
    for (let match; (match = take(PREDICATE));) {
      const key = keyNamed(node, match[1]!);
      if (given.has(key)) refuse(`the key ${match[1]} of ${node.name} is given twice`);
      given.set(key, valueOf(match[2]!));
    }
  } while (at < text.length);
  return { node: node.path, keys: namingLeaves(node).map((leaf) => given.get(leaf)) };
}

/** As in an instance identifier, a name without a module is first looked for in that of its parent. */
function childNamed(parent: SchemaNode, module: string | undefined, name: string, offer?: Offer): SchemaNode {
  const members = [...parent.members.values()];
  const named = members.filter((node) => node.name === name && (module ?? node.module.name) === node.module.name);
  const found = named.length === 1 ? named[0] : named.find((node) => node.module === parent.module);
  if (found) return found;
  if (named.length > 1) refuse(`${name} can be ${listed(named)}`);
  const known = parent.parent ? members : parent.children;
  const only = offer ? `; ${offer(parent)}` : known.length > 0 ? `, only ${listed(known)}` : '';
  return refuse(`${parent.path || 'the root'} has no node ${module ? `${module}:` : ''}${name}${only}`);
}

function keyNamed(node: SchemaNode, name: string): SchemaNode {
  if (node.kind === 'leaf-list') return name === '.' ? node : refuse(`an item of ${node.name} is given as [.='value']`);
  const only = node.keys.length > 0 ? `, only ${listed(node.keys)}` : '';
  return node.keys.find((key) => key.name === name) ?? refuse(`${node.name} has no key ${name}${only}`);
}

function listed(nodes: readonly SchemaNode[]): string {
  const names = nodes.map(({ member }) => member);
  return firstOf(names, MOST_NAMED);
}

function refuse(reason: string): never {
  throw new InputError(reason);
}
