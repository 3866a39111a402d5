/** What can be wrong with SIDs. Each conflict covers `count` consecutive targets, and names the first. */
import type { SidBinding, SidSource } from './binding.js';
import type { Defeat } from './defeats.js';
import { preferenceOf, sidAt, targetOfSid, tieBreak, type Run, type TieBreak } from './run.js';

/** One target of a binding, with its index. */
export interface Claim {
  readonly target: string;
  readonly sid: number;
  readonly binding: SidBinding;
}

/** RFC 8660 §2.5: two targets on one index. */
export interface LabelCollision {
  readonly kind: 'collision';
  readonly winner: Claim;
  readonly loser: Claim;
  readonly count: number;
  readonly reason: TieBreak;
}

/** One target and algorithm with two indexes. */
interface PrefixConflict {
  readonly kind: 'prefix-conflict';
  readonly winner: Claim;
  readonly loser: Claim;
  readonly count: number;
  readonly reason: 'prefix-sid-over-mapping' | 'higher-preference' | 'lower-index';
}

export interface OutOfRange {
  readonly kind: 'out-of-range';
  readonly loser: Claim;
  readonly count: number;
  readonly reason: 'beyond-srgb' | 'label-outside-srgb' | 'beyond-remote-srgb';
  /** The other router, whose SRGB is too small for an index that fits ours. */
  readonly router?: SidSource;
}

export type Conflict = LabelCollision | PrefixConflict | OutOfRange;

export const claimOf = (run: Run, sid: number): Claim => ({ target: targetOfSid(run, sid), sid, binding: run.binding });

export function collisionOf({ start, end, winner, loser }: Defeat<number>): LabelCollision {
  return {
    kind: 'collision',
    winner: claimOf(winner, start),
    loser: claimOf(loser, start),
    count: end - start,
    reason: tieBreak(winner, loser)[1],
  };
}

export function prefixConflictOf({ start, end, winner, loser }: Defeat<bigint>): PrefixConflict {
  const byRank = winner.binding.type === loser.binding.type ? 'higher-preference' : 'prefix-sid-over-mapping';
  return {
    kind: 'prefix-conflict',
    winner: claimOf(winner, sidAt(winner, start)),
    loser: claimOf(loser, sidAt(loser, start)),
    count: Number(end - start),
    reason: preferenceOf(winner) === preferenceOf(loser) ? 'lower-index' : byRank,
  };
}

export function outOfRange(run: Run, srgbSize: number): OutOfRange {
  const first = run.hasIndex ? Math.max(run.sid, srgbSize) : run.sid;
  return {
    kind: 'out-of-range',
    loser: claimOf(run, first),
    count: run.sid + run.count - first,
    reason: run.hasIndex ? 'beyond-srgb' : 'label-outside-srgb',
  };
}

export const REASONS: Record<Conflict['reason'], string> = {
  'prefix-first': 'a prefix ranks before any other target',
  'ipv4-first': 'IPv4 ranks before IPv6',
  'shorter-prefix': 'its prefix is shorter',
  'lower-prefix': 'its prefix is lower',
  'lower-algorithm': 'its algorithm is lower',
  name: 'its name sorts first',
  'own-algorithm': "this node takes no part in the other's algorithm",
  'prefix-sid-over-mapping': "the owner's SID ranks before a mapping",
  'higher-preference': 'its mapping server is preferred',
  'lower-index': 'it is lower',
  'beyond-srgb': 'is beyond the SRGB',
  'label-outside-srgb': 'is outside the SRGB',
  'beyond-remote-srgb': 'is beyond the SRGB of',
};

/** One sentence for people. */
export function describeConflict(conflict: Conflict): string {
  const { loser, count } = conflict;
  const reason = REASONS[conflict.reason];
  const more = count > 1 ? ` (and so on for ${count - 1} more of the range)` : '';
  if (conflict.kind === 'out-of-range') {
    const value = conflict.reason === 'label-outside-srgb' ? 'label' : 'index';
    const router = conflict.router ? ` ${conflict.router.routerId}` : '';
    return `${value} ${loser.sid} of ${loser.target} ${reason}${router}${more}`;
  }
  const { winner } = conflict;
  return conflict.kind === 'collision'
    ? `${winner.target} and ${loser.target} both claim index ${winner.sid}; ${winner.target} wins, as ${reason}${more}`
    : `${winner.target} has both index ${winner.sid} and index ${loser.sid}; ${winner.sid} wins, as ${reason}${more}`;
}
