/** Reads back the XML that `nestedXml` printed of a notification. It trusts the text, and so needs no libyang. */
import { FilterNames } from '../filter/names.js';
import type { Keys } from '../names.js';
import type { SchemaNode } from '../schema/node.js';
import type { Schema } from '../schema/schema.js';
import { Branch, EMPTY, scalarOf, type Scalar, type Value } from '../tree/branch.js';
import { OrderedEntries } from '../tree/entries.js';
import { contentXml, withModuleNames } from './anydata.js';
import { parseElements, type Element } from './elements.js';

export interface NotificationTree {
  readonly content: Branch;
  /** Of the lists above a nested notification. */
  readonly keys: Keys;
}

const NAME_OR_LITERAL = /'[^']*'|"[^"]*"|([\w.-]+):([\w.-]+)/g;

/** Undefined if the schema has no such notification. */
export function notificationFromXml(schema: Schema, xml: string): NotificationTree | undefined {
  const search = (parent: SchemaNode, outer: Element, keys: Keys): NotificationTree | undefined => {
    for (const node of parent.members.values()) {
      const [element] = elementsOf(node, outer);
      if (!element) continue;
      if (node.kind === 'notification') return { content: branchOf(schema, node, element), keys };
      if (!node.type) return search(node, element, [...keys, ...branchOf(schema, node, element).keys]);
    }
    return undefined;
  };
  return search(schema.root, parseElements(xml), []);
}

function elementsOf(node: SchemaNode, parent: Element): Element[] {
  return parent.children.filter(({ name, namespace }) => name === node.name && namespace === node.module.namespace);
}

function branchOf(schema: Schema, node: SchemaNode, element: Element): Branch {
  return new Branch(
    node,
    node.children.map((child) => valueOf(schema, child, elementsOf(child, element))),
  );
}

function valueOf(schema: Schema, node: SchemaNode, elements: readonly Element[]): Value | undefined {
  const [first] = elements;
  if (!first) return undefined;
  if (node.kind === 'list') return new OrderedEntries(elements.map((each) => branchOf(schema, node, each)));
  if (node.kind === 'leaf-list') return elements.map((each) => leafOf(schema, node, each));
  if (node.kind === 'anydata') return contentXml(first);
  return node.kind === 'container' ? branchOf(schema, node, first) : leafOf(schema, node, first);
}

function leafOf(schema: Schema, leaf: SchemaNode, { text, namespaces }: Element): Scalar {
  const { type } = leaf;
  if (type === 'empty') return EMPTY;
  if (type === 'instance-identifier') return withoutRepeatedModules(withModuleNames(schema, text, namespaces));
  // XML does not say which member of a union held the value, and only libyang knows the members.
  if (type === 'union' && /^(0|-?[1-9]\d{0,9})$/.test(text)) return Number(text);
  const value = scalarOf(leaf, text);
  if (typeof value !== 'string') return value;
  return new FilterNames(schema, namespaces).canonical(leaf, text) ?? text;
}

/** RFC 7951 §6.11: a name has its module only where that differs from its parent's. */
function withoutRepeatedModules(path: string): string {
  let current: string | undefined;
  return path.replace(NAME_OR_LITERAL, (token, module: string | undefined, name: string) => {
    if (module === undefined) return token;
    const repeated = module === current;
    current = module;
    return repeated ? name : token;
  });
}
