/** sr-agent-bgp-ls: the neighbours, their sessions, and word of their changes. It is the same in both model sets. */
import { MESSAGE_TYPES, type MessageType } from '../../bgp-ls/session/index.js';
import { both } from '../../datastore/index.js';
import type { BgpLs, BgpLsIntent, BgpLsNeighbor } from '../../engine/bgp-ls/index.js';
import type { State } from '../../yang/index.js';
import type { AreaContext, IntentReader, ModelArea } from '../area.js';
import { BGP_LS, readBgpLs } from './config.js';

const STATE = both.path(`${BGP_LS.path}/state`);
const NEIGHBOR = both.path(`${BGP_LS.path}/neighbor`);
const NEIGHBOR_STATE = both.path(`${NEIGHBOR}/state`);
const EVENT = '/sr-agent-bgp-ls:bgp-ls-session-event';

export const bgpLsReader: IntentReader<BgpLsIntent | undefined> = { watches: [BGP_LS], read: readBgpLs };

const timeOf = (wallTime: number | undefined): string | undefined =>
  wallTime === undefined ? undefined : new Date(wallTime).toISOString();

const countsOf = (counts: ReadonlyMap<MessageType, number>): Partial<Record<MessageType, string>> =>
  Object.fromEntries(MESSAGE_TYPES.map((type) => [type, String(counts.get(type) ?? 0)]));

function neighborState(neighbor: BgpLsNeighbor): State<typeof NEIGHBOR_STATE> {
  const { peer, reception, outbox, lastError } = neighbor;
  const { nodes, links, prefixes, srv6Sids } = reception.counters;
  const open = peer.session?.open;
  const capabilities = [
    open?.fourOctetAs && 'four-octet-as',
    open?.routeRefresh && 'route-refresh',
    open?.extendedMessages && 'extended-messages',
    open?.endOfRib && 'end-of-rib',
  ] as const;
  return {
    'session-state': peer.state,
    'established-time': timeOf(neighbor.establishedAt),
    'established-count': neighbor.establishedCount,
    'remote-router-id': open?.routerId,
    'negotiated-hold-time': peer.session?.holdTime,
    capability: capabilities.flatMap((name) => name || []),
    'last-error': lastError?.cause,
    'last-error-time': timeOf(lastError?.at),
    received: {
      ...countsOf(peer.messages.received),
      complete: neighbor.intent.receives ? reception.isComplete : undefined,
      nodes,
      links,
      prefixes,
      'srv6-sids': srv6Sids,
      dropped: Array.from(reception.dropped(), ([reason, count]) => ({ reason, count: String(count) })),
      'last-fault': reception.lastFault,
    },
    sent: {
      ...countsOf(peer.messages.sent),
      entries: outbox?.announced.size ?? 0,
      withheld: outbox?.withheld.size ?? 0,
      pending: outbox?.size ?? 0,
    },
  };
}

export function bgpLsArea(bgpLs: BgpLs, { reporter }: AreaContext): ModelArea {
  bgpLs.stateChanged.on(() => [STATE, NEIGHBOR_STATE].forEach((path) => reporter.stateChanged(path)));
  bgpLs.sessionEvent.on((event) => reporter.notify(EVENT, event));
  return {
    state: [
      both.state(STATE, 'all', () => {
        if (bgpLs.neighbors.size === 0) return [];
        const { listening, faults, blind, refused } = bgpLs.status();
        return [
          { keys: [] as const, value: { listening, fault: faults, blind, 'refused-connections': String(refused) } },
        ];
      }),
      both.state(NEIGHBOR_STATE, 'all', () =>
        Array.from(bgpLs.neighbors, ([address, each]) => ({ keys: [address] as const, value: neighborState(each) })),
      ),
    ],
    mentions: [both.mention(EVENT, ({ neighbor }) => [both.mentioned(NEIGHBOR, [neighbor])])],
  };
}
