/** Follows `/nacm` on the main thread, and supplies its counters. */
import {
  NACM,
  parseRulePath,
  pathText,
  Policy,
  RpcError,
  XPathError,
  type NacmConfig,
  type Schema,
} from '../../yang/index.js';
import type { Binding, Commit, StateProvider } from '../binding.js';
import type { Denials } from '../worker/protocol.js';
import { AccessControl } from './index.js';

const WATCH = { path: NACM };
const COUNTERS = ['denied-operations', 'denied-data-writes', 'denied-notifications'] as const;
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
    const here = this.access.denied;
    const total = (there: Denials): Record<(typeof COUNTERS)[number], number> => ({
      'denied-operations': (here['denied-operations'] + there['denied-operations']) % COUNTER32,
      'denied-data-writes': there['denied-data-writes'] % COUNTER32,
      'denied-notifications': here['denied-notifications'] % COUNTER32,
    });
    this.state = [
      { path: NACM, members: COUNTERS, read: async () => [{ keys: [], value: total(await deniedOnThread()) }] },
    ];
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
        path: pathText(this.schema.node(`${NACM}/rule-list/rule/path`), keys),
        message: `"${path}" is not a path for a rule: ${error.message}`,
      });
    }
  }
}
