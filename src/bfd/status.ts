/** What a session shows of itself, as plain data that crosses threads. */
import type { Liveness } from './client.js';
import type { BfdDropReason } from './drops.js';
import { SessionState } from './packet.js';

/** Times are milliseconds since 1970. */
export interface Statistics {
  createdAt: number;
  lastUpAt: number | undefined;
  lastDownAt: number | undefined;
  downs: number;
  adminDowns: number;
  /** Valid and invalid alike. */
  received: number;
  receivedInvalid: number;
  lastDrop: BfdDropReason | undefined;
  sent: number;
  sendFailed: number;
  echoesSent: number;
  echoesReceived: number;
}

export function newStatistics(createdAt: number): Statistics {
  return {
    createdAt,
    lastUpAt: undefined,
    lastDownAt: undefined,
    downs: 0,
    adminDowns: 0,
    received: 0,
    receivedInvalid: 0,
    lastDrop: undefined,
    sent: 0,
    sendFailed: 0,
    echoesSent: 0,
    echoesReceived: 0,
  };
}

export function countEntry(statistics: Statistics, state: SessionState, time: number): void {
  if (state === SessionState.Up) statistics.lastUpAt = time;
  if (state === SessionState.AdminDown) statistics.adminDowns++;
  if (state === SessionState.Down) {
    statistics.downs++;
    statistics.lastDownAt = time;
  }
}

/** Intervals are in microseconds. */
export interface SessionStatus {
  readonly state: SessionState;
  readonly diagnostic: number;
  readonly liveness: Liveness;
  readonly localDiscriminator: number;
  readonly remoteDiscriminator: number;
  readonly remoteState: SessionState;
  readonly remoteDiagnostic: number;
  /** Zero until a packet has been accepted. */
  readonly remoteMultiplier: number;
  readonly remoteDemand: boolean;
  /** The Auth Type of the peer's packets, or zero. */
  readonly remoteAuthType: number;
  /** Authentication is on, and no key's send lifetime includes the present. */
  readonly lacksKey: boolean;
  readonly demandActive: boolean;
  readonly txInterval: number;
  readonly rxInterval: number;
  readonly detectionTime: number;
  /** Zero unless the Echo function is active. */
  readonly echoInterval: number;
  readonly statistics: Readonly<Statistics>;
}
