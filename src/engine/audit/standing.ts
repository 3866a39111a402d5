/** The confirmed findings, and the acknowledgements that they meet. The report is made when it is asked for. */
import { AcknowledgementIndex, reportFrom } from '../../audit/index.js';
import type { Acknowledgement, AuditReport, Coverage, Listing } from '../../audit/index.js';
import { each, type Steps } from '../../common/steps.js';

export interface AuditStanding {
  readonly report: AuditReport;
  /** The findings that fail the audit. */
  readonly errors: number;
  /** How many findings each acknowledgement matches, by its name. */
  readonly matches: ReadonlyMap<string, number>;
}

export function* standingOf(
  coverage: Coverage,
  listing: Listing,
  configured: readonly Acknowledgement[],
  pending: number,
): Steps<AuditStanding> {
  const acknowledgements = new AcknowledgementIndex(configured, listing.findings);
  const matches = new Map(configured.map(({ name }) => [name, 0]));
  const count = (all: readonly Acknowledgement[], more: number): void => {
    for (const { name } of all) matches.set(name, matches.get(name)! + more);
  };
  yield* each(listing.findings, (finding) => count(acknowledgements.matching(finding), 1));
  for (const [kind, more] of listing.omitted) count(acknowledgements.ofWhole(kind), more);
  const report = yield* reportFrom(coverage, listing, acknowledgements, pending);
  const listed = report.findings.filter(({ severity, acknowledged }) => severity === 'error' && !acknowledged);
  const errors = report.omitted.reduce((sum, each) => sum + (each.acknowledged ? 0 : each.count), listed.length);
  return { report, errors, matches };
}
