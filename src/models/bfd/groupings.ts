/** The configuration groupings of ietf-bfd-types (RFC 9314 §2.12), for every area whose modules use them. */
import { faultOfKey, type Timing } from '../../bfd/index.js';
import type { KeyChain } from '../../common/key-chain.js';
import { microseconds } from '../../common/units.js';

/** The packet thread's timers have no finer grain. */
export const SHORTEST_INTERVAL = microseconds(1000);
const DEFAULT_INTERVAL = 1_000_000;

export interface BaseConfig {
  readonly 'local-multiplier'?: number;
  readonly 'desired-min-tx-interval'?: number;
  readonly 'required-min-rx-interval'?: number;
  readonly 'min-interval'?: number;
}

export interface AuthConfig {
  readonly authentication?: { readonly 'key-chain'?: string; readonly meticulous?: boolean };
}

export interface CommonConfig extends BaseConfig, AuthConfig {
  readonly 'demand-enabled'?: boolean;
  readonly 'admin-down'?: boolean;
}

/** Authentication by a chain's name. */
export interface ChainUse {
  readonly chain: string;
  readonly meticulous: boolean;
}

export function timingOf(config: BaseConfig): Timing {
  const both = config['min-interval'];
  return {
    multiplier: config['local-multiplier'] ?? 3,
    desiredMinTx: microseconds(both ?? config['desired-min-tx-interval'] ?? DEFAULT_INTERVAL),
    requiredMinRx: microseconds(both ?? config['required-min-rx-interval'] ?? DEFAULT_INTERVAL),
  };
}

export function chainUseOf({ authentication }: AuthConfig): ChainUse | undefined {
  const chain = authentication?.['key-chain'];
  return chain === undefined ? undefined : { chain, meticulous: authentication?.meticulous ?? false };
}

/** Why a session cannot run with these timers, if so. */
export function faultOfTiming({ desiredMinTx }: Timing): string | undefined {
  if (desiredMinTx >= SHORTEST_INTERVAL) return undefined;
  return `a transmit interval of ${desiredMinTx} is too short; intervals are in microseconds, from ${SHORTEST_INTERVAL}`;
}

/** Why a session cannot authenticate so, if so. */
export function faultOfAuthentication(config: AuthConfig, keysOf: (chain: string) => KeyChain): string | undefined {
  const use = chainUseOf(config);
  if (!use) return config.authentication && 'authentication needs a key-chain';
  return faultOfChain(use.chain, keysOf(use.chain));
}

export function faultOfChain(name: string, keys: KeyChain): string | undefined {
  for (const key of keys) {
    const fault = faultOfKey(key);
    if (fault !== undefined) return `key ${key.id} of the key chain ${name} cannot be used: ${fault}`;
  }
  return undefined;
}
