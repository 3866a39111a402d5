/**
 * Who has which index in a view. It depends on no node's SRGB or policy, so all ways of seeing a network agree. In a
 * sound network nearly every SID is alone on its prefix and on its index; only the others go through a SID database.
 */
import { each, Pace, type Steps } from '../common/steps.js';
import { sidIndex } from '../common/units.js';
import { isPrefix, OWN_PROTOCOL, type SidBinding } from '../sr/sids/binding.js';
import type { Conflict } from '../sr/sids/conflicts.js';
import { SidDatabase, type ResolvedSid } from '../sr/sids/database.js';
import { isEmpty, placesOver, union, type Interval, type Point } from '../sr/sids/intervals.js';
import { labelAt, sizeOf, type LabelBlock } from '../sr/sids/label-block.js';
import { positionOf } from '../sr/sids/run.js';
import type { Group } from '../sr/sids/tally.js';
import { addConfigured, claimsOf, oneForEach, ownersOf, preferenceOf } from './claims.js';
import type { Holder, SidClaim, SidClaims } from './claims.js';
import { routersOf, type RouterIndex } from './routers.js';
import type { NetworkView, ViewSource } from './view.js';

/** What one claim loses on the line of prefixes or on that of indexes. */
export interface Loss {
  readonly loser: SidClaim;
  readonly conflicts: Group<Conflict['kind'], Conflict>;
}

const NOBODY = { protocol: OWN_PROTOCOL, routerId: '0.0.0.0' };

const indexesOf = ({ sid: { sid, count } }: SidClaim): Interval => ({ start: sid, end: sid + count });

function targetsOf({ sid: { target, algorithm, count } }: SidClaim): Interval<bigint> {
  const start = positionOf(target, algorithm);
  return { start, end: start + BigInt(count) };
}

const meets = <Key extends Point>(tidy: readonly Interval<Key>[], interval: Interval<Key>): boolean =>
  !isEmpty(placesOver(tidy, interval));

function bindingOf({ router, appearance, sid }: Holder): SidBinding {
  const { routerId = '0.0.0.0', systemId } = router;
  return { ...sid, source: { protocol: appearance?.source.name ?? OWN_PROTOCOL, routerId, systemId } };
}

export class DomainSids {
  readonly losses: Loss[] = [];
  private readonly contested = new Set<SidClaim>();
  /** By algorithm: the contested claims of all algorithms that some router holds together with it. */
  private readonly databases = new Map<number, SidDatabase>();
  private readonly entered = new Map<SidBinding, SidClaim>();
  /** How many labels an SRGB needs for the indexes of SPF. */
  neededSize = 0;
  private largest: LabelBlock = [];
  private claimed: readonly Interval[] | undefined;

  constructor(
    readonly routers: RouterIndex,
    readonly claims: SidClaims,
  ) {}

  /** Call it once, before all else. */
  *settle(): Steps<this> {
    yield* each(this.routers.all, ({ srgb }) => {
      if (srgb && sizeOf(srgb) > sizeOf(this.largest)) this.largest = srgb;
    });
    yield* this.findContested();
    const algorithms = [...new Set(Array.from(this.contested, ({ sid }) => sid.algorithm))].sort((a, b) => a - b);
    const companies = new Map<string, { readonly rivals: number[]; readonly judged: number[] }>();
    for (const algorithm of algorithms) {
      const rivals = this.rivalsOf(algorithm, algorithms);
      if (!companies.get(rivals.join())?.judged.push(algorithm))
        companies.set(rivals.join(), { rivals, judged: [algorithm] });
      yield;
    }
    for (const { rivals, judged } of companies.values()) yield* this.contest(rivals, judged);
    return this;
  }

  /** A prefix is in canonical form. The label is that of the largest SRGB, and the owners' bindings come first. */
  resolve(target: string, algorithm = 0): ResolvedSid | undefined {
    const claim = this.claims.byTarget.get(target)?.find(({ sid }) => sid.algorithm === algorithm);
    if (claim && !this.contested.has(claim)) {
      return preferenceOf(claim) === 0 ? undefined : this.resolved(target, algorithm, claim.sid.sid, [claim]);
    }
    const won = this.databases.get(algorithm)?.resolve(target, algorithm);
    const backers = won?.bindings.map((binding) => this.claimOf(binding));
    return won && this.resolved(target, algorithm, won.index, backers!);
  }

  /** One for each router that advertises a SID. */
  *bindings(): Iterable<[key: string, binding: SidBinding]> {
    let count = 0;
    for (const { holders } of this.claims.all)
      for (const holder of oneForEach(holders)) yield [String(count++), bindingOf(holder)];
  }

  /** Of a binding in one of the `losses`. */
  claimOf(binding: SidBinding): SidClaim {
    return this.entered.get(binding)!;
  }

