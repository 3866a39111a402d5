/** Access control (RFC 8341) on the main thread: standard operations, notifications, and what an error may tell. */
import {
  refusalOfOperation,
  RpcError,
  throwAll,
  type Branch,
  type Keys,
  type Policy,
  type Rights,
  type Schema,
} from '../../yang/index.js';
import type { Mention, Mentioned } from '../binding.js';
import { concealed, type Author } from './errors.js';
import { withoutHidden } from './mentions.js';

export class AccessControl {
  readonly denied = { 'denied-operations': 0, 'denied-notifications': 0 };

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
    const rights = this.rightsOf(user);
    const refusal = operation && rights && refusalOfOperation(user!, rights, operation, []);
    if (!refusal) return;
    this.denied['denied-operations']++;
    throw refusal;
  }

  /** Throws access-denied, unless the user may read all that an operation's answer tells of. */
  checkRevealed(user: string | undefined, revealed: readonly Mentioned[]): void {
    const rights = this.rightsOf(user);
    const hidden = rights && revealed.find(({ path, keys }) => !rights.reaches(this.schema.node(path), keys, 'every'));
    if (!hidden) return;
    this.denied['denied-operations']++;
    throw new RpcError({
      tag: 'access-denied',
      message: `The operation needs the right to read all of ${hidden.path}`,
    });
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
