/** The attributes of an edit: `operation`, `insert` with `key` or `value`, and `default`. */
import { NETCONF, YANG } from '../../../common/namespaces.js';
import type { Scalar, SchemaNode } from '../../../yang/index.js';
import { alternatives, quoted, type EditNode, type EditOperation, type EditFault, type Insertion } from './edit.js';
import type { Reading } from './reading.js';
import { checkXmlValue, type ValueScope } from './values.js';

/** The attributes that we act on, with their namespaces. Each is also taken without one. */
const KNOWN = new Map([
  ['operation', [NETCONF]],
  ['insert', [YANG]],
  ['key', [YANG]],
  ['value', [YANG]],
  ['default', ['urn:ietf:params:xml:ns:netconf:default:1.0', 'urn:ietf:params:xml:ns:yang:ietf-netconf-with-defaults']],
]);

/** These come with saved replies and from editors, and ask for nothing. */
const HARMLESS = [
  'urn:ietf:params:xml:ns:yang:ietf-origin',
  'http://www.w3.org/XML/1998/namespace',
  'http://www.w3.org/2001/XMLSchema-instance',
];

const OPERATIONS = ['merge', 'replace', 'create', 'delete', 'remove'];
const PLACES = ['first', 'last', 'before', 'after'];
const KEY_PREDICATE = /\s*\[\s*(?:[\w.-]+:)?([\w.-]+)\s*=\s*(?:'([^']*)'|"([^"]*)")\s*\]\s*/gy;

export interface Attribute {
  readonly local: string;
  readonly uri: string;
  readonly value: string;
}

export function refuseAttribute(
  { faults }: Reading,
  node: EditNode,
  tag: EditFault['tag'],
  name: string,
  message: string,
): void {
  const info = [
    { name: 'bad-attribute', value: name },
    { name: 'bad-element', value: node.schema.name },
  ];
  faults.drop(node, { tag, message, info });
}

export function readAttributes(
  reading: Reading,
  node: EditNode,
  attributes: readonly Attribute[],
  scope: ValueScope,
): void {
  const refuse = (tag: EditFault['tag'], name: string, message: string): void =>
    refuseAttribute(reading, node, tag, name, message);
  const given = new Map<string, string>();
  for (const { local, uri, value } of attributes) {
    if (HARMLESS.includes(uri)) continue;
    const namespaces = KNOWN.get(local);
    if (!namespaces) return refuse('unknown-attribute', local, `The attribute ${quoted(local)} means nothing here`);
    if (uri && !namespaces.includes(uri))
      return refuse('unknown-attribute', local, `The attribute ${local} belongs in the namespace ${namespaces[0]}`);
    if (given.has(local)) return refuse('bad-attribute', local, `The attribute ${local} is given twice`);
    given.set(local, value.trim());
  }

  const operation = given.get('operation');
  if (operation !== undefined) {
    const fault = operationFault(reading, node, operation);
    if (fault) return refuse('bad-attribute', 'operation', fault);
    node.operation = operation as EditOperation;
  }

  const toDefault = given.get('default') ?? 'false';
  if (!['true', '1', 'false', '0'].includes(toDefault))
    return refuse('bad-attribute', 'default', `${quoted(toDefault)} is not true or false`);
  node.toDefault = toDefault === 'true' || toDefault === '1';

  const where = given.get('insert') as Insertion['where'] | undefined;
  const anchorName = node.schema.kind === 'list' ? 'key' : 'value';
  const isRelative = where === 'before' || where === 'after';
  const stray = ['key', 'value'].find((name) => given.has(name) && !(isRelative && name === anchorName));
  if (stray)
    return refuse(
      'unknown-attribute',
      stray,
      `The attribute ${stray} goes with insert="before" or "after" in a ${stray === 'key' ? 'list' : 'leaf-list'}`,
    );
  if (where === undefined) return;
  if (!canInsert(reading, node, where)) return;
  if (!isRelative) return void (node.insertion = { where });
  const text = attributes.find(({ local }) => local === anchorName)?.value;
  if (text === undefined)
    return refuse('missing-attribute', anchorName, `insert="${where}" needs the attribute ${anchorName}`);
  const anchor = readAnchor(reading, node.schema, text, scope);
  const form = node.schema.keys.map((key) => `[${key.name}='...']`).join('') || 'one of its values';
  if (!anchor)
    return refuse(
      'bad-attribute',
      anchorName,
      `${quoted(text)} names no entry of ${node.schema.name}; expected ${form}`,
    );
  node.insertion = { where, anchor };
}

/** Drops the node if it cannot be put in such a place. */
export function canInsert(reading: Reading, node: EditNode, where: string): boolean {
  if (!node.schema.userOrdered)
    refuseAttribute(reading, node, 'unknown-attribute', 'insert', `${node.schema.name} is not ordered by the user`);
  else if (!PLACES.includes(where))
    refuseAttribute(reading, node, 'bad-attribute', 'insert', `${quoted(where)} is not ${alternatives(PLACES)}`);
  return !node.dropped;
}

export function operationFault({ content }: Reading, node: EditNode, operation: string): string | undefined {
  if (!OPERATIONS.includes(operation))
    return `${quoted(operation)} is not an operation; expected ${alternatives(OPERATIONS)}`;
  const deletes = operation === 'delete' || operation === 'remove';
  if (content === 'operation') return 'The input of an operation takes no operation attribute';
  if (content === 'state') return 'State takes no operation attribute';
  if (content === 'configuration' && deletes)
    return `A whole configuration cannot ${operation} anything; send it as an edit`;
  if (node.parent!.deletes && !deletes) return `Nothing can be written inside a node that is deleted`;
  if (node.schema.isKey && deletes && !node.parent!.deletes)
    return `A key cannot be deleted by itself; ${operation} its entry`;
  return undefined;
}

function readAnchor(reading: Reading, list: SchemaNode, text: string, scope: ValueScope): Scalar[] | undefined {
  const predicates = [...text.matchAll(KEY_PREDICATE)];
  const texts = new Map(predicates.map(([, name, single, double]) => [name, single ?? double]));
  const isWhole = predicates.map(([match]) => match).join('') === text && predicates.length === list.keys.length;
  if (list.kind === 'list' && !isWhole) return undefined;
  const anchor = [];
  for (const leaf of list.kind === 'list' ? list.keys : [list]) {
    const value = leaf === list ? text : texts.get(leaf.name);
    const checked = value === undefined ? undefined : checkXmlValue(reading, leaf, value, scope, true);
    if (!checked || checked.error) return undefined;
    anchor.push(checked.value);
  }
  return anchor;
}
