/** The interface through which links, tunnels and IGPs ask for sessions (RFC 5882). */
import type { Timing } from './parameters.js';

/**
 * What a session tells its clients. `unknown` holds before it first comes Up, and while either side is AdminDown:
 * neither says anything about the path (RFC 5882 §3.2, §3.3). `failed` lasts until the session is Up again.
 */
export type Liveness = 'unknown' | 'up' | 'failed';

/** On an MPLS-in-UDP link the session runs in the link's control channel, and both addresses are ignored. */
export interface SingleHopPath {
  readonly type: 'single-hop';
  readonly interface: string;
  readonly destination?: string;
  /** Left out, it is the interface's address in the destination's subnet. */
  readonly source?: string;
}

export interface MultihopPath {
  readonly type: 'multihop';
  readonly source: string;
  readonly destination: string;
}

export type BfdPath = SingleHopPath | MultihopPath;

export interface GuardRequest {
  /** Who asks, as shown in the session's state, such as `isis` or `link`. */
  readonly client: string;
  readonly path: BfdPath;
  readonly timing: Timing;
  /** A failure also takes the interface out of forwarding, on the packet thread, before the listener hears of it. */
  readonly guardsLink?: boolean;
  /** The neighbour's other addresses, which it takes out with the path's. A router may run one session for all. */
  readonly alsoGuards?: readonly string[];
}

export interface BfdGuard {
  /** May be `up` or `failed` from the start, if the session was there before. */
  readonly liveness: Liveness;
  retune(timing: Timing, alsoGuards?: readonly string[]): void;
  release(): void;
}

export interface BfdClients {
  /**
   * Clients of one path share one session, with the fastest timing that any of them asks for. The listener hears of
   * each change of liveness until the guard is released, and never during a call to `guard`, `retune` or `release`.
   */
  guard(request: GuardRequest, listener: (liveness: Liveness) => void): BfdGuard;
}
