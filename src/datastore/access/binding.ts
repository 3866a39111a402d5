/** Follows `/nacm` on the main thread, and supplies its counters. */
import type { Steps } from '../../common/steps.js';
import { NACM, Policy, type Schema, type State } from '../../yang/index.js';
import type { Binding, Commit, StateProvider } from '../binding.js';
import { both } from '../checked.js';
import type { Denials } from '../worker/protocol.js';
import { AccessControl } from './index.js';
import { mirrored, NACM_WATCHES } from './mirror.js';

const COUNTERS = ['denied-operations', 'denied-data-writes', 'denied-notifications'] as const;
const COUNTER32 = 2 ** 32;

export class NacmBinding implements Binding {
  readonly watches = NACM_WATCHES;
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

  *prepare(commit: Commit): Steps<() => void> {
    const { schema } = this;
    let { policy } = this;
    if (NACM_WATCHES.some((watch) => commit.touches(watch)))
      policy = yield* policy.of(yield* mirrored(schema, commit, policy.nacm));
    return () => void (this.policy = policy);
  }
}
