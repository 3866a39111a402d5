/** One run of the rules over a node's view and its other routing instances. */
import { audit, CONFLICT_KINDS, coverageOf, listingOf, routersOf } from '../../audit/index.js';
import type { Coverage, Finding, Listing, NetworkView } from '../../audit/index.js';
import type { Steps } from '../../common/steps.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { mapped, Tally } from '../../sr/sids/tally.js';

export interface Judgement {
  readonly view: NetworkView;
  readonly coverage: Coverage;
  readonly listing: Listing;
  /** Whether configuration alone proves a finding, so that no news can undo it. */
  isCertain(this: void, finding: Finding): boolean;
}

type Instances = readonly (readonly [name: string, sids: SidDatabase])[];

export const isConfigured = ({ sources }: NetworkView): boolean =>
  sources.every(({ via }) => via === 'static' || via === 'configuration');

export function* judge(view: NetworkView, others: Instances, most: number): Steps<Judgement> {
  const results = [yield* audit(view)];
  const inOthers = new WeakSet<Finding>();
  for (const [name, sids] of others) {
    const within = (finding: Finding): Finding => {
      const named = {
        ...finding,
        id: `${finding.id} in ${name}`,
        message: `In the routing instance ${name}: ${finding.message}`,
      };
      inOthers.add(named);
      return named;
    };
    results.push(mapped(yield* audit({ sources: [], sids, blind: [], unseen: [] }), within));
  }
  const [self, isAllConfigured] = [(yield* routersOf(view)).all.find(({ local }) => local), isConfigured(view)];
  const isOwnConflict = ({ kind, routers, secondHand }: Finding): boolean =>
    !secondHand && CONFLICT_KINDS.some((each) => each === kind) && routers.every((name) => name === self?.name);
  return {
    view,
    coverage: yield* coverageOf(view),
    listing: yield* listingOf(Tally.of(...results), most),
    isCertain: (finding) => isAllConfigured || inOthers.has(finding) || isOwnConflict(finding),
  };
}
