/** The rules, run over the views of configurations. The conflicts of SIDs are left to conflicts.ts, which knows their lines. */
import { atOnce } from '../../common/steps.js';
import type { Conflict } from '../../sr/sids/conflicts.js';
import { Tally } from '../../sr/sids/tally.js';
import type { Finding, FindingKind } from '../finding.js';
import { listingOf, type Listing } from '../report.js';
import { routersOf } from '../routers.js';
import { audit } from '../rules.js';
import type { PlannedRouter } from './planned.js';
import { viewsOf } from './views.js';

const CONFLICTS: readonly FindingKind[] = ['collision', 'prefix-conflict', 'out-of-range'] satisfies Conflict['kind'][];

/** The router that a finding names first. */
export interface Culprit {
  readonly router: PlannedRouter;
  /** Set if it is this node of the router's static topology. */
  readonly staticNode?: string;
}

interface PlannedFindings extends Listing {
  /** By the id of the finding. */
  readonly culprits: ReadonlyMap<string, Culprit>;
  readonly unseen: readonly string[];
}

/** At most so many of each kind in each view. What several views show is listed once. */
export function auditPlanned(routers: readonly PlannedRouter[], most: number): PlannedFindings {
  const { views, unseen } = viewsOf(routers);
  const byId = new Map(routers.map((router) => [router.id, router]));
  const [findings, culprits] = [new Map<string, Finding>(), new Map<string, Culprit>()];
  const omitted = new Map<FindingKind, number>();
  for (const { view, owner, proves } of views) {
    const groups = atOnce(audit(view)).groups.filter(({ kind }) => proves(kind) && !CONFLICTS.includes(kind));
    const listing = atOnce(listingOf(new Tally(groups), most));
    const named = new Map(atOnce(routersOf(view)).all.map(({ name, appearances }) => [name, appearances[0]!]));
    const culpritOf = (name = ''): Culprit | undefined => {
      const found = named.get(name);
      if (owner) return { router: owner, staticNode: found?.router.local ? undefined : found?.id };
      return found && { router: byId.get(found.id)! };
    };
    // An SRGB that was refused is not one that is missing.
    const isRefused = (name: string): boolean => culpritOf(name)?.router.isFaulty ?? false;
    for (const finding of listing.findings) {
      if (findings.has(finding.id) || (finding.kind === 'sr-disabled' && finding.routers.every(isRefused))) continue;
      findings.set(finding.id, finding);
      const culprit = culpritOf(finding.routers[0]);
      if (culprit) culprits.set(finding.id, culprit);
    }
    for (const [kind, count] of listing.omitted) omitted.set(kind, Math.max(count, omitted.get(kind) ?? 0));
  }
  return { findings: [...findings.values()], omitted: [...omitted], culprits, unseen };
}
