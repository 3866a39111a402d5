/** Follows `/nacm` on the main thread, and supplies its counters. */
import type { Binding, Commit, StateProvider } from '../binding.js';
import { RpcError } from '../../yang/rpc-error.js';
import { instancePath } from '../../yang/schema/paths.js';
import type { Schema } from '../../yang/schema/schema.js';
import { XPathError } from '../xpath/tokens.js';
import { AccessControl, type Denials } from './index.js';
import { NACM, Policy, type NacmConfig } from './policy.js';
import { parseRulePath } from './rule-path.js';

const WATCH = { path: NACM };
const COUNTER32 = 2 ** 32;

export class NacmBinding implements Binding {
  readonly watches = [WATCH];
  readonly access: AccessControl;
  readonly state: readonly StateProvider[];
  private policy: Policy;

  constructor(
    private readonly schema: Schema,
    deniedOnThread: () => Promise<Denials>,
  ) {
    this.policy = new Policy(schema);
    this.access = new AccessControl(schema, () => this.policy);
    const members = Object.keys(this.access.denied) as (keyof Denials)[];
    const total = (other: Denials): object =>
      Object.fromEntries(members.map((name) => [name, (this.access.denied[name] + other[name]) % COUNTER32]));
    this.state = [{ path: NACM, members, read: async () => [{ keys: [], value: total(await deniedOnThread()) }] }];
  }

  prepare(commit: Commit): () => void {
    const [change] = commit.changes<NacmConfig>(WATCH);
    for (const list of change?.value?.['rule-list'] ?? []) {
      for (const { name, path } of list.rule ?? []) if (path !== undefined) this.checkPath(path, [list.name, name]);
    }
    return () => {
      if (change) this.policy = new Policy(this.schema, change.value);
    };
  }

  /** A rule that could never match would leave open what it was meant to close. */
  private checkPath(path: string, keys: readonly string[]): void {
    try {
      parseRulePath(this.schema, path, '');
    } catch (error) {
      if (!(error instanceof XPathError)) throw error;
      throw new RpcError({
        tag: 'invalid-value',
        path: instancePath(this.schema.node(`${NACM}/rule-list/rule/path`), keys),
        message: `"${path}" is not a path for a rule: ${error.message}`,
      });
    }
  }
}
