import type { Sample } from '../../common/metrics.js';
import type { BgpLsNeighbor } from './neighbor.js';

export function* neighborSamples(neighbor: BgpLsNeighbor): Iterable<Sample> {
  const { intent, peer, reception, outbox, isUp, establishedCount } = neighbor;
  const sample = (name: string, help: string, value: number, more: Sample['labels'] = {}): Sample => ({
    name: `bgp_ls_${name}`,
    help,
    labels: { neighbor: intent.address, ...more },
    value,
  });
  yield sample('session_up', 'Whether the session is established', Number(isUp));
  yield sample('sessions_total', 'How often a session came up', establishedCount);
  const entries = { received: reception.entries, sent: outbox?.announced.size ?? 0 };
  for (const direction of ['received', 'sent'] as const) {
    yield sample('entries', 'NLRI held from the neighbor, or announced to it', entries[direction], { direction });
    for (const [type, count] of peer.messages[direction])
      yield sample('messages_total', 'BGP messages', count, { direction, type });
  }
  for (const [reason, count] of reception.dropped())
    yield sample('drops_total', 'BGP-LS input that was not taken', count, { reason });
}
