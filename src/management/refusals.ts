import { RpcError, type ErrorTag } from '../yang/index.js';

/** Refuses a parameter of a standard operation, by the name that its module gives it. */
export function refuseElement(tag: ErrorTag, name: string, message: string): RpcError {
  return new RpcError({ type: 'protocol', tag, message, info: [{ name: 'bad-element', value: name }] });
}
