/**
 * Which router's reflector has which S-BFD discriminator (RFC 7880 §4.2). They are kept beside the graph, as a change
 * of them must cause no SPF (RFC 7884 §2.2).
 */
import { same } from '../../common/same.js';
import { Signal } from '../../common/signal.js';
import type { Report, Vertex } from './elements.js';
import type { Router } from './types.js';

interface Claim {
  /** A router id, or the id of a vertex without one. */
  readonly holder: string;
  readonly discriminators: readonly number[];
  readonly isLeaked: boolean;
}

const NO_CLAIMS: readonly Claim[] = [];

export const holderOf = ({ attributes, id }: Vertex): string => attributes.routerId ?? id;

export class KnownDiscriminators {
  readonly changed = new Signal();
  private readonly byReport = new Map<Report, readonly Claim[]>();
  private readonly byHolder = new Map<string, readonly Claim[]>();
  private readonly holders = new Map<number, Set<string>>();

  /** The holders that have any. */
  get all(): Iterable<string> {
    return this.byHolder.keys();
  }

  /** In ascending order. A border router's copy may lag behind, so it counts only where the router itself is not heard. */
  of(holder: string): number[] {
    const all = this.byHolder.get(holder) ?? NO_CLAIMS;
    const counted = all.every(({ isLeaked }) => isLeaked) ? all : all.filter(({ isLeaked }) => !isLeaked);
    return [...new Set(counted.flatMap(({ discriminators }) => discriminators))].sort((a, b) => a - b);
  }

  holdersOf(discriminator: number): string[] {
    return [...(this.holders.get(discriminator) ?? [])].sort();
  }

  /** Without `router`, the report is gone. */
  set(report: Report, router?: Pick<Router, 'routerId' | 'sbfdDiscriminators' | 'leakedDiscriminators'>): void {
    const before = this.byReport.get(report) ?? NO_CLAIMS;
    if (before.length === 0 && !router?.sbfdDiscriminators?.length && !router?.leakedDiscriminators) return;
    const { routerId = `${report.source.name}/${report.id}`, sbfdDiscriminators = [] } = router ?? {};
    const after = [
      { holder: routerId, discriminators: sbfdDiscriminators, isLeaked: false },
      ...(router?.leakedDiscriminators ?? []).map(({ routerId: holder, discriminators }) => {
        return { holder, discriminators, isLeaked: true };
      }),
    ].filter(({ discriminators }) => discriminators.length > 0);
    if (same(before, after)) return;
    const unmatched = new Map(before.map((claim) => [JSON.stringify(claim), claim]));
    const kept = new Map<string, Claim>();
    for (const claim of after) {
      const key = JSON.stringify(claim);
      if (kept.has(key)) continue;
      kept.set(key, unmatched.get(key) ?? claim);
      if (!unmatched.delete(key)) this.exchange(claim.holder, (claims) => [...claims, claim]);
    }
    for (const gone of unmatched.values())
      this.exchange(gone.holder, (claims) => claims.filter((each) => each !== gone));
    if (kept.size > 0) this.byReport.set(report, [...kept.values()]);
    else this.byReport.delete(report);
    this.changed.emit();
  }

  private exchange(holder: string, change: (claims: readonly Claim[]) => readonly Claim[]): void {
    for (const discriminator of this.of(holder)) {
      const holders = this.holders.get(discriminator)!;
      if (holders.delete(holder) && holders.size === 0) this.holders.delete(discriminator);
    }
    const claims = change(this.byHolder.get(holder) ?? NO_CLAIMS);
    if (claims.length > 0) this.byHolder.set(holder, claims);
    else this.byHolder.delete(holder);
    for (const discriminator of this.of(holder))
      this.holders.set(discriminator, (this.holders.get(discriminator) ?? new Set<string>()).add(holder));
  }
}
