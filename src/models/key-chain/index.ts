/** ietf-key-chain (RFC 8177): the keys that BFD and the IGPs authenticate with. The draft set has no key chains. */
import { rfc, type Commit, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import type { KeyChainIntent, KeyChains, KeyChainsIntent } from '../../engine/key-chain/index.js';
import { RpcError } from '../../yang/index.js';
import type { ModelArea, AreaContext, IntentReader, ModelSet } from '../area.js';
import { CHAIN, faultOfLifetimes, keyOf } from './keys.js';

function read(commit: Commit): KeyChainsIntent {
  const chains = new Map<string, KeyChainIntent | undefined>();
  for (const { keys, value } of commit.changes(CHAIN)) {
    const origin = (): string => commit.pathOf(CHAIN, keys);
    const list = value?.key ?? [];
    for (const key of list) {
      const message = faultOfLifetimes(key);
      if (message === undefined) continue;
      throw new RpcError({
        tag: 'invalid-value',
        path: commit.pathOf(CHAIN, [...keys, key['key-id']], 'key/lifetime'),
        message,
      });
    }
    chains.set(
      keys[0],
      value && { keys: list.map((key) => keyOf(key, value)), ids: list.map((key) => key['key-id']), origin },
    );
  }
  return chains;
}

function state(keyChains: KeyChains, reporter: ModelReporter): StateProvider[] {
  keyChains.statusChanged.on((name) => reporter.stateChanged(CHAIN.path, [name]));
  const provider = rfc.state(CHAIN.path, ['last-modified-timestamp', 'key'], function* ({ keys: [wanted] }) {
    for (const { name, modified, keys } of keyChains.statuses(wanted)) {
      const key = keys.map(({ id, sends, accepts }) => ({
        'key-id': id,
        'send-lifetime-active': sends,
        'accept-lifetime-active': accepts,
      }));
      yield { keys: [name], value: { name, 'last-modified-timestamp': modified, key } };
    }
  });
  return [provider];
}

const SIDES = {
  rfc: { reader: { watches: [CHAIN], read }, state },
  draft: { reader: { watches: [], read: () => new Map() }, state: () => [] },
};

export function keyChainReader(set: ModelSet): IntentReader<KeyChainsIntent> {
  return SIDES[set].reader;
}

export function keyChainArea(keyChains: KeyChains, { set, reporter }: AreaContext): ModelArea {
  return { state: SIDES[set].state(keyChains, reporter) };
}
