import type { Timing } from '../../../bfd/index.js';
import { Pool } from '../../../common/pool.js';
import type { KeyChainsIntent, KeyChainTable } from '../../key-chain/index.js';
import { Refusal, type Apply, type Origin } from '../../transaction.js';
import { faultOfChain, faultOfChainUse } from '../authentication.js';
import type { BfdIntent, ConfiguredSession, SessionChange, SessionSettings } from '../intent.js';
import type { IpRequest } from './ip-session.js';
import type { IpSessions } from './ip-sessions.js';
import { keyOfPath } from './location.js';
import { faultOfSession } from './rules.js';

const CLIENT = 'configuration';

function refuseIf(fault: string | undefined, origin: Origin): void {
  if (fault !== undefined) throw new Refusal('invalid', fault, origin);
}

/** Judges the sessions that are configured, and makes a request of each. */
export class ConfiguredSessions {
  private readonly timings = new Pool<Timing>();
  private readonly settings = new Pool<SessionSettings>();

  constructor(
    private readonly ip: IpSessions,
    private readonly keyChains: KeyChainTable,
  ) {}

  judge({ sessions, authentication }: BfdIntent, chains: KeyChainsIntent): Apply {
    const ended = new Set(sessions.flatMap((change) => this.standingRequest(change) ?? []));
    const begun = this.judgeSessions(sessions, ended, chains);
    for (const entry of authentication.values()) {
      if (entry) refuseIf(faultOfChainUse(entry.use, this.keyChains, chains), entry.origin);
    }
    this.judgeChains(chains, ended, authentication);
    return () => {
      for (const request of ended) this.ip.remove(request);
      for (const request of begun) this.ip.add(request);
      for (const [name, entry] of authentication) this.ip.authenticateInterface(name, entry?.use);
    };
  }

  private standingRequest({ instance, path: named }: SessionChange): IpRequest | undefined {
    const requests = this.ip.onPath(named)?.requests;
    return requests?.find(
      ({ settings, path }) => settings?.instance === instance && path.destination === named.destination,
    );
  }

  private judgeSessions(
    changes: readonly SessionChange[],
    ended: Set<IpRequest>,
    chains: KeyChainsIntent,
  ): IpRequest[] {
    const begun: IpRequest[] = [];
    const claimed = new Set<string>();
    for (const { session, origin } of changes) {
      if (!session) continue;
      refuseIf(
        faultOfSession(session) ?? faultOfChainUse(session.settings.authentication, this.keyChains, chains),
        origin,
      );
      // Two entries name one path if they differ only in a zone.
      const key = keyOfPath(session.path);
      const kept = this.ip
        .onPath(session.path)
        ?.requests.some((other) => other.settings && keyOfPath(other.path) === key && !ended.has(other));
      if (kept || claimed.has(key)) refuseIf('another session has this interface and destination', origin);
      claimed.add(key);
      begun.push(this.requestOf(session));
    }
    return begun;
  }

  private requestOf({ path, timing, settings }: ConfiguredSession): IpRequest {
    return {
      client: CLIENT,
      path,
      timing: this.timings.share(timing),
      settings: this.settings.share(settings),
      session: undefined,
    };
  }

  /** A chain that changes must still suit the sessions and interfaces that stay as they are. */
  private judgeChains(chains: KeyChainsIntent, ended: Set<IpRequest>, interfaces: BfdIntent['authentication']): void {
    for (const [name, intent] of chains) {
      const fault = intent && faultOfChain(name, intent.keys);
      if (!intent || fault === undefined) continue;
      const requests = [...this.ip.sessions.all()].flatMap((session) => session.requests);
      const used =
        requests.some((request) => request.settings?.authentication?.chain === name && !ended.has(request)) ||
        [...this.ip.interfaceChains].some(([id, { chain }]) => chain === name && !interfaces.has(id));
      if (used) refuseIf(fault, intent.origin);
    }
  }
}
