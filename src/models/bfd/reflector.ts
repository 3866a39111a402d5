/** The S-BFD reflector of sr-agent-bfd. Only the rfc set has key chains, and so its authentication. */
import { microseconds } from '../../common/units.js';
import { both, rfc, type Commit, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import { reflectorDrops, type BfdIntent, type ReflectorControl } from '../../engine/bfd/index.js';

/** Typed as the rfc set has it: in the draft set, `key-chain` is never there. */
export const REFLECTOR = rfc.watch('/sr-agent-bfd:sbfd/reflector');
const STATE = '/sr-agent-bfd:sbfd/reflector/state';

export function readReflector(commit: Commit): BfdIntent['reflector'] {
  const [change] = commit.changes(REFLECTOR);
  if (!change) return undefined;
  const { value } = change;
  return {
    origin: () => commit.pathOf(REFLECTOR, change.keys),
    settings: value && {
      addresses: [...(value.address ?? [])],
      chain: value['sr-agent-bfd-ip:key-chain'],
      parameters: {
        discriminators: [...(value.discriminator ?? [])],
        allowed: [...(value['allowed-source'] ?? [])],
        adminDown: value['admin-down'],
        requiredMinRx: microseconds(value['required-min-rx-interval']),
        answersPerSecond: value['rate-limit'],
      },
    },
  };
}

export function reflectorState(reflector: ReflectorControl, reporter: ModelReporter): StateProvider {
  reflector.changed.on(() => reporter.stateChanged(STATE));
  return both.state(STATE, 'all', async () => {
    const counts = await reflector.counts();
    if (!reflector.settings) return [];
    const dropped = reflectorDrops(counts).map(([reason, packets]) => ({ reason, packets: String(packets) }));
    return [{ keys: [], value: { fault: reflector.fault, answered: String(counts?.answered ?? 0), dropped } }];
  });
}
