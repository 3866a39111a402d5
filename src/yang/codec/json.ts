/** Branches to RFC 7951 JSON and back. Nothing is checked here: edit/ reads what users write. */
import { isStructural, type SchemaNode } from '../schema/node.js';
import { arrayOf, Branch, EMPTY, type Entries, type Items, type Scalar, type Value } from '../tree/branch.js';
import { effectiveValue } from '../tree/defaults.js';
import { entriesOf } from '../tree/entries.js';
import { itemsFor } from '../tree/items.js';

export type JsonObject = Record<string, unknown>;

interface JsonOptions {
  readonly withDefaults?: boolean;
  /** Says which nodes to leave out. */
  readonly omit?: (node: SchemaNode) => boolean;
  /** Makes data of anydata, which is otherwise left as the text that the tree holds. */
  readonly anydata?: (text: string) => unknown;
}

export function toJson(branch: Branch, options: JsonOptions = {}): JsonObject {
  return membersOf(branch, options) ?? {};
}

function membersOf(branch: Branch, options: JsonOptions): JsonObject | undefined {
  let json: JsonObject | undefined;
  for (const child of branch.schema.children) {
    const value =
      options.withDefaults && (child.config || !branch.schema.config)
        ? effectiveValue(branch, child)
        : branch.get(child);
    if (value === undefined || options.omit?.(child)) continue;
    const member = valueToJson(child, value, options);
    if (member === undefined) continue;
    json ??= {};
    if (child.member === '__proto__') Object.defineProperty(json, child.member, { value: member, enumerable: true });
    else json[child.member] = member;
  }
  return json;
}

function valueToJson(node: SchemaNode, value: Value, options: JsonOptions): unknown {
  if (node.kind === 'list') return Array.from(value as Entries, (entry) => toJson(entry, options));
  if (node.kind === 'anydata' && options.anydata && typeof value === 'string') return options.anydata(value);
  if (node.kind === 'leaf-list') return arrayOf(value as Items);
  if (node.kind !== 'container') return value;
  return node.presence ? toJson(value as Branch, options) : membersOf(value as Branch, options);
}

/** The values must be canonical. Throws if the schema lacks a member. */
export function fromJson(schema: SchemaNode, json: object): Branch {
  const values = new Array<Value | undefined>(schema.children.length);
  for (const member in json) {
    const value = (json as JsonObject)[member];
    if (value === undefined) continue;
    const child = schema.members.get(member);
    if (!child) throw new Error(`the schema has no node ${schema.path}/${member}`);
    values[child.index] = valueFromJson(child, value);
  }
  return new Branch(schema, values);
}

const scalarFromJson = (json: unknown): Scalar => (typeof json === 'object' ? EMPTY : (json as Scalar));

function valueFromJson(node: SchemaNode, json: unknown): Value | undefined {
  if (node.kind === 'list')
    return entriesOf(
      node,
      (json as object[]).map((entry) => fromJson(node, entry)),
    );
  if (node.kind === 'leaf-list') return itemsFor(node, (json as unknown[]).map(scalarFromJson));
  if (node.kind !== 'container') return scalarFromJson(json);
  const branch = fromJson(node, json as object);
  return isStructural(node) && branch.isEmpty ? undefined : branch;
}