  /** The indexes that anything claims, as a tidy list. */
  get taken(): readonly Interval[] {
    return (this.claimed ??= union(this.claims.all.map(indexesOf)));
  }

  isTaken(indexes: Interval): boolean {
    return meets(this.taken, indexes);
  }

  private resolved(target: string, algorithm: number, sid: number, backers: readonly SidClaim[]): ResolvedSid {
    const holdersOf = (claim: SidClaim): readonly Holder[] =>
      claim.holders.length === 1 ? claim.holders : oneForEach([...ownersOf(claim), ...claim.holders]);
    const [index, holders] = [
      sidIndex(sid),
      backers.length === 1 ? holdersOf(backers[0]!) : backers.flatMap(holdersOf),
    ];
    return { target, algorithm, index, label: labelAt(this.largest, index), bindings: holders.map(bindingOf) };
  }

  private *findContested(): Steps {
    const { contested, claims } = this;
    const [byIndex, ranges, pace] = [new Map<number, SidClaim>(), [] as SidClaim[], new Pace()];
    for (const claim of claims.all) {
      const { sid, count, algorithm } = claim.sid;
      const other = byIndex.get(sid);
      if (other) contested.add(other).add(claim);
      else byIndex.set(sid, claim);
      if (count > 1) ranges.push(claim);
      if (algorithm === 0) this.neededSize = Math.max(this.neededSize, sid + count);
      if (pace.isDue()) yield;
    }
    for (const some of claims.byTarget.values()) {
      if (some.length === 1) continue;
      const firsts = new Map<number, SidClaim>();
      for (const claim of some) {
        const other = firsts.get(claim.sid.algorithm);
        if (other) contested.add(other).add(claim);
        else firsts.set(claim.sid.algorithm, claim);
      }
      if (pace.isDue()) yield;
    }
    if (ranges.length === 0) return;
    const covered: Interval<bigint>[] = [];
    yield* each(ranges, (range) => covered.push(targetsOf(range)));
    const [indexes, targets] = [union(ranges.map(indexesOf)), union(covered)];
    const lengthOf = (target: string): string => target.slice(target.lastIndexOf('/'));
    const lengths = new Set(ranges.map(({ sid }) => lengthOf(sid.target)));
    const isInRange = (claim: SidClaim): boolean =>
      lengths.has(lengthOf(claim.sid.target)) && isPrefix(claim.sid.target) && meets(targets, targetsOf(claim));
    yield* each(claims.all, (claim) => {
      if (meets(indexes, indexesOf(claim)) || isInRange(claim)) contested.add(claim);
    });
  }

  /** Every router has SPF. Two other algorithms compete for an index only where a router takes part in both. */
  private rivalsOf(algorithm: number, all: readonly number[]): number[] {
    if (algorithm === 0) return [...all];
    const held = new Set([0, algorithm]);
    for (const { algorithms, listener } of this.routers.all)
      if (!listener && algorithms.includes(algorithm)) for (const other of algorithms) held.add(other);
    return all.filter((other) => held.has(other));
  }

  private *contest(rivals: readonly number[], judged: readonly number[]): Steps {
    const database = new SidDatabase();
    // These algorithms are known to meet.
    database.setRemoteSrgb('', { router: NOBODY, block: [], algorithms: rivals });
    yield* each(this.contested, (claim) => {
      if (!rivals.includes(claim.sid.algorithm)) return;
      const binding = { ...claim.sid, preference: preferenceOf(claim), source: NOBODY };
      this.entered.set(binding, claim);
      database.set(String(this.entered.size), binding);
    });
    yield* database.flushInSteps(false);
    for (const algorithm of judged) this.databases.set(algorithm, database);
    yield* each((yield* database.findConflicts(false)).groups, (conflicts) => {
      // The database has no SRGB.
      if (conflicts.kind === 'out-of-range') return;
      const [first] = conflicts.items();
      const loser = this.claimOf(first!.loser.binding);
      if (judged.includes(loser.sid.algorithm)) this.losses.push({ loser, conflicts });
    });
  }
}

/** A node's own database lacks what that node does not use, so it only adds what is `configured` there. */
export function* sidsOf(sources: readonly ViewSource[], configured?: NetworkView['sids']): Steps<DomainSids> {
  const routers = yield* routersOf({ sources });
  const claims = yield* claimsOf(routers);
  if (configured) yield* addConfigured(claims, routers, configured);
  return yield* new DomainSids(routers, claims).settle();
}

export function* domainSidsOf({ sources, sids }: NetworkView): Steps<DomainSids> {
  if (!(sids instanceof DomainSids)) return yield* sidsOf(sources, sids);
  return sids.routers === (yield* routersOf({ sources })) ? sids : yield* sidsOf(sources, sids);
}
