/** Finds the nodes that a plugin names, and says which there are if it names another. */
import { InputError, messageOf } from '../../common/errors.js';
import { firstOf } from '../../common/lists.js';
import { printable, shortened } from '../../common/text.js';
import type { Models } from '../../datastore/index.js';
import { keyLeaves, parsePattern, scalarOf, type Keys, type Schema, type SchemaNode } from '../../yang/index.js';
import type { NamedKeys } from './types.js';

/** The nodes that one use of a path takes. */
export interface NodeKind {
  /** As in "it is not an RPC or action". */
  readonly words: string;
  fits(node: SchemaNode): boolean;
  /** It may be of the agent's own modules. */
  readonly takesOwn?: boolean;
}

/** A node, and the keys that its path gives, parallel to `Keys`. */
export interface NamedNode {
  readonly node: SchemaNode;
  readonly keys: readonly (string | undefined)[];
}

/** libyang has these in every context. */
const BUILT_IN = ['yang', 'ietf-yang-library', 'ietf-yang-schema-mount'];
const MOST_NAMED = 20;

export class ImplementableModules {
  private readonly own: ReadonlySet<string>;

  constructor(
    readonly schema: Schema,
    models: Models,
  ) {
    this.own = new Set([...BUILT_IN, ...models.modules.map(({ name }) => name)]);
  }

  /** The agent implements it. What users' modules add to such a node is theirs. */
  isOwn(node: SchemaNode): boolean {
    return !node.parent || this.own.has(node.module.name);
  }

  /** Throws an InputError. The lists in the path may have keys, as in `/fan:fans/fan[name='a']/state`. */
  find(path: string, kind: NodeKind): NamedNode {
    if (typeof path !== 'string') throw new InputError('a path must be a string');
    const refuse = (reason: string): never => {
      throw new InputError(printable(`${shortened(path, 300)}: ${reason}`));
    };
    let pattern;
    try {
      pattern = parsePattern(this.schema, path, (near) => this.offer(near, kind));
    } catch (error) {
      return refuse(messageOf(error));
    }
    const node = this.schema.node(pattern.node);
    const keys = [...pattern.keys];
    if (node.kind === 'leaf-list' && keys.pop() !== undefined) refuse(`give the whole leaf-list ${node.name}`);
    if (this.isOwn(node) && !kind.takesOwn)
      refuse(`${node.module.name} is a module of the agent's own, and not of --yang-dir; ${this.offer(node, kind)}`);
    if (!kind.fits(node)) refuse(`this is not ${kind.words}; ${this.offer(node, kind)}`);
    return { node, keys };
  }

  /** The paths of the kind that are nearest to a node. */
  private offer(near: SchemaNode, kind: NodeKind): string {
    const paths = this.within(near, kind).map(({ path }) => path);
    if (paths.length === 0)
      return near.parent ? this.offer(near.parent, kind) : `no module of --yang-dir has ${kind.words}`;
    return `the paths of ${kind.words} are ${firstOf(paths, MOST_NAMED)}`;
  }

  /** The topmost ones. */
  private within(parent: SchemaNode, kind: NodeKind): SchemaNode[] {
    return [...parent.members.values()].flatMap((node) =>
      (kind.takesOwn || !this.isOwn(node)) && kind.fits(node) ? [node] : this.within(node, kind),
    );
  }
}

/** The keys of a path, with those that it lacks from a record such as `namedKeys` makes. */
export function withNamedKeys({ node, keys }: NamedNode, named: NamedKeys = {}): NamedNode['keys'] {
  if (Object.prototype.toString.call(named) !== '[object Object]')
    throw new InputError(`${node.path}: its keys must be an object, with a member for each`);
  const leaves = keyLeaves(node);
  const namesOf = (leaf: SchemaNode): string[] => [`${leaf.parent!.name}/${leaf.name}`, leaf.name];
  for (const [name, value] of Object.entries(named)) {
    if (!leaves.some((leaf) => namesOf(leaf).includes(name)))
      throw new InputError(
        `${node.path} has no key ${name}; it has ${leaves.map((leaf) => leaf.name).join(', ') || 'none'}`,
      );
    if (!['string', 'number', 'boolean'].includes(typeof value))
      throw new InputError(`${node.path}: the key ${name} must be a string, a number or a boolean`);
  }
  return leaves.map((leaf, at) => {
    const isInnermost = leaves.findLast(({ name }) => name === leaf.name) === leaf;
    const name = namesOf(leaf)
      .slice(0, isInnermost ? 2 : 1)
      .find((each) => Object.hasOwn(named, each));
    const [inPath, beside] = [keys[at], name && String(named[name])];
    if (inPath !== undefined && beside !== undefined && inPath !== beside)
      throw new InputError(`${node.path}: the key ${name} is given twice, with two values`);
    return inPath ?? beside;
  });
}

/** `keys` may stop short of the node's own. */
export function namedKeys(node: SchemaNode, keys: Keys): NamedKeys {
  const leaves = keyLeaves(node).slice(0, keys.length);
  return Object.fromEntries(
    leaves.flatMap((leaf, at) => {
      const typed = scalarOf(leaf, keys[at]!);
      const value = typeof typed === 'object' ? '' : typed;
      const isShared = leaves.some((other) => other !== leaf && other.name === leaf.name);
      return (isShared ? [`${leaf.parent!.name}/${leaf.name}`, leaf.name] : [leaf.name]).map((name) => [name, value]);
    }),
  );
}
