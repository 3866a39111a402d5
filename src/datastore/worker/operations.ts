/** The input and the output of RPCs and actions. */
import type { Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import {
  Branch,
  fromJson,
  RpcError,
  textOf,
  throwAll,
  toJson,
  type JsonObject,
  type SchemaNode,
} from '../../yang/index.js';
import type { OperationCall, OperationRequest, XmlPayload } from '../types.js';
import type { Compiled } from './compiled.js';
import type { EditNode } from './edit/edit.js';
import { isOperation } from './edit/path-reader.js';
import type { StateNeeded } from './protocol.js';
import { Grafter } from './read/state.js';

/** RFC 7950 §7.14.4 and §7.15.2. `permit` is asked before anything is said about the input. */
export function* checkInput(
  compiled: Compiled,
  limits: Limits,
  running: Branch,
  payload: XmlPayload | OperationRequest,
  read: readonly string[] | undefined,
  permit: (operation: SchemaNode, keys: string[]) => void,
): Steps<OperationCall | StateNeeded> {
  const edit = yield* compiled.read(payload, limits, { content: 'operation', operation: 'merge' });
  const [call, ...more] = [...edit.root.descendants()].filter(({ schema }) => isOperation(schema));
  if (!call || more.length > 0) {
    const [fault] = edit.faults;
    if (fault?.path !== undefined) throw new RpcError(fault);
    const message = call
      ? 'Only one action can be invoked at a time'
      : `No module defines this operation${fault?.info ? `: ${fault.info[0]!.value as string}` : ''}`;
    throw new RpcError({ type: 'protocol', tag: call ? 'bad-element' : 'operation-not-supported', message });
  }
  const keys = call.allKeys.map((key) => key ?? '');
  permit(call.schema, keys);
  throwAll(edit.faults);
  const { tree: known, state } = withState(running, read);
  const [tree, input] = [yield* edit.applyTo(known), yield* edit.applyTo(new Branch(call.schema), call)];
  throwAll(edit.faults);
  const needs = read ? [] : compiled.validator.stateReadBy(input, keys);
  if (needs.length > 0) return { needs };
  const settled = compiled.validator.validateInput(tree, input, entriesAbove(call), state);
  return { path: { node: call.schema.path, keys }, input: toJson(settled, { withDefaults: true }) };
}

/** The keys of each list above a node. */
export function entriesAbove(node: EditNode): string[][] {
  const entries: string[][] = [];
  for (let above = node.parent; above; above = above.parent) {
    if (above.schema.kind === 'list') entries.unshift(above.keys.map((key) => textOf(key!)));
  }
  return entries;
}

/** Running with the state of some replies in it, and that state by itself. */
export function withState(running: Branch, replies: readonly string[] | undefined): { tree: Branch; state?: Branch } {
  if (!replies) return { tree: running };
  const grafter = new Grafter(false);
  const state = replies
    .map((reply) => fromJson(running.schema, JSON.parse(reply) as object))
    .reduce((all, each) => grafter.merge(all, each));
  return { tree: grafter.merge(running, state), state };
}

/** libyang judges each value, and makes it canonical. A fault is the agent's own, and not the client's. */
export function* checkOutput(
  compiled: Compiled,
  limits: Limits,
  operation: SchemaNode,
  output: object,
): Steps<JsonObject> {
  const edit = yield* compiled.read({ of: operation, output }, limits, { content: 'output', operation: 'merge' });
  const tree = yield* edit.applyTo(new Branch(edit.root.schema));
  const [fault] = edit.faults;
  if (!fault) return toJson(tree);
  const message = `The output of ${operation.name} is not valid: ${fault.path ? `${fault.path}: ` : ''}${fault.message}`;
  throw new RpcError({ tag: 'operation-failed', message });
}
