/** Reads what comes as a path and data into the nodes that the same request would have in XML. */
import type { Steps } from '../../../common/steps.js';
import {
  keyLeaves,
  route,
  textOf,
  type InstancePath,
  type Keys,
  type Scalar,
  type SchemaNode,
} from '../../../yang/index.js';
import type { OperationRequest, PathEdit, SuppliedData } from '../../types.js';
import { canInsert, operationFault, refuseAttribute } from './attributes.js';
import { badElement, EditNode, Faults, quoted, type EditFault } from './edit.js';
import { readData, readText } from './json-reader.js';
import { checkKeys, findMember, type Reading } from './reading.js';
import { checkKeyText, invalidValue, NOT_A_CHARACTER } from './values.js';

/** `root` is the edit's own, so that it can be applied by itself. */
export function* readPathEdit(reading: Reading, root: EditNode, edit: PathEdit): Steps {
  const { operation, path, value } = edit;
  const [target, ownKeys] = descend(reading, root, path) ?? [];
  if (!target || !ownKeys) return;
  const fault =
    target !== root
      ? operationFault(reading, target, operation)
      : !['merge', 'replace'].includes(operation) && 'A whole datastore can only be merged or replaced';
  if (fault) return refuseAttribute(reading, target, 'bad-attribute', 'operation', fault);
  target.operation = operation;

  const { name, kind } = target.schema;
  const needsValue = kind === 'leaf' || kind === 'anydata' || (kind === 'leaf-list' && ownKeys.length === 0);
  if (target.deletes && value !== undefined) {
    reading.faults.drop(target, {
      tag: 'invalid-value',
      info: badElement(name),
      message: `${operation} takes no value`,
    });
  } else if (value !== undefined) yield* readData(reading, target, value);
  else if (needsValue && (!target.deletes || kind === 'leaf-list')) {
    reading.faults.drop(target, { tag: 'missing-element', info: badElement(name), message: `${name} lacks its value` });
  }
  addKeys(reading, target, ownKeys);
  readInsertion(reading, target, edit);
  for (let above = target.parent; target.deletes && above; above = above.parent) {
    for (const node of [above, ...above.children]) if (node !== target) node.operation = 'none';
    above.leadsTo = target;
  }
}

export function* readOperation(reading: Reading, root: EditNode, { path, input = {} }: OperationRequest): Steps {
  const [target] = descend(reading, root, path) ?? [];
  if (!target) return;
  if (isOperation(target.schema)) yield* readData(reading, target, input);
  // A path that goes on into the input names no operation either.
  else root.children = [];
}

/** The members of one node. Nothing may be there twice. Without all keys, the lists above it get none. */
export function* readSupplied(reading: Reading, root: EditNode, at: SchemaNode, data: SuppliedData): Steps {
  const keys = data.keys.length === keyLeaves(at).length ? [...data.keys] : undefined;
  let node = root;
  for (const step of route(at)) {
    node = node.add(step, undefined);
    if (keys) addKeys(reading, node, keys.splice(0, step.keys.length));
  }
  node.operation = 'replace';
  yield* readText(reading, node, data.json);
}

export const isOperation = ({ kind }: SchemaNode): boolean => kind === 'rpc' || kind === 'action';

/** Adds a node for each step. Gives the last one, and the keys that are left for it. */
function descend(reading: Reading, root: EditNode, path: InstancePath): [EditNode, Keys] | undefined {
  const { faults } = reading;
  const { line } = root;
  const [start, ...members] = path.node.split('/');
  if (start !== '')
    return void faults.add(root, { tag: 'invalid-value', message: `The path ${quoted(path.node)} must start with /` });
  let [node, keys] = [root, path.keys];
  for (const member of members) {
    const { length } = node.schema.keys;
    addKeys(reading, node, keys.slice(0, length));
    const found = findMember(reading, node.schema, member);
    if ('tag' in found) return void faults.add(node, found);
    [node, keys] = [node.add(found, line), keys.slice(length)];
  }
  if (keys.length <= namingLeaves(node.schema).length) return [node, keys];
  return void faults.add(node, { tag: 'invalid-value', message: 'The path has more keys than its lists have' });
}

/** Those whose values tell an entry or an item from the others. */
const namingLeaves = (node: SchemaNode): readonly SchemaNode[] => (node.kind === 'leaf-list' ? [node] : node.keys);

/** A key that the value has too must be the same. That one counts, since its JSON type tells more. */
function addKeys(reading: Reading, node: EditNode, keys: Keys): void {
  if (node.dropped) return;
  for (const [at, text] of keys.entries()) {
    const leaf = namingLeaves(node.schema)[at]!;
    const holder =
      leaf === node.schema ? node : (node.children.find(({ schema }) => schema === leaf) ?? node.add(leaf, node.line));
    if (!holder.dropped) setKey(reading, holder, text);
  }
  checkKeys(reading, node);
}

function setKey(reading: Reading, key: EditNode, text: string): void {
  const { schema, value } = key;
  const refuse = (message: string): void =>
    reading.faults.drop(key, { tag: 'invalid-value', info: badElement(schema.name), message });
  if (NOT_A_CHARACTER.test(text)) return refuse(`${quoted(text)} holds a character that YANG does not allow`);
  const checked = checkKeyText(reading, schema, text);
  if (checked.error) return reading.faults.drop(key, invalidValue(reading, schema, text, checked.error));
  if (value === undefined) {
    key.value = checked.value;
    if (checked.orElse !== undefined) key.orElse = checked.orElse;
  } else if (textOf(value) !== textOf(checked.value) && value !== checked.orElse) {
    refuse(`${schema.name} is ${quoted(text)} in the path, but ${quoted(textOf(value))} in the value`);
  }
}

function readInsertion(reading: Reading, node: EditNode, { insert: where, point }: PathEdit): void {
  const refuse = (tag: EditFault['tag'], message: string): void =>
    refuseAttribute(reading, node, tag, 'point', message);
  const isRelative = where === 'before' || where === 'after';
  if (node.dropped) return;
  if (point && !isRelative) return refuse('unknown-attribute', 'A point goes with insert before or after');
  if (where === undefined || !canInsert(reading, node, where)) return;
  if (!isRelative) return void (node.insertion = { where });
  if (!point) return refuse('missing-attribute', `insert ${where} needs a point`);
  const anchor = siblingAt(reading, node, point);
  if (!anchor) return refuse('bad-attribute', `The point must name a ${node.schema.name} of the same list`);
  node.insertion = { where, anchor };
}

/** The own keys of the entry or item that a path names, if that is beside `node`. */
function siblingAt(reading: Reading, node: EditNode, path: InstancePath): Scalar[] | undefined {
  const apart = { ...reading, faults: new Faults(Infinity) };
  const [other, keys] = descend(apart, new EditNode(reading.schema.root, undefined, undefined), path) ?? [];
  if (other?.schema !== node.schema || !keys || other.parent!.path !== node.parent!.path) return undefined;
  addKeys(apart, other, keys);
  const anchor = other.schema.kind === 'list' ? other.keys : [other.value];
  return anchor.every((key) => key !== undefined) ? anchor : undefined;
}
