/** The result of an audit, as `audit --json` prints it. Its members are promises to users. */
import { DEFAULT_LIMITS } from '../common/limits.js';
import { each, type Steps } from '../common/steps.js';
import { AcknowledgementIndex } from './acknowledgements.js';
import { coverageOf, type Coverage } from './coverage.js';
import { compareFindings, type AuditResult, type Finding, type FindingKind } from './finding.js';
import { audit } from './rules.js';
import type { NetworkView } from './view.js';

export interface ReportedFinding extends Omit<Finding, 'secondHand' | 'holdTime' | 'causes'> {
  readonly acknowledged: boolean;
  /** Of the acknowledgement. */
  readonly reason?: string;
}

export interface OmittedFindings {
  readonly kind: FindingKind;
  readonly count: number;
  readonly acknowledged: boolean;
}

export interface AuditReport {
  readonly ok: boolean;
  readonly coverage: Coverage;
  /** By severity, kind and id. */
  readonly findings: readonly ReportedFinding[];
  /** The kinds of which there are more than may be listed. */
  readonly omitted: readonly OmittedFindings[];
  /** How many findings have yet to last, or to stay away, long enough to count. Only a live node has any. */
  readonly pending: number;
  /** The names of a node's acknowledgements that match no finding, if it has such. */
  readonly unused?: readonly string[];
}

/** As many of an audit's findings as may be listed. */
export interface Listing {
  readonly findings: readonly Finding[];
  readonly omitted: readonly (readonly [FindingKind, number])[];
}

/** At most so many of each kind. What two sources both show is listed once. */
export function* listingOf(result: AuditResult, most: number): Steps<Listing> {
  const byId = new Map<string, Finding>();
  yield* each(result.some(most), (finding) => byId.has(finding.id) || byId.set(finding.id, finding));
  return { findings: [...byId.values()], omitted: result.beyond(most) };
}

export function* reportFrom(
  coverage: Coverage,
  listing: Listing,
  acknowledgements = new AcknowledgementIndex([]),
  pending = 0,
): Steps<AuditReport> {
  const findings: ReportedFinding[] = [];
  yield* each(listing.findings, (finding) => {
    const { id, kind, severity, routers, message, remedy, prefix } = finding;
    const reason = acknowledgements.matching(finding)[0]?.reason;
    findings.push({ kind, severity, routers, message, remedy, prefix, id, acknowledged: reason !== undefined, reason });
  });
  findings.sort(compareFindings);
  const omitted = listing.omitted.map(([kind, count]) => {
    return { kind, count, acknowledged: acknowledgements.ofWhole(kind).length > 0 };
  });
  // One that is left out may be an error.
  const fails =
    findings.some(({ severity, acknowledged }) => severity === 'error' && !acknowledged) ||
    omitted.some(({ acknowledged }) => !acknowledged);
  return { ok: !fails && coverage.blind.length === 0 && pending === 0, coverage, findings, omitted, pending };
}

/** Audits a view that will not change, such as a capture's. */
export function* reportOf(view: NetworkView, most = DEFAULT_LIMITS['listed-findings']): Steps<AuditReport> {
  return yield* reportFrom(yield* coverageOf(view), yield* listingOf(yield* audit(view), most));
}
