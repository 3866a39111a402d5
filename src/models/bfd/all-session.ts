/** The state groupings of ietf-bfd-types (RFC 9314 §2.12), for every area whose modules use them. */
import { SessionState, type SessionStatus } from '../../bfd/index.js';
import { dateAndTime } from '../../common/yang-types.js';
import { DIAGNOSTIC_NAMES, STATE_NAMES, type StateCounts } from '../../engine/bfd/index.js';
import type { EventData, State } from '../../yang/index.js';
import type { BFD, SINGLE_HOP } from './paths.js';

export const ALL_SESSION = [
  'path-type',
  'ip-encapsulation',
  'local-discriminator',
  'remote-discriminator',
  'remote-multiplier',
  'demand-capability',
  'source-port',
  'dest-port',
  'session-running',
  'session-statistics',
] as const;

type AllSession = Pick<State<typeof SINGLE_HOP>, (typeof ALL_SESSION)[number]>;
type NotificationParms = EventData<'/ietf-bfd-ip-mh:multihop-notification'>;

const AUTH_TYPES = [
  undefined,
  'simple-password',
  'keyed-md5',
  'meticulous-keyed-md5',
  'keyed-sha1',
  'meticulous-keyed-sha1',
] as const;

interface SessionIdentity {
  readonly index: number;
  readonly pathType: 'path-ip-sh' | 'path-ip-mh' | 'path-mpls-lsp';
  /** Undefined without IP encapsulation. */
  readonly ports: { readonly source: number | undefined; readonly destination: number } | undefined;
}

/** A Detection Time is a product, and can pass what its leaf holds. */
export const uint32 = (value: number): number => Math.min(Math.round(value), 2 ** 32 - 1);

/** The grouping all-session. Without a status, as on a host with no packet I/O, the session is Down. */
export function allSession({ index, pathType, ports }: SessionIdentity, status: SessionStatus | undefined): AllSession {
  const identity: AllSession = {
    'path-type': `ietf-bfd-types:${pathType}`,
    'ip-encapsulation': ports !== undefined,
    'demand-capability': true,
    'source-port': ports?.source,
    'dest-port': ports?.destination,
  };
  if (!status) return { ...identity, 'session-running': { 'session-index': index, 'local-state': 'down' } };
  const { statistics, echoInterval } = status;
  return {
    ...identity,
    'local-discriminator': status.localDiscriminator,
    'remote-discriminator': status.remoteDiscriminator,
    'remote-multiplier': status.remoteMultiplier || undefined,
    'session-running': {
      'session-index': index,
      'local-state': STATE_NAMES[status.state],
      'remote-state': STATE_NAMES[status.remoteState],
      'local-diagnostic': DIAGNOSTIC_NAMES[status.diagnostic],
      'remote-diagnostic': DIAGNOSTIC_NAMES[status.remoteDiagnostic],
      'remote-authenticated': status.remoteAuthType !== 0,
      'remote-authentication-type': AUTH_TYPES[status.remoteAuthType],
      'detection-mode': `${status.demandActive ? 'demand' : 'async'}-${echoInterval > 0 ? 'with' : 'without'}-echo`,
      'negotiated-tx-interval': status.txInterval,
      'negotiated-rx-interval': status.rxInterval,
      'detection-time': uint32(status.detectionTime),
      'echo-tx-interval-in-use': pathType === 'path-ip-sh' ? echoInterval : undefined,
    },
    'session-statistics': {
      'create-time': dateAndTime(statistics.createdAt),
      'last-down-time': dateAndTime(statistics.lastDownAt),
      'last-up-time': dateAndTime(statistics.lastUpAt),
      'down-count': statistics.downs,
      'admin-down-count': statistics.adminDowns,
      'receive-packet-count': String(statistics.received),
      'send-packet-count': String(statistics.sent),
      'receive-invalid-packet-count': String(statistics.receivedInvalid),
      'send-failed-packet-count': String(statistics.sendFailed),
    },
  };
}

/** The container summary. A session in Init counts as down. */
export function summaryOf(counts: StateCounts): State<`${typeof BFD}/summary`> {
  return {
    'number-of-sessions': counts.reduce((sum, count) => sum + count),
    'number-of-sessions-up': counts[SessionState.Up],
    'number-of-sessions-down': counts[SessionState.Down] + counts[SessionState.Init],
    'number-of-sessions-admin-down': counts[SessionState.AdminDown],
  };
}

interface StateChange {
  readonly index: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly state: SessionState;
  readonly diagnostic: number;
  readonly localDiscriminator: number;
  readonly remoteDiscriminator: number;
}

/** The grouping notification-parms. */
export function notificationParms(
  change: StateChange,
  pathType: SessionIdentity['pathType'],
  addresses: { readonly source?: string | undefined; readonly destination?: string | undefined },
): NotificationParms {
  return {
    'local-discr': change.localDiscriminator,
    'remote-discr': change.remoteDiscriminator,
    'new-state': STATE_NAMES[change.state],
    'state-change-reason': DIAGNOSTIC_NAMES[change.diagnostic],
    'time-of-last-state-change': dateAndTime(change.time),
    'dest-addr': addresses.destination,
    'source-addr': addresses.source,
    'session-index': change.index,
    'path-type': `ietf-bfd-types:${pathType}`,
  };
}
