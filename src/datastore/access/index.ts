/**
 * Access control (RFC 8341). Each thread has an AccessControl with the same Policy: the main thread's judges standard
 * operations and notifications, and the datastore thread's judges data, other RPCs and actions.
 */
import type { Keys, Mention } from '../binding.js';
import type { EditNode } from '../edit/edit.js';
import { RpcError, throwAll } from '../../yang/rpc-error.js';
import type { SchemaNode } from '../../yang/schema/node.js';
import { instancePath } from '../../yang/schema/paths.js';
import type { Schema } from '../../yang/schema/schema.js';
import type { Branch } from '../../yang/tree/branch.js';
import { differences } from '../../yang/tree/diff.js';
import { refusalOfGuess, refusalOfWrite } from './data.js';
import { concealed, type Author } from './errors.js';
import { withoutHidden } from './mentions.js';
import type { Policy } from './policy.js';
import type { Rights } from './rights.js';

const EDITING = ['/ietf-netconf:edit-config', '/ietf-netconf:copy-config', '/ietf-netconf-nmda:edit-data'];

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

  /** Whether the user could make a change by some operation. It is no request, so it counts no refusal. */
  mayMake(user: string | undefined, before: Branch, after: Branch): boolean {
    const rights = this.rightsOf(user);
    if (!rights || differences(before, after).next().done) return true;
    const operations = EDITING.flatMap((path) => this.schema.find(path) ?? []);
    const mayEdit = operations.some((operation) => rights.permits('exec', operation, { keys: [] }));
    return mayEdit && !refusalOfWrite(user!, rights, before, after);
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

  /** What the user may see of a notification, if anything. `keys` are those of the lists above a nested one. */
  readableEvent(user: string | undefined, event: Branch, keys: Keys, mentions: readonly Mention[]): Branch | undefined {
    const rights = this.rightsOf(user);
    if (!rights) return event;
    const shown = rights.reaches(event.schema, keys) ? withoutHidden(this.schema, mentions, rights, event) : undefined;
    if (!shown) this.denied['denied-notifications']++;
    return shown;
  }
}
