/**
 * The rule `broken-label-path`: each prefix SID is followed from every router. sids.ts bundles the SIDs that are treated
 * alike, proof.ts and crossings.ts clear most bundles without a walk, walk.ts follows the others down every branch with
 * the verdicts of hops.ts, and breaks.ts groups what is lost by cause and place.
 */
import type { Steps } from '../../common/steps.js';
import { groupOf, Tally } from '../../sr/sids/tally.js';
import type { AuditResult, Finding } from '../finding.js';
import type { NetworkView } from '../view.js';
import { milder } from './breaks.js';
import { breaksIn, labelDomainsOf } from './search.js';
import { findingOf } from './wording.js';

export function* labelPaths(view: NetworkView): Steps<AuditResult> {
  const byId = new Map<string, Finding>();
  for (const labels of yield* labelDomainsOf(view)) {
    for (const found of (yield* breaksIn(labels)).all()) {
      const finding = findingOf(found);
      // Two sources may tell of one network.
      const known = byId.get(finding.id);
      if (!known || milder(known.severity, finding.severity) !== finding.severity) byId.set(finding.id, finding);
      yield;
    }
  }
  return new Tally([groupOf('broken-label-path', [...byId.values()], (finding) => finding)]);
}
