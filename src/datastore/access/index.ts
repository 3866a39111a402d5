/**
 * Access control (RFC 8341). Each thread has an AccessControl with the same Policy: the main thread's judges standard
 * operations and notifications, and the datastore thread's judges data, other RPCs and actions.
 */
import type { Keys } from '../binding.js';
import type { EditNode } from '../edit/edit.js';
import { RpcError, throwAll } from '../rpc-error.js';
import type { SchemaNode } from '../schema/node.js';
import { instancePath } from '../schema/paths.js';
import type { Schema } from '../schema/schema.js';
import type { Branch } from '../tree/branch.js';
import { refusalOfGuess, refusalOfWrite } from './data.js';
import { concealed, type Author } from './errors.js';
import type { Policy } from './policy.js';
import type { Rights } from './rights.js';

export type Denials = Record<'denied-operations' | 'denied-data-writes' | 'denied-notifications', number>;

export class AccessControl {
  readonly denied: Denials = { 'denied-operations': 0, 'denied-data-writes': 0, 'denied-notifications': 0 };

  constructor(
    private readonly schema: Schema,
    private readonly policy: () => Policy,
  ) {}

  /** Undefined for whom no rule binds. */
  rightsOf(user: string | undefined): Rights | undefined {
    return this.policy().rightsOf(user);
  }

  /** Throws access-denied. An operation that the schema lacks is for the caller to refuse. */
  checkRpc(user: string | undefined, module: string, name: string): void {
    const operation = this.schema.root.members.get(`${module}:${name}`);
    if (operation) this.checkOperation(user, operation, []);
  }

  /** For an RPC or an action. An action also needs the right to read the instance that it is on (§3.1.3). */
  checkOperation(user: string | undefined, operation: SchemaNode, keys: Keys): void {
    const rights = this.rightsOf(user);
    if (!rights || operation.path === '/ietf-netconf:close-session') return;
    if (rights.reaches(operation.parent, keys) && rights.permits('exec', operation, { keys })) return;
    this.denied['denied-operations']++;
    throw new RpcError({
      type: operation.kind === 'rpc' ? 'protocol' : 'application',
      tag: 'access-denied',
      path: operation.kind === 'rpc' ? `/ietf-netconf:rpc${operation.path}` : instancePath(operation, keys),
      message: `the user ${user} may not run ${operation.name}; see the rules in /nacm`,
    });
  }

  /** `stated` is the payload that `after` was made with. */
  checkWrite(user: string, before: Branch, after: Branch, stated?: EditNode): void {
    const rights = this.rightsOf(user);
    const refusal =
      rights &&
      ((stated && refusalOfGuess(user, rights, before, stated)) ?? refusalOfWrite(user, rights, before, after));
    if (!refusal) return;
    this.denied['denied-data-writes']++;
    throw refusal;
  }

  /** Waits for a change or a validation, and takes out of its errors what the user may not read. */
  async concealing(user: string | undefined, author: Author, task: Promise<void>): Promise<void> {
    try {
      await task;
    } catch (error) {
      const rights = this.rightsOf(user);
      if (!rights || !(error instanceof RpcError)) throw error;
      throwAll(error.details.map((detail) => concealed(this.schema, rights, author, detail)));
    }
  }

  /** `keys` are those of the lists above a nested notification. */
  admitsNotification(user: string | undefined, notification: SchemaNode, keys: Keys): boolean {
    const admitted = this.rightsOf(user)?.reaches(notification, keys) ?? true;
    if (!admitted) this.denied['denied-notifications']++;
    return admitted;
  }
}
