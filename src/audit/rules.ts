/** A rule is a function from a view to its findings. */
import { stepsOf, type Stepped, type Steps } from '../common/steps.js';
import { mapped, Tally } from '../sr/sids/tally.js';
import { describeSidConflict, sidConflicts, type SidConflict } from './conflicts.js';
import type { AuditResult, Finding } from './finding.js';
import type { NetworkView } from './view.js';

type Rule = (view: NetworkView) => Stepped<AuditResult>;

function findingOf(conflict: SidConflict): Finding {
  const sources = [
    ...('router' in conflict && conflict.router ? [conflict.router] : []),
    ...('loser' in conflict ? [conflict.loser.binding.source] : []),
    ...('winner' in conflict ? [conflict.winner.binding.source] : []),
  ];
  const [routers, message] = [sources.map(({ routerId }) => routerId), describeSidConflict(conflict)];
  const remedy = 'Change the index, or the SRGB.';
  return { id: `${conflict.kind} ${message}`, kind: conflict.kind, severity: 'error', routers, message, remedy };
}

function* conflicts({ sids }: NetworkView): Steps<AuditResult> {
  return mapped(yield* sidConflicts(sids, true), findingOf);
}

const RULES: readonly Rule[] = [conflicts];

export function* audit(view: NetworkView): Steps<AuditResult> {
  const all: AuditResult[] = [];
  for (const rule of RULES) all.push(yield* stepsOf(rule(view)));
  return Tally.of(...all);
}
