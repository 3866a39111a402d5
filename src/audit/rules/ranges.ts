/** Indexes that an SRGB is too small for (RFC 8660 §2.4). Each is judged against the routers of its algorithm. */
import { each, Pace, type Steps } from '../../common/steps.js';
import { compare } from '../../sr/sids/intervals.js';
import { formatBlock, sizeOf } from '../../sr/sids/label-block.js';
import { groupOf } from '../../sr/sids/tally.js';
import { ownersOf, preferenceOf, type Holder, type SidClaim } from '../claims.js';
import type { Finding } from '../finding.js';
import { algorithmsIn, usableSrgbOf, type Appearance, type ViewRouter } from '../routers.js';
import { agreeing, algorithmPart, FEW, idOf, listed, named, namesOf, sorted } from './domain.js';
import type { JudgedDomain, FindingGroup } from './domain.js';
import { about, FreeIndexes, give, isSecondHand, sidNamed, speakersOf } from './sid-words.js';

const KIND = 'out-of-range';

/** The routers whose SRGBs have one size. */
interface Size {
  readonly size: number;
  readonly members: { readonly router: ViewRouter; readonly appearance: Appearance }[];
  readonly algorithms: Set<number>;
}

const endOf = ({ sid: { sid, count } }: SidClaim): number => sid + count;
const takesPart = (appearance: Appearance, algorithm: number): boolean =>
  algorithm === 0 || algorithmsIn(appearance).includes(algorithm);

/** The routers of those sizes that cannot hold one of the claims, and whether one of them hears of it. */
function victimsOf(sizes: readonly Size[], claims: readonly SidClaim[]): { routers: ViewRouter[]; isHeard: boolean } {
  const scopes = new Map<number, Set<unknown>>();
  for (const { sid, holders } of claims) {
    if (!scopes.has(sid.algorithm)) scopes.set(sid.algorithm, new Set());
    for (const { appearance } of holders) scopes.get(sid.algorithm)!.add(appearance?.scope);
  }
  const [routers, algorithms]: [ViewRouter[], number[]] = [[], [...scopes.keys()]];
  let isHeard = false;
  for (const { router, appearance } of sizes.flatMap(({ members }) => members)) {
    for (const algorithm of algorithms.filter((each) => takesPart(appearance, each))) {
      routers.push(router);
      isHeard ||= scopes.get(algorithm)!.has(appearance.scope) || scopes.get(algorithm)!.has(undefined);
    }
  }
  return { routers: sorted(routers), isHeard };
}

const NOT_YET = ' No border router passes it on to there yet.';

class Wording {
  private readonly free: FreeIndexes;

  constructor(
    private readonly domain: JudgedDomain,
    /** How many routers are judged. */
    private readonly judged: number,
  ) {
    this.free = new FreeIndexes(domain);
  }

  /** `sizes` are in rising order. `own` are listeners that cannot hold their own SID. */
  ofClaim(claim: SidClaim, sizes: readonly Size[], own: readonly ViewRouter[], place: number): Finding {
    const { target, sid, count, algorithm } = claim.sid;
    const { routers: others, isHeard } = victimsOf(sizes, [claim]);
    const [victims, speakers] = [[...own, ...others], speakersOf(claim)];
    const lengths = [...own.map(({ srgb }) => sizeOf(srgb!)), ...sizes.map(({ size }) => size)];
    const labels = listed([...new Set(lengths)].sort((a, b) => a - b));
    const what = count > 1 ? `Indexes ${sid}-${sid + count - 1} of the range from` : `Index ${sid} of`;
    const verb = count > 1 ? 'reach beyond' : 'is beyond';
    const isFelt = isHeard || own.length > 0;
    const grow = `the SRGB of ${named(victims)} to ${endOf(claim)} labels or more`;
    const move = `${give(claim)} ${this.free.offer(this.domain.sids.losses.length + place, count)}`;
    const areFew = 2 * victims.length < this.judged;
    return {
      id: idOf(KIND, target, sid, algorithmPart(algorithm)),
      kind: KIND,
      severity: isFelt ? 'error' : 'warning',
      routers: areFew ? namesOf(victims, speakers) : namesOf(speakers, victims),
      message: `${what} ${sidNamed(claim)} ${verb} the SRGB of ${named(victims)} (${labels} labels).${isFelt ? '' : NOT_YET}`,
      remedy: areFew ? `Enlarge ${grow}. Or, ${move.replace('On', 'on')}.` : `${move}, or enlarge ${grow}.`,
      ...about(target, claim),
    };
  }

