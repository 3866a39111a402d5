/** A rule is a function from a view to its findings. */
import { overlappingRanges } from '../sr/sids/label-block.js';
import type { Finding } from './finding.js';
import type { NetworkView } from './view.js';

type Rule = (view: NetworkView) => Iterable<Finding>;

/** RFC 8660 §2.5. The SID database has resolved them already, as forwarding needs the winners. */
const sidConflicts: Rule = ({ sids }) => sids.conflicts();

function* srgbCollisions({ sids }: NetworkView): Iterable<Finding> {
  for (const { router, block } of sids.remotes()) {
    const ranges = overlappingRanges(block);
    if (ranges.length > 0) yield { kind: 'srgb-collision', reason: 'overlapping-ranges', router, ranges };
  }
}

const RULES: readonly Rule[] = [sidConflicts, srgbCollisions];

export function* audit(view: NetworkView): Iterable<Finding> {
  for (const rule of RULES) yield* rule(view);
}
