/** The two lists of FEC mappings, which say where the packets for a prefix go. */
import { each, type Steps } from '../../common/steps.js';
import type { Prefixes } from '../../sr/paths/prefixes.js';
import { put } from '../changes.js';
import type { FecMapping, FecMappingsIntent } from './intent.js';

export class MappingList {
  private readonly mappings = new Map<string, FecMapping>();
  private readonly keys = new Map<string, string>();

  get byKey(): ReadonlyMap<string, FecMapping> {
    return this.mappings;
  }

  keyOf(prefix: string): string | undefined {
    return this.keys.get(prefix);
  }

  /** Adds the prefixes that it concerns to `touched`. */
  set(key: string, mapping: FecMapping | undefined, touched: string[]): void {
    const former = this.mappings.get(key);
    if (former) this.keys.delete(former.prefix);
    if (mapping) this.keys.set(mapping.prefix, key);
    put(this.mappings, key, mapping);
    for (const one of [former, mapping]) if (one) touched.push(one.prefix);
  }
}

export class FecMappings {
  readonly base = new MappingList();
  readonly overriding = new MappingList();

  constructor(private readonly prefixes: Prefixes) {}

  /** The one that counts. */
  of(prefix: string): FecMapping | undefined {
    const list = this.overriding.keyOf(prefix) === undefined ? this.base : this.overriding;
    return list.byKey.get(list.keyOf(prefix) ?? '');
  }

  *apply({ base, overriding }: FecMappingsIntent): Steps {
    const touched: string[] = [];
    yield* each(base, ([key, mapping]) => this.base.set(key, mapping, touched));
    yield* each(overriding, ([key, mapping]) => this.overriding.set(key, mapping, touched));
    yield* each(touched, (prefix) => this.prefixes.map(prefix, this.of(prefix)?.target));
  }
}
