/**
 * Rules over a view of a network. The same rules judge the domain that a node has learned, and the one that a set of
 * configurations would make. A new kind of finding is a rule in rules.ts; a new source of networks makes a `NetworkView`.
 */
export {
  auditConfigurations,
  type ConfiguredRouter,
  type DomainConflict,
  type RouterBinding,
} from './configurations.js';
export { describeFinding, FINDING_KINDS, type Finding, type AuditResult } from './finding.js';
export { audit } from './rules.js';
