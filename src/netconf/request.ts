/** RFC 6241 §4.1: the `<rpc>` around an operation. */
import { NETCONF } from '../common/namespaces.js';
import { RpcError, type ErrorTag } from '../yang/index.js';
import { attributeOf, type XmlElement } from './xml/tree.js';

/** The one operation that a message asks for, or why the message is no request. */
export function operationOf(rpc: XmlElement): XmlElement | RpcError {
  const { name, namespace } = rpc;
  if (name !== 'rpc') return refuse('unknown-element', `expected <rpc>, not <${name}>`, { 'bad-element': name });
  if (namespace !== NETCONF && namespace !== '') {
    const info = { 'bad-element': name, 'bad-namespace': namespace };
    return refuse('unknown-namespace', `<rpc> must be in the namespace ${NETCONF}`, info);
  }
  if (attributeOf(rpc, 'message-id') === undefined) {
    const info = { 'bad-attribute': 'message-id', 'bad-element': name };
    return refuse('missing-attribute', '<rpc> needs the attribute message-id', info);
  }
  const [operation, extra] = rpc.children;
  if (!operation) return refuse('missing-element', '<rpc> holds no operation', { 'bad-element': name });
  if (extra) {
    const message = `<rpc> holds one operation, but <${extra.name}> follows <${operation.name}>`;
    return refuse('unknown-element', message, { 'bad-element': extra.name });
  }
  if (rpc.text.trim() !== '') return refuse('bad-element', '<rpc> takes no text', { 'bad-element': name });
  return operation;
}

function refuse(tag: ErrorTag, message: string, info: Record<string, string>): RpcError {
  return new RpcError({
    type: 'rpc',
    tag,
    message,
    info: Object.entries(info).map(([name, value]) => ({ name, value })),
  });
}
