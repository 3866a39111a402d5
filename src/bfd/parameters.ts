/** What the owner of a session chooses. All of it is plain data, and can change while the session runs. */
import type { KeyChain } from '../common/key-chain.js';
import type { Microseconds } from '../common/units.js';

export interface Timing {
  readonly multiplier: number;
  readonly desiredMinTx: Microseconds;
  readonly requiredMinRx: Microseconds;
}

export interface Authentication {
  /** A key's algorithm, `cleartext`, `md5` or `sha-1`, selects the authentication type. */
  readonly keys: KeyChain;
  readonly meticulous: boolean;
}

/** How a session in Demand mode checks its path. */
export interface DemandPoll {
  /** The time from the end of one Poll Sequence to the start of the next. */
  readonly interval: Microseconds;
  /**
   * Sets Poll in only one packet an interval, and goes Down when so many in a row get no Final, as the ingress of an
   * LSP does. Left out, RFC 5880 §6.8.4 gives the Detection Time.
   */
  readonly tries?: number;
}

export interface BfdParameters extends Timing {
  readonly passive?: boolean;
  readonly adminDown?: boolean;
  readonly demand?: boolean;
  /** Left out, a session in Demand mode polls only when `poll()` is called. */
  readonly demandPoll?: DemandPoll;
  /** How often to send Echo packets. Zero or left out: never. */
  readonly desiredMinEchoTx?: Microseconds;
  /** How often the peer may send Echo packets. Zero or left out: never. */
  readonly requiredMinEchoRx?: Microseconds;
  readonly authentication?: Authentication;
}
