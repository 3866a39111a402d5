/** The compiled schema, as plain objects that both threads have. Choices and cases are not nodes here. */
import type {
  BaseType,
  ConstraintDescription,
  DataKind,
  EventKind,
  ModuleDescription,
  Scalar,
} from '../../libyang-wasm/index.js';
import type { SchemaPath } from '../names.js';

export type Module = ModuleDescription;

interface Choice {
  readonly name: string;
  /** The data nodes in all of its cases. */
  readonly members: readonly SchemaNode[];
}

export interface Case {
  readonly name: string;
  readonly choice: Choice;
  readonly isDefault: boolean;
}

export interface SchemaNode {
  /** libyang's number for it. The root has 0. */
  readonly id: number;
  readonly kind: 'root' | DataKind | EventKind;
  readonly name: string;
  /** The root's is a module without a name or a namespace. */
  readonly module: Module;
  /** Its name in RFC 7951 JSON: with its module's name where that differs from the parent's. */
  readonly member: string;
  /** Empty for the root. */
  readonly path: SchemaPath;
  readonly parent: SchemaNode | undefined;
  /** Its place in `parent.children`, and so in the `values` of a Branch. */
  readonly index: number;
  /** Its data nodes in schema order, keys first. Those of an operation are its input. */
  readonly children: readonly SchemaNode[];
  /** Its RPCs, actions and notifications. An operation has its `output` here. */
  readonly events: readonly SchemaNode[];
  /** `children` and `events`, by `member`. */
  readonly members: ReadonlyMap<string, SchemaNode>;
  readonly keys: readonly SchemaNode[];
  /** The lists from the top down to it, itself included. */
  readonly lists: readonly SchemaNode[];
  /** The cases between it and its parent, outermost first. */
  readonly cases: readonly Case[];

  readonly config: boolean;
  readonly presence: boolean;
  /** RFC 7950 §3. */
  readonly mandatory: boolean;
  readonly isKey: boolean;
  /** Also true of lists and leaf-lists of state, whose order is the provider's. */
  readonly userOrdered: boolean;
  readonly minElements: number;
  readonly maxElements: number;
  /** Such as `ietf-netconf-acm:default-deny-all`. */
  readonly extensions: readonly string[];
  /** Its own, and the `when` of its cases and choices. State has none here. */
  readonly constraints: readonly ConstraintDescription[];
  /** It has a `when`. */
  readonly conditional: boolean;
  /** State whose default depends on a `when`. It comes with the state if it is in use. Known on the datastore thread. */
  readonly hasSuppliedDefault: boolean;

  /** A leafref has the type of its target. */
  readonly type: BaseType | undefined;
  /** The path has the prefixes of the module that it was written in. `target` is the id of the node it ends at. */
  readonly leafref: { readonly path: string; readonly target: number } | undefined;
  readonly enums: Readonly<Record<string, number>> | undefined;
  /** Its values can name modules: identities, instance identifiers and XPath. */
  readonly hasPrefixes: boolean;
  /** A union with references, or a leafref to one: it takes other data to tell which member holds a value. */
  readonly openUnion: boolean;
  readonly defaults: readonly Scalar[];
}

/** A container without presence. It means nothing by itself, and is held only while something is set in it. */
export function isStructural(node: SchemaNode): boolean {
  return node.kind === 'container' && !node.presence;
}

/** It can exist without being set. */
export function isImplicit(node: SchemaNode): boolean {
  return node.defaults.length > 0 || isStructural(node);
}

/** The node and the data nodes below it. */
export function subtree(node: SchemaNode): SchemaNode[] {
  const nodes: SchemaNode[] = [];
  const add = (each: SchemaNode): void => {
    nodes.push(each);
    each.children.forEach(add);
  };
  add(node);
  return nodes;
}

/** The nodes on the way down from an ancestor, or from the root, to `node`. The ancestor is not among them. */
export function route(node: SchemaNode, ancestor?: SchemaNode): SchemaNode[] {
  const steps = [];
  for (let step = node; step !== ancestor && step.parent; step = step.parent) steps.push(step);
  return steps.reverse();
}

/** Remembers a property of schema nodes that takes time to work out. */
export function perNode<Value>(compute: (node: SchemaNode) => Value): (node: SchemaNode) => Value {
  const known = new WeakMap<SchemaNode, Value>();
  return (node) => {
    let value = known.get(node);
    if (value === undefined) known.set(node, (value = compute(node)));
    return value;
  };
}

/** A leaf or a leaf-list. */
export function isLeaf(node: SchemaNode): boolean {
  return node.type !== undefined;
}

export function isWithin(node: SchemaNode, ancestor: SchemaNode): boolean {
  for (let step: SchemaNode | undefined = node; step; step = step.parent) if (step === ancestor) return true;
  return false;
}

/** Whether it is a node of a datastore, and not in an operation or a notification. */
export function isData(node: SchemaNode): boolean {
  return route(node).every((step) => step.parent!.children[step.index] === step);
}

export const holdsState: (node: SchemaNode) => boolean = perNode(
  (node) => !node.config || node.children.some(holdsState),
);

/** The keys of every list from the top down to the node. */
export function keyLeaves(node: SchemaNode): SchemaNode[] {
  return node.lists.flatMap((list) => list.keys);
}

export const outputOf = (operation: SchemaNode): SchemaNode => operation.events[0]!;

/** RFC 7951 §6.1: wider integers and decimals are strings in JSON, and so in the tree. */
export const holdsNumbers = ({ type }: SchemaNode): boolean => /^u?int(8|16|32)$/.test(type ?? '');
