/** The configuration groupings of ietf-bfd-types (RFC 9314 §2.12), for every area whose modules use them. */
import type { Timing } from '../../bfd/index.js';
import { microseconds } from '../../common/units.js';
import type { ChainUse } from '../../engine/bfd/index.js';
import type { Origin } from '../../engine/transaction.js';
import { RpcError, type Config } from '../../yang/index.js';
import type { SINGLE_HOP } from './paths.js';

const DEFAULT_INTERVAL = 1_000_000;

/** A single-hop session uses all of them. */
type Session = Config<typeof SINGLE_HOP>;

/** The grouping base-cfg-parms. */
type BaseConfig = Partial<
  Pick<Session, 'local-multiplier' | 'desired-min-tx-interval' | 'required-min-rx-interval' | 'min-interval'>
>;
/** The grouping auth-parms. */
type AuthConfig = Pick<Session, 'authentication'>;

export function timingOf(config: BaseConfig): Timing {
  const both = config['min-interval'];
  return {
    multiplier: config['local-multiplier'] ?? 3,
    desiredMinTx: microseconds(both ?? config['desired-min-tx-interval'] ?? DEFAULT_INTERVAL),
    requiredMinRx: microseconds(both ?? config['required-min-rx-interval'] ?? DEFAULT_INTERVAL),
  };
}

export function chainUseOf({ authentication }: AuthConfig, origin: Origin): ChainUse | undefined {
  if (!authentication) return undefined;
  const { 'key-chain': chain, meticulous = false } = authentication;
  if (chain !== undefined) return { chain, meticulous };
  throw new RpcError({ tag: 'invalid-value', path: origin(), message: 'authentication needs a key-chain' });
}
