/** What an audit can find. */
import type { SidSource } from '../sr/sids/binding.js';
import { describeConflict, type Conflict } from '../sr/sids/conflicts.js';
import { formatBlock, type LabelBlock } from '../sr/sids/label-block.js';
import type { Tally } from '../sr/sids/tally.js';

/** RFC 8660 §2.3: the ranges of a router's SRGB overlap one another. */
interface SrgbCollision {
  readonly kind: 'srgb-collision';
  readonly reason: 'overlapping-ranges';
  readonly router: SidSource;
  /** Just those that overlap. */
  readonly ranges: LabelBlock;
}

export type Finding = Conflict | SrgbCollision;
export type AuditResult<Item = Finding> = Tally<Finding['kind'], Item>;

export const FINDING_KINDS: readonly Finding['kind'][] = [
  'collision',
  'prefix-conflict',
  'out-of-range',
  'srgb-collision',
];

export function describeFinding(finding: Finding): string {
  if (finding.kind !== 'srgb-collision') return describeConflict(finding);
  return `the SRGB ranges ${formatBlock(finding.ranges)} of ${finding.router.routerId} overlap one another`;
}
