/** The rules that judge what routers advertise. Each file has one subject. */
import type { Steps } from '../../common/steps.js';
import { Tally } from '../../sr/sids/tally.js';
import type { AuditResult } from '../finding.js';
import { domainSidsOf } from '../sids.js';
import type { NetworkView } from '../view.js';
import { flexAlgos, unlistedAlgorithms } from './algorithms.js';
import { anycast } from './anycast.js';
import { differentSrgbs, ownBlocks } from './blocks.js';
import { withoutSegmentRouting } from './capability.js';
import type { DomainRule, FindingGroup } from './domain.js';
import { duplicateIds } from './identities.js';
import { disputedIndexes } from './indexes.js';
import { duplicateLocators } from './locators.js';
import { indexesOutOfRange } from './ranges.js';

const RULES: readonly DomainRule[] = [
  duplicateIds,
  disputedIndexes,
  indexesOutOfRange,
  ownBlocks,
  anycast,
  unlistedAlgorithms,
  flexAlgos,
  duplicateLocators,
  withoutSegmentRouting,
  differentSrgbs,
];

export function* advertisements(view: NetworkView): Steps<AuditResult> {
  const sids = yield* domainSidsOf(view);
  const groups: FindingGroup[][] = [];
  for (const rule of RULES) groups.push(yield* rule({ view, routers: sids.routers, sids }));
  return new Tally(groups.flat().filter(({ count }) => count > 0));
}
