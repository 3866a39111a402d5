/** One reason for a session to exist: an entry of the configuration, or a client's guard. */
import type { GuardRequest, Liveness, Parameters, Path, Timing } from '../../bfd/index.js';
import { microseconds } from '../../common/units.js';
import { withoutZone } from './addresses.js';
import { SHORTEST_INTERVAL, type ChainUse } from './groupings.js';
import type { SharedSession } from './shared-session.js';

/** What only the configuration can say of a session. */
export interface Settings {
  /** The name of the protocol instance that lists it. */
  readonly instance: string;
  readonly parameters: Omit<Parameters, keyof Timing | 'authentication'>;
  readonly authentication: ChainUse | undefined;
  readonly unaffiliated?: boolean;
  readonly echoSource?: string | undefined;
  readonly txTtl?: number;
  readonly rxTtl?: number;
}

export interface Request extends GuardRequest {
  timing: Timing;
  readonly settings?: Settings;
  readonly listener?: (liveness: Liveness) => void;
  /** The one that serves it, from `Sessions.add` to `Sessions.remove`. */
  session: SharedSession | undefined;
}

/** Equal for paths that one session must serve (RFC 5881 §2, RFC 5883 §4.1). */
export function keyOfPath(path: Path): string {
  const destination = withoutZone(path.destination ?? '');
  return [path.type, destination, path.type === 'multihop' ? path.source : path.interface].join(' ');
}

/** RFC 5882 §3.1 leaves the choice open. The fastest timers serve every client. */
export function fastest(requests: readonly Request[]): Timing {
  const least = (pick: (timing: Timing) => number): number => Math.min(...requests.map(({ timing }) => pick(timing)));
  // Zero asks for no packets at all, which is the slowest.
  const requiredMinRx = least((timing) => timing.requiredMinRx || Infinity);
  return {
    multiplier: least((timing) => timing.multiplier),
    desiredMinTx: microseconds(least((timing) => Math.max(timing.desiredMinTx, SHORTEST_INTERVAL))),
    requiredMinRx: microseconds(requiredMinRx === Infinity ? 0 : requiredMinRx),
  };
}
