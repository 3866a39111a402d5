/** A rule is a function from a view to its findings. */
import { stepsOf, type Stepped, type Steps } from '../common/steps.js';
import { Tally } from '../sr/sids/tally.js';
import type { AuditResult } from './finding.js';
import { labelPaths } from './label-paths/index.js';
import { advertisements } from './rules/all.js';
import type { NetworkView } from './view.js';

type Rule = (view: NetworkView) => Stepped<AuditResult>;

const RULES: readonly Rule[] = [advertisements, labelPaths];

export function* audit(view: NetworkView): Steps<AuditResult> {
  const all: AuditResult[] = [];
  for (const rule of RULES) all.push(yield* stepsOf(rule(view)));
  return Tally.of(...all);
}
