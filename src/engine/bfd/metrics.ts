import { BFD_DROP_REASONS, type DropCounts, type ReflectorCounts, type ReflectorDropReason } from '../../bfd/index.js';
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

/** The reasons that have occurred. */
export const reflectorDrops = (counts: ReflectorCounts | undefined): [ReflectorDropReason, number][] =>
  (Object.entries(counts?.drops ?? {}) as [ReflectorDropReason, number][]).filter(([, packets]) => packets > 0);

export function reflectorMetrics(counts: ReflectorCounts | undefined): Sample[] {
  if (!counts) return [];
  return [
    { name: 'sbfd_reflected_packets_total', help: 'S-BFD packets that the reflector answered', value: counts.answered },
    ...reflectorDrops(counts).map(([reason, value]) => ({
      name: 'sbfd_reflector_dropped_packets_total',
      help: 'Packets that the S-BFD reflector did not answer',
      labels: { reason },
      value,
    })),
  ];
}
