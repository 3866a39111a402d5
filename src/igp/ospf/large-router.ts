/**
 * A border router may have tens of thousands of LSAs, nearly all of them about one prefix each. Those are put together
 * in shards, by their prefix, so that a change costs only its own shard.
 */
import { listOf, type Omissions } from '../ignored.js';
import { takesEntropyLabels, type LearnedRouter } from '../learned-routers.js';
import { algorithmsOf, assemblePrefixes, type AssembledPrefixes, type PrefixParts } from './assembly.js';
import type { Lsa, LsaFaults } from './lsa.js';

/** How a version's LSAs are sorted into shards. */
export interface Sharding<Content extends LsaFaults> {
  /** The prefix, if the LSA has nothing but its route or its own SIDs. */
  solePrefixOf(lsa: Lsa<Content>): string | undefined;
  /** `lsas` are in the order of their keys. */
  prefixPartsOf(lsas: readonly Lsa<Content>[], inArea: boolean): PrefixParts;
}

interface Shard<Content extends LsaFaults> {
  readonly lsas: Map<string, { readonly prefix: string; lsa: Lsa<Content> }>;
  /** Undefined while it is stale. */
  assembled?: AssembledPrefixes & Omissions;
}

const SHARDS = 1024;
const LSAS_A_STEP = 50;

const byKey = (a: Lsa, b: Lsa): number => (a.key < b.key ? -1 : 1);

export class LargeRouter<Content extends LsaFaults> {
  private lsas: readonly Lsa<Content>[] = [];
  private readonly shards = Array.from({ length: SHARDS }, (): Shard<Content> => ({ lsas: new Map() }));
  private readonly others = new Map<string, Lsa<Content>>();
  /** The prefixes that `others` name. All that is said of them is put together with those. */
  private named = new Set<string>();
  /** What the shards were put together under. */
  private terms = '';

  constructor(private readonly sharding: Sharding<Content>) {}

  /** Takes all of its LSAs, in the order of their keys, and returns those that are left to the caller. */
  *take(lsas: readonly Lsa<Content>[]): Generator<undefined, Lsa<Content>[]> {
    const before = this.lsas;
    for (let [old, now, changes] = [0, 0, 0]; old < before.length || now < lsas.length;) {
      const was = before[old];
      const is = lsas[now];
      if (was !== is) {
        const order = !was ? 1 : !is ? -1 : was.key === is.key ? 0 : byKey(was, is);
        this.replace(order <= 0 ? was : undefined, order >= 0 ? is : undefined);
        if (order > 0) old--;
        if (order < 0) now--;
        if (++changes % LSAS_A_STEP === 0) yield;
      }
      old++;
      now++;
    }
    this.lsas = lsas;
    const others = [...this.others.values()].sort(byKey);
    const { routes, extensions } = this.sharding.prefixPartsOf(others, true);
    const [former, named] = [this.named, new Set([...routes, ...extensions].map(({ prefix }) => prefix))];
    for (const prefix of [...former, ...named])
      if (former.has(prefix) !== named.has(prefix)) this.shardOf(prefix).assembled = undefined;
    this.named = named;
    for (const shard of new Set([...named].map((prefix) => this.shardOf(prefix))))
      for (const { prefix, lsa } of shard.lsas.values()) if (named.has(prefix)) others.push(lsa);
    return others.sort(byKey);
  }

  /** Adds the shards to a router that was made of what `take` returned. */
  *complete(router: LearnedRouter, inArea: boolean): Generator<undefined, LearnedRouter> {
    const algorithms = algorithmsOf(router.algorithms, inArea);
    const terms = `${inArea} ${algorithms.join()}`;
    for (const shard of this.shards) {
      if (shard.assembled && terms === this.terms) continue;
      const lsas = [...shard.lsas.values()].filter(({ prefix }) => !this.named.has(prefix)).map(({ lsa }) => lsa);
      const [parts, omissions] = [this.sharding.prefixPartsOf(lsas.sort(byKey), inArea), {}];
      shard.assembled = Object.assign(omissions, assemblePrefixes(parts, algorithms, undefined, omissions));
      yield;
    }
    this.terms = terms;
    const all = this.shards.map(({ assembled }) => assembled!);
    const prefixes = router.prefixes.concat(...all.map((each) => each.prefixes));
    const ignored = all.flatMap((each) => each.ignored ?? []);
    const metrics = all.flatMap(({ flexAlgoMetrics = [] }) => [...flexAlgoMetrics]);
    const flexAlgoMetrics = new Map([...(router.attributes?.flexAlgoMetrics ?? []), ...metrics]);
    return {
      ...router,
      prefixes,
      sids: router.sids.concat(...all.map((each) => each.sids)),
      entropyCapable: takesEntropyLabels(prefixes),
      ...(ignored.length > 0 && { ignored: listOf({ ignored }, router.ignored) }),
      ...(metrics.length > 0 && { attributes: { ...router.attributes, flexAlgoMetrics } }),
    };
  }

  private replace(was: Lsa<Content> | undefined, is: Lsa<Content> | undefined): void {
    // A refresh leaves the shard as it is.
    const isNews = !(was && is && was.saysTheSame(is));
    if (was) this.place(was, false, isNews);
    if (is) this.place(is, true, isNews);
  }

  private place(lsa: Lsa<Content>, isThere: boolean, isNews: boolean): void {
    const prefix = this.sharding.solePrefixOf(lsa);
    if (prefix === undefined) return void (isThere ? this.others.set(lsa.key, lsa) : this.others.delete(lsa.key));
    const shard = this.shardOf(prefix);
    if (isThere) shard.lsas.set(lsa.key, { prefix, lsa });
    else shard.lsas.delete(lsa.key);
    if (isNews) shard.assembled = undefined;
  }

  private shardOf(prefix: string): Shard<Content> {
    let hash = 0;
    for (let at = 0; at < prefix.length; at++) hash = (Math.imul(hash, 31) + prefix.charCodeAt(at)) | 0;
    return this.shards[hash & (SHARDS - 1)]!;
  }
}
