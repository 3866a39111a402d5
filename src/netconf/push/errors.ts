/** The refusals of a subscription to a datastore, with their hints (RFC 8640 §7, RFC 8641 §3.8). */
import { RpcError, type ErrorTag } from '../../yang/rpc-error.js';
import { YANG_PUSH } from '../namespaces.js';
import type { Parameters } from '../operations/parameters.js';

const TAGS = {
  'ietf-subscribed-notifications:filter-unsupported': 'invalid-value',
  'ietf-yang-push:datastore-not-subscribable': 'invalid-value',
  'ietf-yang-push:on-change-unsupported': 'operation-not-supported',
  'ietf-yang-push:period-unsupported': 'invalid-value',
  'ietf-yang-push:sync-too-big': 'too-big',
  'ietf-yang-push:update-too-big': 'too-big',
} satisfies Record<string, ErrorTag>;

export function refusal(
  { element }: Parameters,
  appTag: keyof typeof TAGS,
  message: string,
  hints: Readonly<Record<string, string | number>> = {},
): RpcError {
  const value = Object.entries(hints).map(([name, hint]) => ({ name, value: String(hint) }));
  const info = value.length > 0 ? [{ name: `${element.name}-datastore-error-info`, namespace: YANG_PUSH, value }] : [];
  return new RpcError({ tag: TAGS[appTag], appTag, message, info });
}
