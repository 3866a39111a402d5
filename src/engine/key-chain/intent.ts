import type { KeyChain } from '../../common/key-chain.js';
import type { Changes } from '../changes.js';
import type { Origin } from '../transaction.js';

export interface KeyChainIntent {
  readonly keys: KeyChain;
  /** Parallel to `keys`, and exact: a number does not hold every id of 64 bits. */
  readonly ids: readonly string[];
  readonly origin: Origin;
}

/** The chains that a commit changes, by name. */
export type KeyChainsIntent = Changes<KeyChainIntent>;
