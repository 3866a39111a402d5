/** The attributes that configuration gives to links: to this node's by interface, and to those of static nodes. */
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import { AffinityNames } from '../../sr/topology/affinities.js';
import type { PathAttributes } from '../../sr/topology/attributes.js';
import { put } from '../changes.js';
import type { TeIntent, TopologyIntent } from './intent.js';

export const hasNamedAffinity = (te: TeIntent | undefined): boolean =>
  te?.affinities?.some((each) => typeof each === 'string') ?? false;

export class ConfiguredAttributes {
  readonly names = new AffinityNames();
  /** Those of some interface have changed. */
  readonly changed = new Signal();
  private readonly intents = new Map<string, TeIntent>();
  private readonly resolved = new Map<string, PathAttributes>();

  of(interfaceName: string): PathAttributes | undefined {
    return this.resolved.get(interfaceName);
  }

  /** Undefined if it has none. */
  resolve(te: TeIntent | undefined): PathAttributes | undefined {
    if (!te) return undefined;
    const attributes: PathAttributes = {
      teMetric: te.teMetric,
      minDelay: te.delay,
      affinities: this.names.wordsOf(te.affinities),
      srlgs: te.srlgs?.length ? te.srlgs.toSorted((a, b) => a - b) : undefined,
    };
    return same(attributes, {}) ? undefined : attributes;
  }

  apply({ affinities = new Map(), attributes = new Map() }: Pick<TopologyIntent, 'affinities' | 'attributes'>): void {
    for (const [name, te] of attributes) put(this.intents, name, te);
    this.names.apply(affinities);
    let hasChanged = false;
    for (const name of [...attributes.keys(), ...(affinities.size > 0 ? this.intents.keys() : [])]) {
      const now = this.resolve(this.intents.get(name));
      if (same(now, this.resolved.get(name))) continue;
      put(this.resolved, name, now);
      hasChanged = true;
    }
    if (hasChanged) this.changed.emit();
  }
}
