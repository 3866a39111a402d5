import type { Clock, Timer } from '../../common/clock.js';
import { isActive, untilNextChange, type KeyChain } from '../../common/key-chain.js';
import { Signal } from '../../common/signal.js';
import { milliseconds } from '../../common/units.js';
import type { Apply, Transaction } from '../transaction.js';
import type { KeyChainsIntent } from './intent.js';

const MODIFIED = 'key-chain/modified/';

/** What the other parts know of key chains. A chain that does not exist has no keys. */
export interface KeyChainTable {
  get(name: string): KeyChain;
  /** The keys that a chain will have once an intent is applied. */
  after(intent: KeyChainsIntent, name: string): KeyChain;
  /** The name of a chain that a commit has added, changed or deleted. Its users follow the lifetimes by themselves. */
  readonly changed: Signal<string>;
}

interface Chain {
  readonly keys: KeyChain;
  readonly ids: readonly string[];
  /** As in RFC 3339. */
  readonly modified: string;
  nextEdge?: Timer;
}

interface ChainStatus {
  readonly name: string;
  readonly modified: string;
  readonly keys: readonly { readonly id: string; readonly sends: boolean; readonly accepts: boolean }[];
}

export class KeyChains implements KeyChainTable {
  readonly changed = new Signal<string>();
  /** The name of a chain that was configured, or of which a lifetime has started or ended. */
  readonly statusChanged = new Signal<string>();

  private readonly chains = new Map<string, Chain>();
  private readonly clock: Clock;

  constructor({ clock }: { readonly clock: Clock }) {
    this.clock = clock;
  }

  get(name: string): KeyChain {
    return this.chains.get(name)?.keys ?? [];
  }

  after(intent: KeyChainsIntent, name: string): KeyChain {
    return intent.has(name) ? (intent.get(name)?.keys ?? []) : this.get(name);
  }

  /** Of one chain, or of all. */
  *statuses(wanted?: string): Iterable<ChainStatus> {
    const now = this.clock.wallTime();
    for (const [name, { keys, ids, modified }] of this.chains) {
      if (wanted !== undefined && name !== wanted) continue;
      const active = keys.map(({ send, accept }, i) => ({
        id: ids[i]!,
        sends: isActive(send, now),
        accepts: isActive(accept, now),
      }));
      yield { name, modified, keys: active };
    }
  }

  judge(intent: KeyChainsIntent, transaction: Transaction): Apply {
    const stored = transaction.occasion === 'start' ? transaction.recall(MODIFIED) : undefined;
    const next = new Map<string, Chain | undefined>();
    for (const [name, chain] of intent) {
      const modified = stored?.get(MODIFIED + name) ?? new Date(this.clock.wallTime()).toISOString();
      transaction.remember(MODIFIED + name, chain && modified);
      next.set(name, chain && { keys: chain.keys, ids: chain.ids, modified });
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

  private follow(name: string, chain: Chain): void {
    this.chains.set(name, chain);
    this.statusChanged.emit(name);
    const delay = untilNextChange(chain.keys, this.clock.wallTime());
    if (delay !== Infinity) chain.nextEdge = this.clock.after(milliseconds(delay), () => this.follow(name, chain));
  }
}
