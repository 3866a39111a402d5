/** The input and the output of RPCs and actions. */
import type { Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import { Branch, RpcError, textOf, throwAll, toJson, type JsonObject, type SchemaNode } from '../../yang/index.js';
import type { OperationCall, OperationRequest, XmlPayload } from '../types.js';
import type { Compiled } from './compiled.js';
import { isOperation } from './edit/path-reader.js';

/** RFC 7950 §7.14.4 and §7.15.2. `permit` is asked before anything is said about the input. */
export function* checkInput(
  compiled: Compiled,
  limits: Limits,
  running: Branch,
  payload: XmlPayload | OperationRequest,
  permit: (operation: SchemaNode, keys: string[]) => void,
): Steps<OperationCall> {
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
  const entries: string[][] = [];
  for (let above = call.parent; above; above = above.parent) {
    if (above.schema.kind === 'list') entries.unshift(above.keys.map((key) => textOf(key!)));
  }
  const [tree, input] = [yield* edit.applyTo(running), yield* edit.applyTo(new Branch(call.schema), call)];
  throwAll(edit.faults);
  const settled = compiled.validator.validateInput(tree, input, entries);
  return { path: { node: call.schema.path, keys }, input: toJson(settled, { withDefaults: true }) };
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
