/** Follows `/nacm` on the main thread, and supplies its counters. */
import { NACM, parseRulePath, Policy, RpcError, XPathError, type Schema, type State } from '../../yang/index.js';
import type { Binding, Commit, StateProvider } from '../binding.js';
import { both } from '../checked.js';
import type { Denials } from '../worker/protocol.js';
import { AccessControl } from './index.js';

const WATCH = both.watch(NACM);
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
    const total = (there: Denials): State<typeof NACM> => ({
      'denied-operations': (here['denied-operations'] + there['denied-operations']) % COUNTER32,
      'denied-data-writes': there['denied-data-writes'] % COUNTER32,
      'denied-notifications': here['denied-notifications'] % COUNTER32,
    });
    this.state = [both.state(NACM, COUNTERS, async () => [{ keys: [], value: total(await deniedOnThread()) }])];
  }

  prepare(commit: Commit): () => void {
    const [change] = commit.changes(WATCH);
    for (const list of change?.value?.['rule-list'] ?? []) {
      for (const { name, path } of list.rule ?? []) {
        const keys = [list.name, name];
        if (path !== undefined) this.checkPath(path, () => commit.pathOf(WATCH, keys, 'rule-list/rule/path'));
      }
    }
    return () => {
      if (change) this.policy = new Policy(this.schema, change.value);
    };
  }

  /** A rule that could never match would leave open what it was meant to close. */
  private checkPath(path: string, place: () => string): void {
    try {
      parseRulePath(this.schema, path, '');
    } catch (error) {
      if (!(error instanceof XPathError)) throw error;
      throw new RpcError({
        tag: 'invalid-value',
        path: place(),
        message: `"${path}" is not a path for a rule: ${error.message}`,
      });
    }
  }
}
