/** A rule is a function from a view to its findings. It counts them all, and makes one only when that is asked for. */
import { stepsOf, type Stepped, type Steps } from '../common/steps.js';
import { overlappingRanges } from '../sr/sids/label-block.js';
import { groupOf, Tally } from '../sr/sids/tally.js';
import type { Finding, AuditResult } from './finding.js';
import type { NetworkView } from './view.js';

type Rule = (view: NetworkView) => Stepped<AuditResult>;

/** RFC 8660 §2.5. The SID database has resolved them already, as forwarding needs the winners. */
const sidConflicts: Rule = ({ sids, distinct = false }) => sids.findConflicts(distinct);

function srgbCollisions({ sids, distinct }: NetworkView): AuditResult {
  const found = new Map<unknown, Finding>();
  for (const { router, block } of sids.remotes()) {
    const ranges = overlappingRanges(block);
    const id = distinct ? `${router.systemId} ${router.routerId}` : found.size;
    if (ranges.length > 0) found.set(id, { kind: 'srgb-collision', reason: 'overlapping-ranges', router, ranges });
  }
  return new Tally([groupOf('srgb-collision', [...found.values()], (finding) => finding)]);
}

const RULES: readonly Rule[] = [sidConflicts, srgbCollisions];

export function* audit(view: NetworkView): Steps<AuditResult> {
  const all: AuditResult[] = [];
  for (const rule of RULES) all.push(yield* stepsOf(rule(view)));
  return Tally.of(...all);
}
