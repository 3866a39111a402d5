/** Tells one process what has changed among the mappings and the host prefixes that it advertises. */
import { isDeepStrictEqual } from 'node:util';
import { mappingKey, type LocalMapping, type Participation, type SidChange, type SidFeed } from '../../igp/index.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import type { SrIntent } from './intent.js';
import type { OwnSids } from './own-sids.js';

/** With other terms, any SID may be advertised in another way. */
export interface AdvertisingTerms {
  readonly policies: SrIntent['policies'];
  readonly srgb: LabelBlock;
  readonly entropyCapable: boolean;
  readonly participation?: Participation;
}

export class OwnSidFeed implements SidFeed {
  private terms: AdvertisingTerms | undefined;
  private readonly staleKeys = new Set<string>();
  private readonly staleHosts = new Set<string>();
  /** By the key of their binding. */
  private readonly told = new Map<string, readonly LocalMapping[]>();
  /** Entries of several policies may give the same mapping. */
  private readonly counts = new Map<string, number>();
  readonly close: () => void;

  /** `currentTerms` gives undefined while no SID is to be advertised. */
  constructor(
    private readonly own: OwnSids,
    private readonly currentTerms: () => AdvertisingTerms | undefined,
  ) {
    this.close = own.changed.on(({ keys, hosts }) => this.terms && this.note(keys, hosts));
  }

  get isEmpty(): boolean {
    return this.staleKeys.size + this.staleHosts.size === 0;
  }

  take(most: number): SidChange[] {
    const { own } = this;
    const terms = this.currentTerms();
    if (!isDeepStrictEqual(terms, this.terms)) this.note(own.mappingKeys(), own.hosts());
    this.terms = terms;
    const hosts = takeFrom(this.staleHosts, most);
    const changes = hosts.map((host): SidChange => ({ host, advertised: terms !== undefined && own.hasSingle(host) }));
    for (const key of takeFrom(this.staleKeys, most - hosts.length)) {
      const [before = [], after] = [this.told.get(key), terms ? own.mappingsOf(key, terms.policies) : []];
      if (after.length > 0) this.told.set(key, after);
      else this.told.delete(key);
      for (const mapping of after) this.count(mapping, 1);
      for (const mapping of before) if (this.count(mapping, -1) === 0) changes.push({ mapping, advertised: false });
      for (const mapping of after) changes.push({ mapping, advertised: true });
    }
    return changes;
  }

  retell(): void {
    if (this.terms) this.note(this.own.mappingKeys(), this.own.hosts());
  }

  private note(keys: Iterable<string>, hosts: Iterable<string>): void {
    for (const key of keys) this.staleKeys.add(key);
    for (const host of hosts) this.staleHosts.add(host);
  }

  private count(mapping: LocalMapping, step: number): number {
    const key = mappingKey(mapping);
    const count = (this.counts.get(key) ?? 0) + step;
    if (count > 0) this.counts.set(key, count);
    else this.counts.delete(key);
    return count;
  }
}

function takeFrom(items: Set<string>, most: number): string[] {
  const taken = [];
  for (const item of items) {
    if (taken.length === most) break;
    taken.push(item);
    items.delete(item);
  }
  return taken;
}
