/**
 * Rules over a view of a network. The same rules judge the domain that a node has learned, a capture, and the domain that
 * a set of configurations would make. A new kind of finding is a rule; a new source of networks makes a `NetworkView`.
 */
export { viewOfCaptures, type CaptureFile } from './captures/view.js';
export {
  auditConfigurations,
  type ConfiguredRouter,
  type DomainConflict,
  type RouterBinding,
} from './configured/conflicts.js';
export { auditPlanned, type Culprit } from './configured/findings.js';
export type { PlannedInstance, PlannedInterface, PlannedRouter } from './configured/planned.js';
export { CONFLICT_KINDS, describeSidConflict, sidConflicts, type SidConflict, type SidConflicts } from './conflicts.js';
export {
  FINDING_KINDS,
  SEVERITIES,
  type AuditResult,
  type Finding,
  type FindingKind,
  type Severity,
} from './finding.js';
export { audit } from './rules.js';
export { labOf, type LearnedLab } from './lab/index.js';
export { sidsOf } from './sids.js';
export { whatIf, type OwnPath, type OwnRepairs } from './what-if/index.js';
export type {
  Course,
  Effects,
  LinkRank,
  NamedLink,
  OwnPathEffect,
  PathEffect,
  WhatIfAnswer,
  WhatIfQuestion,
} from './what-if/answer.js';
export { nameOf, type NetworkView, type ViewScope, type ViewSource } from './view.js';
export { AcknowledgementIndex, type Acknowledgement } from './acknowledgements.js';
export { countSids } from './counts.js';
export { coverageOf, type Coverage, type ScopeCoverage } from './coverage.js';
export { listingOf, reportFrom, reportOf } from './report.js';
export type { AuditReport, Listing, OmittedFindings, ReportedFinding } from './report.js';
