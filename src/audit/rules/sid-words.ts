/** How findings speak of SIDs, and which index they offer. */
import { isPrefix } from '../../sr/sids/binding.js';
import { difference, type Interval } from '../../sr/sids/intervals.js';
import { sizeOf } from '../../sr/sids/label-block.js';
import { ownersOf, type SidClaim } from '../claims.js';
import type { Finding } from '../finding.js';
import type { ViewRouter } from '../routers.js';
import { inAlgorithm, named, sorted, type JudgedDomain } from './domain.js';

export const isSecondHand = (claim: SidClaim): boolean => ownersOf(claim).length === 0;

/** Its owners, or else those who pass it on. */
export function speakersOf(claim: SidClaim): ViewRouter[] {
  const owners = ownersOf(claim);
  return sorted((owners.length > 0 ? owners : claim.holders).map(({ router }) => router));
}

/** As in `at A`. */
export function whereFrom(claim: SidClaim): string {
  const how = isSecondHand(claim) ? 'passed on by' : claim.sid.type === 'binding-tlv' ? 'mapped by' : 'at';
  return `${how} ${named(speakersOf(claim))}`;
}

export const sidNamed = (claim: SidClaim, target = claim.sid.target): string =>
  `${target}${inAlgorithm(claim.sid.algorithm)} (${whereFrom(claim)})`;

/** The members of a finding that follow from the SIDs that it rests on. */
export function about(target: string, ...claims: readonly SidClaim[]): Pick<Finding, 'prefix' | 'secondHand'> {
  return { ...(isPrefix(target) && { prefix: target }), ...(claims.some(isSecondHand) && { secondHand: true }) };
}

/** As in `Give 10.0.0.1/32 at A`. */
export function give(claim: SidClaim): string {
  const { target, count, algorithm } = claim.sid;
  const what = `${count > 1 ? `the range from ${target}` : target}${inAlgorithm(algorithm)}`;
  const speakers = named(speakersOf(claim));
  return isSecondHand(claim) ? `On its router behind ${speakers}, give ${what}` : `On ${speakers}, give ${what}`;
}

/** Offers indexes that nothing claims and that every SRGB holds. While they last, no two findings get the same. */
export class FreeIndexes {
  private gaps: readonly Interval[] | undefined;

  constructor(private readonly domain: JudgedDomain) {}

  /** As in `a free index, such as 7`. `place` is the finding's among those that ask. */
  offer(place: number, count: number): string {
    const [gaps, several] = [this.free(), `${count} free indexes`];
    if (count > 1) {
      // From the far end, out of the way of single indexes.
      const gap = gaps.findLast(({ start, end }) => end - start >= count);
      return gap
        ? `${several}, such as those from ${gap.end - count}`
        : `${several}, for which an SRGB must grow first`;
    }
    let left = place % gaps.reduce((sum, { start, end }) => sum + end - start, 0);
    for (const { start, end } of gaps) {
      if (left < end - start) return `a free index, such as ${start + left}`;
      left -= end - start;
    }
    return 'a free index, for which the smallest SRGB must grow first';
  }

  private free(): readonly Interval[] {
    if (this.gaps) return this.gaps;
    const { routers, sids } = this.domain;
    const capable = routers.all.filter(({ srgb }) => srgb);
    const judged = capable.some(({ listener }) => !listener) ? capable.filter(({ listener }) => !listener) : capable;
    const end = judged.reduce((least, { srgb }) => Math.min(least, sizeOf(srgb!)), 2 ** 20);
    return (this.gaps = difference([{ start: 1, end }], sids.taken));
  }
}
