/** Access control (RFC 8341) on the datastore thread: data, and the RPCs and actions that it validates. */
import {
  differences,
  NACM,
  Policy,
  refusalOfOperation,
  toJson,
  type Branch,
  type Keys,
  type Rights,
  type Schema,
  type SchemaNode,
} from '../../../yang/index.js';
import type { EditNode } from '../edit/edit.js';
import { readablePart, refusalOfGuess, refusalOfWrite } from './data.js';

const EDITING = ['/ietf-netconf:edit-config', '/ietf-netconf:copy-config', '/ietf-netconf-nmda:edit-data'];

export class DataAccess {
  readonly denied = { 'denied-operations': 0, 'denied-data-writes': 0 };
  private policy: { readonly of: Branch | undefined; readonly rules: Policy } | undefined;

  constructor(
    private readonly schema: Schema,
    private readonly running: () => Branch,
  ) {}

  /** By the rules that are in running now. Undefined for whom no rule binds. */
  rightsOf(user: string | undefined): Rights | undefined {
    const { schema } = this;
    const node = schema.find(NACM);
    const nacm = node && this.running().container(node);
    if (!this.policy || this.policy.of !== nacm) {
      this.policy = { of: nacm, rules: new Policy(schema, nacm && toJson(nacm)) };
    }
    return this.policy.rules.rightsOf(user);
  }

  checkOperation(user: string, operation: SchemaNode, keys: Keys): void {
    const rights = this.rightsOf(user);
    const refusal = rights && refusalOfOperation(user, rights, operation, keys);
    if (!refusal) return;
    this.denied['denied-operations']++;
    throw refusal;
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

  /** The part of a tree that the user may read, as the source of a copy. */
  readable(user: string, tree: Branch): Branch {
    const rights = this.rightsOf(user);
    return rights ? readablePart(rights, tree) : tree;
  }
}
