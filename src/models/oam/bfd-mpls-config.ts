/** Reads and judges the configuration of ietf-bfd-mpls. */
import type { Parameters } from '../../bfd/index.js';
import type { Commit, Keys, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import {
  chainUseOf,
  faultOfAuthentication,
  faultOfChain,
  faultOfTiming,
  timingOf,
  type ChainUse,
  type CommonConfig,
} from '../bfd/groupings.js';
import { BFD } from '../bfd/paths.js';
import type { BoundKeyChains as KeyChains } from '../key-chain/index.js';
import { DEFAULT_LIVENESS_INTERVAL, ingressParameters } from './plan.js';

export const MPLS = `${BFD}/ietf-bfd-mpls:mpls`;
export const EGRESS: Watch = { path: `${MPLS}/egress` };
export const GROUP: Watch = { path: `${MPLS}/session-groups/session-group` };

interface Config extends CommonConfig {
  readonly enabled?: boolean;
}

/** Of the egress, or of a session group. */
export interface Entry {
  readonly keys: Keys;
  readonly parameters: Parameters;
  readonly chain: ChainUse | undefined;
}

/** Undefined for an egress that is not enabled. */
function entryOf(watch: Watch, keys: Keys, config: Config): Entry | undefined {
  const [timing, chain] = [timingOf(config), chainUseOf(config)];
  if (watch === EGRESS) return config.enabled ? { keys, parameters: timing, chain } : undefined;
  const parameters = ingressParameters(timing, config['demand-enabled'] ?? false, DEFAULT_LIVENESS_INTERVAL);
  return { keys, parameters: { ...parameters, adminDown: config['admin-down'] }, chain };
}

/**
 * What a commit does to the entries of one watch, by prefix; the egress has the empty one. `present` are the entries
 * before it, whose key chains it must leave usable.
 */
export function readChanges(
  commit: Commit,
  watch: Watch,
  keyChains: KeyChains,
  present: Iterable<Entry>,
): Map<string, Entry | undefined> {
  const chains = new Map(Array.from(keyChains.read(commit), ([name, chain]) => [name, chain?.keys ?? []]));
  const changes = new Map<string, Entry | undefined>();
  const refuseIf = (message: string | undefined, keys: Keys): void => {
    if (message) throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, keys), message });
  };
  for (const { keys, value } of commit.changes<Config>(watch)) {
    const keysOf = (name: string): ReturnType<KeyChains['get']> => chains.get(name) ?? keyChains.get(name);
    refuseIf(value && (faultOfTiming(timingOf(value)) ?? faultOfAuthentication(value, keysOf)), keys);
    // A commit that renames the protocol instance deletes each entry and creates it, in either order.
    changes.set(prefixOf(keys), (value && entryOf(watch, keys, value)) ?? changes.get(prefixOf(keys)));
  }
  for (const { keys, chain } of chains.size > 0 ? present : []) {
    if (chain && !changes.has(prefixOf(keys))) refuseIf(faultOfChain(chain.chain, chains.get(chain.chain) ?? []), keys);
  }
  return changes;
}

const prefixOf = (keys: Keys): string => keys[2] ?? '';

export function parametersOf({ parameters, chain }: Entry, keyChains: KeyChains): Parameters {
  return { ...parameters, authentication: chain && { keys: keyChains.get(chain.chain), meticulous: chain.meticulous } };
}
