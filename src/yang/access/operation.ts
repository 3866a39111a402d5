/** The right to run an RPC or an action (RFC 8341 §3.4.4). */
import type { Keys } from '../names.js';
import { RpcError } from '../rpc-error.js';
import type { SchemaNode } from '../schema/node.js';
import { pathText } from '../schema/paths.js';
import type { Rights } from './rights.js';

/** An action also needs the right to read the instance that it is on (§3.1.3). */
export function refusalOfOperation(
  user: string,
  rights: Rights,
  operation: SchemaNode,
  keys: Keys,
): RpcError | undefined {
  if (operation.path === '/ietf-netconf:close-session') return undefined;
  if (rights.reaches(operation.parent, keys) && rights.permits('exec', operation, { keys })) return undefined;
  return new RpcError({
    type: operation.kind === 'rpc' ? 'protocol' : 'application',
    tag: 'access-denied',
    path: operation.kind === 'rpc' ? `/ietf-netconf:rpc${operation.path}` : pathText(operation, keys),
    message: `the user ${user} may not run ${operation.name}; see the rules in /nacm`,
  });
}
