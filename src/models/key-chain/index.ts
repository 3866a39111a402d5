/** ietf-key-chain (RFC 8177): the keys that BFD and the IGPs authenticate with. The draft set has no key chains. */
import type { Timer } from '../../common/clock.js';
import { isActive, untilNextChange, type KeyChain } from '../../common/key-chain.js';
import { Signal } from '../../common/signal.js';
import { milliseconds } from '../../common/units.js';
import type { Binding, Commit, Instance, StateProvider, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { Area, AreaContext } from '../area.js';
import { faultOfLifetimes, keyOf, type ChainConfig } from './keys.js';

const CHAIN: Watch = { path: '/ietf-key-chain:key-chains/key-chain' };
const MODIFIED = 'key-chain/modified/';

interface Chain {
  readonly keys: KeyChain;
  /** Parallel to `keys`, and exact: a number does not hold every uint64. */
  readonly ids: readonly string[];
  readonly modified: string;
  nextEdge?: Timer;
}

const keysOf = (config: ChainConfig): KeyChain => (config.key ?? []).map((key) => keyOf(key, config));

export class KeyChains implements Binding {
  /** The name of a chain that a commit has added, changed or deleted. Its users follow the lifetimes by themselves. */
  readonly changed = new Signal<string>();
  readonly watches: readonly Watch[];
  readonly state: readonly StateProvider[];
  private readonly chains = new Map<string, Chain>();

  constructor(private readonly context: AreaContext) {
    const members = ['last-modified-timestamp', 'key'];
    this.watches = context.set === 'rfc' ? [CHAIN] : [];
    this.state = this.watches.map(({ path }) => ({ path, members, read: ({ keys }) => this.read(keys[0]) }));
  }

  /** A chain that does not exist has no keys. */
  get(name: string): KeyChain {
    return this.chains.get(name)?.keys ?? [];
  }

  /**
   * The chains that a commit changes, as it leaves them: `changes(commit).get(name) ?? get(name)` is any chain's future.
   * A binding that asks must have our `watches` among its own.
   */
  changes(commit: Commit): ReadonlyMap<string, KeyChain> {
    const changes = this.watches.flatMap((watch) => commit.changes<ChainConfig>(watch));
    return new Map(changes.map(({ keys, value }) => [keys[0]!, value ? keysOf(value) : []]));
  }

  prepare(commit: Commit): () => void {
    const stored = commit.startingUp ? commit.recall(MODIFIED) : undefined;
    const now = new Date(this.context.clock.wallTime()).toISOString();
    const next = new Map<string, Chain | undefined>();
    for (const { keys, value } of commit.changes<ChainConfig>(CHAIN)) {
      const name = keys[0]!;
      for (const key of value?.key ?? []) {
        const message = faultOfLifetimes(key);
        if (message === undefined) continue;
        const path = `${commit.pathOf(CHAIN, keys)}/key[key-id='${key['key-id']}']/lifetime`;
        throw new RpcError({ tag: 'invalid-value', path, message });
      }
      const modified = stored?.get(MODIFIED + name) ?? now;
      commit.remember(MODIFIED + name, value && modified);
      next.set(name, value && { keys: keysOf(value), ids: (value.key ?? []).map((key) => key['key-id']), modified });
    }
    return () => {
      for (const [name, chain] of next) {
        this.chains.get(name)?.nextEdge?.cancel();
        if (chain) this.follow(name, chain);
        else this.chains.delete(name);
      }
      for (const name of next.keys()) this.changed.emit(name);
    };
  }

  close(): void {
    for (const chain of this.chains.values()) chain.nextEdge?.cancel();
  }

  /** Reports the chain's state as changed, now and whenever a lifetime starts or ends. */
  private follow(name: string, chain: Chain): void {
    const { clock, reporter } = this.context;
    this.chains.set(name, chain);
    reporter.stateChanged(CHAIN.path, [name]);
    const delay = untilNextChange(chain.keys, clock.wallTime());
    if (delay !== Infinity) chain.nextEdge = clock.after(milliseconds(delay), () => this.follow(name, chain));
  }

  private *read(wanted: string | undefined): Iterable<Instance> {
    const now = this.context.clock.wallTime();
    for (const [name, { keys, ids, modified }] of this.chains) {
      if (wanted !== undefined && name !== wanted) continue;
      const key = keys.map(({ send, accept }, i) => ({
        'key-id': ids[i],
        'send-lifetime-active': isActive(send, now),
        'accept-lifetime-active': isActive(accept, now),
      }));
      yield { keys: [name], value: { name, 'last-modified-timestamp': modified, key } };
    }
  }
}

export function bindKeyChains(context: AreaContext): Area & { readonly keyChains: KeyChains } {
  const keyChains = new KeyChains(context);
  return { keyChains, bindings: context.set === 'rfc' ? [keyChains] : [], close: () => keyChains.close() };
}
