/** From the name of a key chain to the keys of a session. */
import { faultOfKey, type BfdParameters } from '../../bfd/index.js';
import type { KeyChain } from '../../common/key-chain.js';
import type { KeyChainsIntent, KeyChainTable } from '../key-chain/index.js';
import type { ChainUse } from './intent.js';

export function authenticationOf(use: ChainUse | undefined, keyChains: KeyChainTable): BfdParameters['authentication'] {
  return use && { keys: keyChains.get(use.chain), meticulous: use.meticulous };
}

/** Why BFD cannot authenticate with these keys, if so. */
export function faultOfChain(name: string, keys: KeyChain): string | undefined {
  for (const key of keys) {
    const fault = faultOfKey(key);
    if (fault !== undefined) return `key ${key.id} of the key chain ${name} cannot be used: ${fault}`;
  }
  return undefined;
}

/** The same for a chain as a commit leaves it. */
export function faultOfChainUse(
  use: ChainUse | undefined,
  keyChains: KeyChainTable,
  changes: KeyChainsIntent,
): string | undefined {
  return use && faultOfChain(use.chain, keyChains.after(changes, use.chain));
}
