import { BFD_DROP_REASONS, type DropCounts } from '../../bfd/index.js';
import type { Sample } from '../../common/metrics.js';
import type { StateCounts } from './kind.js';
import { STATE_NAMES } from './names.js';

const byState = (name: string, help: string, counts: StateCounts): Sample[] =>
  STATE_NAMES.map((state, code) => ({ name, help, labels: { state }, value: counts[code]! }));

export function bfdMetrics(sessions: StateCounts, transitions: StateCounts, drops: DropCounts): Sample[] {
  return [
    ...byState('bfd_sessions', 'BFD sessions over IP and on links', sessions),
    ...byState('bfd_transitions_total', 'Changes of state of those sessions, by the new state', transitions),
    ...BFD_DROP_REASONS.map((reason) => ({
      name: 'bfd_dropped_packets_total',
      help: 'Received BFD packets that were discarded',
      labels: { reason },
      value: drops[reason],
    })),
  ];
}
