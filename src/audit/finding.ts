/** What an audit can find. */
import type { Microseconds } from '../common/units.js';
import type { Tally } from '../sr/sids/tally.js';
import { CONFLICT_KINDS } from './conflicts.js';

export const FINDING_KINDS = [
  ...CONFLICT_KINDS,
  'duplicate-router-id',
  'duplicate-system-id',
  'srlb-overlaps-srgb',
  'adjacency-label-in-srgb',
  'anycast-node-flag',
  'anycast-srgb-mismatch',
  'srgb-mismatch',
  'sr-disabled',
  'unlisted-algorithm',
  'flex-algo-mismatch',
  'duplicate-locator',
  'broken-label-path',
] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];

/** `error`: packets are lost or go astray now. `warning`: they will when something else changes. `note`: it is unusual. */
export type Severity = (typeof SEVERITIES)[number];
export const SEVERITIES = ['error', 'warning', 'note'] as const;

export interface Finding {
  /** Its kind and subject. It stays the same while the finding lasts, and whichever way the network is seen. */
  readonly id: string;
  readonly kind: FindingKind;
  readonly severity: Severity;
  /** By `nameOf`. The one to change comes first. */
  readonly routers: readonly string[];
  /** What is wrong, in a sentence. */
  readonly message: string;
  /** What to change, in a sentence. */
  readonly remedy: string;
  /** The prefix or locator that it is about, if any. */
  readonly prefix?: string;
  /** It rests on what a border router passes on, which lags behind the original. */
  readonly secondHand?: boolean;
  /** It is only the consequence of other findings, if all the ids of one of these lists are found. */
  readonly causes?: readonly (readonly string[])[];
  /** How long it must last in a live view, if its rule knows better than the audit's hold time. */
  readonly holdTime?: Microseconds;
}

/** The gravest first, and a fault before the label paths that it breaks. */
export const compareFindings = (a: Finding, b: Finding): number =>
  SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
  FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind) ||
  (a.id < b.id ? -1 : 1);

/** All are counted, and one is made only when it is asked for. */
export type AuditResult = Tally<FindingKind, Finding>;
