/**
 * What an index means to each router. A router resolves conflicts as the SID database does (RFC 8660 §2.5, RFC 8661
 * §3.2), but only among the bindings that reach it, so the routers of two areas may give one index to two prefixes.
 */
import type { Steps } from '../../common/steps.js';
import type { LearnedSid } from '../../igp/index.js';
import type { SidBinding } from '../../sr/sids/binding.js';
import { IntervalTree } from '../../sr/sids/interval-tree.js';
import { addTo } from '../../sr/sids/intervals.js';
import { byPreference, positionOf, runsOf, sidAt, targetOfSid, tieBreak, type Run } from '../../sr/sids/run.js';
import { isUnlisted } from '../claims.js';
import type { FloodedRegion, GraphPlace, RoutingDomain } from '../routing/index.js';

/** A target with an index in an algorithm. */
export interface IndexUse {
  readonly target: string;
  readonly algorithm: number;
  readonly index: number;
}

/** One target of a binding, as one router advertises it in one scope. */
export interface HeardClaim extends IndexUse {
  readonly sid: LearnedSid;
  readonly place: GraphPlace;
}

/** The scopes that a router is in, and its algorithms. Routers that are alike in both share one. */
export interface Hearing {
  readonly floodings: ReadonlySet<FloodedRegion>;
  readonly algorithms: readonly number[];
}

/** Why a router has no label for a SID, with the claim that it prefers. */
export type Misreading =
  { readonly cause: 'collision' | 'two-indexes'; readonly winner: HeardClaim } | { readonly cause: 'unheard' };

interface Range {
  readonly serial: number;
  readonly run: Run;
  readonly sid: LearnedSid;
  readonly place: GraphPlace;
}

const NOBODY: SidBinding['source'] = { protocol: '', routerId: '0.0.0.0' };
const SIDS_A_STEP = 2048;
const NONE: readonly HeardClaim[] = [];

export const isMapping = ({ sid }: HeardClaim): boolean => sid.type === 'binding-tlv';

export const areSame = (a: IndexUse, b: IndexUse): boolean =>
  a.index === b.index && a.algorithm === b.algorithm && a.target === b.target;

export const hears = ({ floodings, algorithms }: Hearing, { place, algorithm }: HeardClaim): boolean =>
  floodings.has(place.graph.flooding) && (algorithm === 0 || algorithms.includes(algorithm));

export class Claims {
  hasMappings = false;
  private readonly byTarget = new Map<string, HeardClaim[]>();
  private readonly byIndex = new Map<number, HeardClaim[]>();
  /** Ranges are never written out, as one may have 65,535 prefixes. */
  private readonly rangesByTarget = new IntervalTree<bigint, Range>();
  private readonly rangesByIndex = new IntervalTree<number, Range>();
  private readonly rangeAlgorithms = new Set<number>();
  private ranges = 0;

  *add({ graphs, source }: RoutingDomain): Steps {
    let count = 0;
    for (const { places } of graphs) {
      for (const place of places) {
        for (const sid of place.report.sids) {
          if (sid.algorithm !== 0 && isUnlisted({ source, router: place.report }, sid)) continue;
          if (sid.type === 'prefix-sid' && sid.count === 1 && !sid.absolute)
            this.addClaim(sid.target, sid.sid, sid, place);
          else this.addBinding(sid, place);
          if (++count % SIDS_A_STEP === 0) yield;
        }
      }
    }
  }

  /** All that are named on their own and, of these prefixes, at least those within a range. */
  targetsAmong(prefixes: Iterable<string>): Iterable<string> {
    return this.ranges === 0 ? this.byTarget.keys() : new Set([...this.byTarget.keys(), ...prefixes]);
  }

  /** In all algorithms. */
  on(target: string): readonly HeardClaim[] {
    const single = this.byTarget.get(target) ?? NONE;
    if (this.ranges === 0) return single;
    const ranged = [...this.rangeAlgorithms].flatMap((algorithm) => {
      const start = positionOf(target, algorithm);
      const ranges = this.rangesByTarget.over([{ start, end: start + 1n }]);
      return ranges.map(({ run, sid, place }) => ({ target, algorithm, index: sidAt(run, start), sid, place }));
    });
    return [...single, ...ranged];
  }

  at(index: number): readonly HeardClaim[] {
    const single = this.byIndex.get(index) ?? NONE;
    if (this.ranges === 0) return single;
    const ranged = this.rangesByIndex.over([{ start: index, end: index + 1 }]).map(({ run, sid, place }) => {
      return { target: targetOfSid(run, index), algorithm: sid.algorithm, index, sid, place };
    });
    return [...single, ...ranged];
  }

  /** Undefined if the router gives that index to that target. */
  misreading(hearing: Hearing, use: IndexUse): Misreading | undefined {
    const preferred = this.preferredFor(hearing, use);
    if (preferred && preferred.index !== use.index) return { cause: 'two-indexes', winner: preferred };
    const bids = this.at(use.index).filter(
      (claim) => hears(hearing, claim) && this.preferredFor(hearing, claim)?.index === use.index,
    );
    const winner = best(bids, (a, b) => tieBreak(a, b)[0] || byPreference(a, b));
    if (!winner) return { cause: 'unheard' };
    return areSame(winner, use) ? undefined : { cause: 'collision', winner };
  }

  private preferredFor(hearing: Hearing, { target, algorithm }: IndexUse): HeardClaim | undefined {
    const heard = this.on(target).filter((claim) => claim.algorithm === algorithm && hears(hearing, claim));
    return best(heard, byPreference);
  }

  private addBinding(sid: LearnedSid, place: GraphPlace): void {
    // RFC 8661 §3.2.3: a server of preference 0 is never used.
    if (sid.type === 'binding-tlv' && sid.preference === 0) return;
    this.hasMappings ||= sid.type === 'binding-tlv';
    if (sid.count === 1 && !sid.absolute) return this.addClaim(sid.target, sid.sid, sid, place);
    for (const run of runsOf({ ...sid, source: NOBODY }, place.router.report.srgb ?? []))
      if (run.hasIndex) this.addRange({ serial: this.ranges++, run, sid, place });
  }

  private addClaim(target: string, index: number, sid: LearnedSid, place: GraphPlace): void {
    const claim = { target, algorithm: sid.algorithm, index, sid, place };
    addTo(this.byTarget, target, claim);
    addTo(this.byIndex, index, claim);
  }

  private addRange(range: Range): void {
    const { run, sid } = range;
    this.rangesByTarget.add(run, range);
    this.rangesByIndex.add({ start: run.sid, end: run.sid + run.count }, range);
    this.rangeAlgorithms.add(sid.algorithm);
  }
}

const runOf = ({ target, index, sid }: HeardClaim): Run =>
  runsOf({ ...sid, target, sid: index, count: 1, absolute: false, source: NOBODY }, [])[0]!;

function best(claims: readonly HeardClaim[], order: (a: Run, b: Run) => number): HeardClaim | undefined {
  if (claims.length < 2) return claims[0];
  const ranked = claims.map((claim) => ({ claim, run: runOf(claim) }));
  return ranked.reduce((a, b) => (order(b.run, a.run) < 0 ? b : a)).claim;
}
