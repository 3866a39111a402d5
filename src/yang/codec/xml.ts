/** Prints values and small trees as XML (RFC 7950 §7 and §9). */
import type { InstancePath, Keys } from '../names.js';
import { outputOf, route, type SchemaNode } from '../schema/node.js';
import { qualifyPath, type Qualified } from '../schema/paths.js';
import type { Schema } from '../schema/schema.js';
import { textOf, type Branch, type Scalar } from '../tree/branch.js';
import { fromJson } from './json.js';

const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\r': '&#13;',
};

/** The last alternative is every character that XML cannot hold. */
const SPECIAL = /[&<>"\r]|[^\t\n\x20-\uFFFD]/;
const EVERY_SPECIAL = new RegExp(SPECIAL, 'g');

/** For text and for attribute values. */
export function escapeXml(text: string): string {
  return SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, (special) => ESCAPES[special] ?? '\uFFFD') : text;
}

export function declarationsXml(namespaces: Readonly<Record<string, string>>): string {
  const declare = ([prefix, uri]: [string, string]): string => ` xmlns${prefix && ':'}${prefix}="${escapeXml(uri)}"`;
  return Object.entries(namespaces).map(declare).join('');
}

/** The start tag without its `>`. It declares the namespace where that is not the parent's. */
export function openTag(node: SchemaNode): string {
  const inherits = node.module === node.parent?.module && node.parent.kind !== 'output';
  return inherits ? `<${node.name}` : `<${node.name} xmlns="${escapeXml(node.module.namespace)}"`;
}

/** The element of a leaf, a leaf-list item or anydata. Each of `attributes` starts with a space. */
export function leafXml(schema: Schema, node: SchemaNode, value: Scalar, attributes = ''): string {
  let text = textOf(value);
  if (node.hasPrefixes) {
    const qualified = qualifyValue(schema, node, text);
    attributes += declarationsXml(qualified.namespaces);
    text = qualified.text;
  }
  if (text === '') return `${openTag(node)}${attributes}/>`;
  return `${openTag(node)}${attributes}>${node.kind === 'anydata' ? text : escapeXml(text)}</${node.name}>`;
}

function qualifyValue(schema: Schema, node: SchemaNode, text: string): Qualified {
  if (node.type === 'identityref') {
    const colon = text.indexOf(':');
    const module = (colon > 0 && schema.module(text.slice(0, colon))) || node.module;
    return { text: `${module.prefix}:${text.slice(colon + 1)}`, namespaces: { [module.prefix]: module.namespace } };
  }
  const qualified = qualifyPath(schema, text);
  // In a union the value may be a plain string, which must stay as it is.
  return node.type === 'union' && !text.startsWith('/') ? { ...qualified, text } : qualified;
}

/** The elements of what is set in a branch. */
export function childrenXml(schema: Schema, branch: Branch): string {
  let xml = '';
  for (const child of branch.schema.children) {
    if (branch.get(child) === undefined) continue;
    if (child.kind === 'container') xml += branchXml(schema, branch.container(child)!);
    else if (child.kind === 'list') for (const entry of branch.entries(child)!) xml += branchXml(schema, entry);
    else for (const value of branch.scalars(child)) xml += leafXml(schema, child, value);
  }
  return xml;
}

export function branchXml(schema: Schema, branch: Branch): string {
  if (branch.schema.kind === 'notification' && branch.isEmpty) return `${openTag(branch.schema)}/>`;
  return `${openTag(branch.schema)}>${childrenXml(schema, branch)}</${branch.schema.name}>`;
}

/** A branch inside its ancestors, as a nested notification is sent. `keys` are those of the lists above it. */
export function nestedXml(schema: Schema, branch: Branch, keys: Keys): string {
  let [before, after, used] = ['', '', 0];
  for (const ancestor of route(branch.schema).slice(0, -1)) {
    before += `${openTag(ancestor)}>${ancestor.keys.map((key) => leafXml(schema, key, keys[used++] ?? '')).join('')}`;
    after = `</${ancestor.name}>${after}`;
  }
  return before + branchXml(schema, branch) + after;
}

/** The elements of the output of an RPC or action (RFC 7950 §7.14.4), or the empty string. */
export function outputXml(schema: Schema, { node }: InstancePath, output: object | undefined): string {
  return output ? childrenXml(schema, fromJson(outputOf(schema.node(node)), output)) : '';
}
