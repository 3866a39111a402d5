/** The state groupings of ietf-bfd-types (RFC 9314 §2.12), for every area whose modules use them. */
import { State, type SessionStatus } from '../../bfd/index.js';

export const STATES = ['adminDown', 'down', 'init', 'up'] as const;

/** iana-bfd-types, by code. */
export const DIAGNOSTICS = [
  'none',
  'control-expiry',
  'echo-failed',
  'neighbor-down',
  'forwarding-reset',
  'path-down',
  'concatenated-path-down',
  'admin-down',
  'reverse-concatenated-path-down',
  'mis-connectivity-defect',
] as const;

const AUTH_TYPES = [
  undefined,
  'simple-password',
  'keyed-md5',
  'meticulous-keyed-md5',
  'keyed-sha1',
  'meticulous-keyed-sha1',
] as const;

export interface SessionIdentity {
  readonly index: number;
  readonly pathType: 'path-ip-sh' | 'path-ip-mh' | 'path-mpls-lsp';
  /** Undefined without IP encapsulation. */
  readonly ports: { readonly source: number | undefined; readonly destination: number } | undefined;
}

export const dateAndTime = (time: number | undefined): string | undefined =>
  time === undefined ? undefined : new Date(time).toISOString();

/** A Detection Time is a product, and can pass what its leaf holds. */
export const uint32 = (value: number): number => Math.min(Math.round(value), 2 ** 32 - 1);

/** The grouping all-session. Without a status, as on a host with no packet I/O, the session is Down. */
export function allSession({ index, pathType, ports }: SessionIdentity, status: SessionStatus | undefined): object {
  const identity = {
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
      'local-state': STATES[status.state],
      'remote-state': STATES[status.remoteState],
      'local-diagnostic': DIAGNOSTICS[status.diagnostic],
      'remote-diagnostic': DIAGNOSTICS[status.remoteDiagnostic],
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
export function summaryOf(states: Iterable<State>): object {
  const counts = [0, 0, 0, 0] as [number, number, number, number];
  for (const state of states) counts[state]++;
  return {
    'number-of-sessions': counts.reduce((sum, count) => sum + count),
    'number-of-sessions-up': counts[State.Up],
    'number-of-sessions-down': counts[State.Down] + counts[State.Init],
    'number-of-sessions-admin-down': counts[State.AdminDown],
  };
}

export interface StateChange {
  readonly index: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  readonly state: State;
  readonly diagnostic: number;
  readonly localDiscriminator: number;
  readonly remoteDiscriminator: number;
}

/** The grouping notification-parms. */
export function notificationParms(
  change: StateChange,
  pathType: SessionIdentity['pathType'],
  addresses: { readonly source?: string | undefined; readonly destination?: string | undefined },
): object {
  return {
    'local-discr': change.localDiscriminator,
    'remote-discr': change.remoteDiscriminator,
    'new-state': STATES[change.state],
    'state-change-reason': DIAGNOSTICS[change.diagnostic],
    'time-of-last-state-change': dateAndTime(change.time),
    'dest-addr': addresses.destination,
    'source-addr': addresses.source,
    'session-index': change.index,
    'path-type': `ietf-bfd-types:${pathType}`,
  };
}
