/** What is wrong within a SID database. These are listed and notified at once, whatever the audit makes of them. */
import { stepsOf, type Steps } from '../common/steps.js';
import type { SidSource } from '../sr/sids/binding.js';
import { describeConflict, type Conflict } from '../sr/sids/conflicts.js';
import type { SidDatabase } from '../sr/sids/database.js';
import { formatBlock, overlappingRanges, type LabelBlock } from '../sr/sids/label-block.js';
import { groupOf, Tally } from '../sr/sids/tally.js';

/** RFC 8660 §2.3: the ranges of a router's SRGB overlap one another. */
interface SrgbCollision {
  readonly kind: 'srgb-collision';
  readonly reason: 'overlapping-ranges';
  readonly router: SidSource;
  /** Just those that overlap. */
  readonly ranges: LabelBlock;
}

export type SidConflict = Conflict | SrgbCollision;
export type SidConflicts<Item = SidConflict> = Tally<SidConflict['kind'], Item>;

export const CONFLICT_KINDS = ['collision', 'prefix-conflict', 'out-of-range', 'srgb-collision'] as const;

type Sids = Pick<SidDatabase, 'findConflicts' | 'remotes'>;

export function describeSidConflict(conflict: SidConflict): string {
  if (conflict.kind !== 'srgb-collision') return describeConflict(conflict);
  return `the SRGB ranges ${formatBlock(conflict.ranges)} of ${conflict.router.routerId} overlap one another`;
}

function srgbCollisions(sids: Sids, distinct: boolean): SidConflicts {
  const found = new Map<unknown, SidConflict>();
  for (const { router, block } of sids.remotes()) {
    const ranges = overlappingRanges(block);
    const id = distinct ? `${router.systemId} ${router.routerId}` : found.size;
    if (ranges.length > 0) found.set(id, { kind: 'srgb-collision', reason: 'overlapping-ranges', router, ranges });
  }
  return new Tally([groupOf('srgb-collision', [...found.values()], (conflict) => conflict)]);
}

/** With `distinct`, what a router is heard to say several times, as in two levels or by two protocols, is found once. */
export function* sidConflicts(sids: Sids, distinct = false): Steps<SidConflicts> {
  const conflicts: SidConflicts = yield* stepsOf(sids.findConflicts(distinct));
  return Tally.of(conflicts, srgbCollisions(sids, distinct));
}
