/**
 * The rule `broken-label-path`: each prefix SID is followed from every router. sids.ts bundles the SIDs that are treated
 * alike, proof.ts and crossings.ts clear most bundles without a walk, walk.ts follows the others down every branch with
 * the verdicts of hops.ts, and breaks.ts groups what is lost by cause and place.
 */
import type { Steps } from '../../common/steps.js';
import { groupOf, Tally } from '../../sr/sids/tally.js';
import type { AuditResult, Finding } from '../finding.js';
import type { NetworkView } from '../view.js';
import { MOST_WORK } from './allowance.js';
import { milder } from './breaks.js';
import { breaksIn, labelDomainsOf } from './search.js';
import { findingOf, findingOfUnfollowed } from './wording.js';

export function* labelPaths(view: NetworkView, mostWork = MOST_WORK): Steps<AuditResult> {
  const byId = new Map<string, Finding>();
  // Two sources may tell of one network.
  const add = (finding: Finding): void => {
    const known = byId.get(finding.id);
    if (!known || milder(known.severity, finding.severity) !== finding.severity) byId.set(finding.id, finding);
  };
  for (const labels of yield* labelDomainsOf(view)) {
    const breaks = yield* breaksIn(labels, mostWork);
    const isWhole = breaks.unfollowed.length === 0;
    for (const found of breaks.all()) {
      add(findingOf(found, isWhole));
      yield;
    }
    if (!isWhole) add(findingOfUnfollowed(labels, breaks.unfollowed));
  }
  return new Tally([groupOf('broken-label-path', [...byId.values()], (finding) => finding)]);
}