  /** `claims` have the highest index first. */
  ofSize(size: Size, claims: readonly SidClaim[]): Finding {
    const { routers: victims, isHeard } = victimsOf([size], claims);
    const owners = sorted(claims.slice(0, FEW).flatMap(speakersOf));
    const examples = claims.slice(0, FEW).map((claim) => `${endOf(claim) - 1} of ${sidNamed(claim)}`);
    const srgb = `The SRGB of ${named(victims)} has ${size.size} labels`;
    return {
      id: idOf(KIND, `srgb-of-${size.size}`),
      kind: KIND,
      severity: isHeard ? 'error' : 'warning',
      routers: 2 * victims.length <= this.judged ? namesOf(victims) : namesOf(owners, victims),
      message: `${srgb}, too few for ${claims.length} SIDs: index ${listed(examples, claims.length)}.${isHeard ? '' : NOT_YET}`,
      remedy: `Enlarge ${agreeing(victims, 'that SRGB', 'those SRGBs')} to ${endOf(claims[0]!)} labels or more, or give those SIDs indexes below ${size.size}.`,
      ...(claims.every(isSecondHand) && { secondHand: true }),
    };
  }
}

function ofLabel({ router, sid: { target, sid, algorithm } }: Holder): Finding {
  const srgb = router.srgb ? `its SRGB ${formatBlock(router.srgb)}` : 'any SRGB';
  return {
    id: idOf(KIND, target, `label-${sid}`, algorithmPart(algorithm)),
    kind: KIND,
    severity: 'error',
    routers: [router.name],
    message: `Label ${sid} of ${target} at ${router.name} is outside ${srgb}, so it has no index.`,
    remedy: `On ${router.name}, give ${target} an index, or a label of the SRGB.`,
    ...about(target),
  };
}

function* sizesOf({ routers }: JudgedDomain): Steps<Size[]> {
  const sizes = new Map<number, Size>();
  yield* each(routers.all, (router) => {
    for (const appearance of router.listener || !router.srgb ? [] : router.appearances) {
      if (appearance.router.beyondArea) continue;
      const size = sizeOf(usableSrgbOf(appearance.router) ?? router.srgb!);
      if (!sizes.has(size)) sizes.set(size, { size, members: [], algorithms: new Set([0]) });
      const { members, algorithms } = sizes.get(size)!;
      members.push({ router, appearance });
      for (const algorithm of algorithmsIn(appearance)) algorithms.add(algorithm);
    }
  });
  return [...sizes.values()].sort((a, b) => a.size - b.size);
}

/** A listener's SRGB matters to nobody else, but must hold its own prefix SIDs. */
const isTooSmallForOwn = ({ router: { listener, srgb }, sid }: Holder): boolean =>
  listener && sid.type === 'prefix-sid' && srgb !== undefined && sid.sid >= sizeOf(srgb);

export function* indexesOutOfRange(domain: JudgedDomain): Steps<FindingGroup[]> {
  const [{ claims }, sizes, pace] = [domain.sids, yield* sizesOf(domain), new Pace()];
  const high: SidClaim[] = [];
  const faults = new Map<SidClaim, { readonly sizes: Size[]; readonly own: ViewRouter[] }>();
  yield* each(claims.all, (claim) => {
    if (endOf(claim) > (sizes[0]?.size ?? Infinity) && preferenceOf(claim) !== 0) high.push(claim);
    if (!claim.holders.some(isTooSmallForOwn)) return;
    const own = ownersOf(claim).filter(isTooSmallForOwn);
    if (own.length > 0) faults.set(claim, { sizes: [], own: own.map(({ router }) => router) });
  });
  high.sort((a, b) => endOf(b) - endOf(a) || compare(a.sid.target, b.sid.target));
  const beyond = ({ size, algorithms }: Size, most = Infinity): SidClaim[] => {
    const found: SidClaim[] = [];
    for (let at = 0; at < high.length && endOf(high[at]!) > size && found.length < most; at++)
      if (algorithms.has(high[at]!.sid.algorithm)) found.push(high[at]!);
    return found;
  };
  const crowded: Size[] = [];
  for (const size of sizes) {
    const some = beyond(size, FEW + 1);
    if (some.length > FEW) crowded.push(size);
    for (const claim of some.length > FEW ? [] : some)
      if (!faults.get(claim)?.sizes.push(size)) faults.set(claim, { sizes: [size], own: [] });
    if (pace.isDue()) yield;
  }
  // An owner's SID and a mapping that repeats it are one finding.
  const distinct = new Map<string, SidClaim>();
  for (const claim of faults.keys()) {
    const key = `${claim.sid.target} ${claim.sid.sid} ${claim.sid.algorithm}`;
    if (!distinct.has(key) || endOf(claim) > endOf(distinct.get(key)!)) distinct.set(key, claim);
  }
  const unplaced = new Map(claims.unplaced.map((holder) => [`${holder.sid.target} ${holder.sid.sid}`, holder]));
  const wording = new Wording(domain, domain.routers.all.filter(({ listener, srgb }) => srgb && !listener).length);
  return [
    groupOf(KIND, crowded, (size) => wording.ofSize(size, beyond(size))),
    groupOf(KIND, [...[...distinct.keys()].sort().entries()], ([place, key]) => {
      const claim = distinct.get(key)!;
      const { sizes: tooSmall, own } = faults.get(claim)!;
      return wording.ofClaim(claim, tooSmall, own, place);
    }),
    groupOf(KIND, [...unplaced.values()], ofLabel),
  ];
}
