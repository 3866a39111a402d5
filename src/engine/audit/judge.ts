/** One run of the rules over a node's view and its other routing instances. */
import { audit, coverageOf, listingOf } from '../../audit/index.js';
import type { Coverage, Finding, Listing, NetworkView } from '../../audit/index.js';
import type { Steps } from '../../common/steps.js';
import type { SidDatabase } from '../../sr/sids/database.js';
import { mapped, Tally } from '../../sr/sids/tally.js';
import { isConfigured } from './live-view.js';
import { narrowed } from './many-mappings.js';

export interface Judgement {
  readonly view: NetworkView;
  readonly coverage: Coverage;
  readonly listing: Listing;
  /** Whether configuration alone proves a finding, so that no news can undo it. */
  isCertain(this: void, finding: Finding): boolean;
}

interface RoutingInstance {
  readonly name: string;
  readonly routerId: string | undefined;
  readonly sids: SidDatabase;
}

/** The first instance is the main one, which the view is of. */
export function* judge(
  view: NetworkView,
  [main, ...others]: readonly RoutingInstance[],
  most: number,
): Steps<Judgement> {
  const results = [yield* audit(yield* narrowed(view, main!.sids))];
  const inOthers = new WeakSet<Finding>();
  for (const instance of others) {
    const within = (finding: Finding): Finding => {
      const [id, message] = [
        `${finding.id}@${instance.name}`,
        `In the routing instance ${instance.name}: ${finding.message}`,
      ];
      const named = { ...finding, id, message };
      inOthers.add(named);
      return named;
    };
    results.push(mapped(yield* audit(yield* narrowed(viewOf(instance), instance.sids)), within));
  }
  // With an IGP, our own LSPs or LSAs lag behind the configuration, and may be in conflict with it meanwhile.
  const isAllConfigured = isConfigured(view);
  return {
    view,
    coverage: yield* coverageOf(view),
    listing: yield* listingOf(Tally.of(...results), most),
    isCertain: (finding) => isAllConfigured || inOthers.has(finding),
  };
}

/** It runs no protocol, so it is a router alone. */
function viewOf({ name, routerId, sids }: RoutingInstance): NetworkView {
  const router = { local: true, name: routerId ?? name, routerId, srgb: sids.srgb, links: [], prefixes: [], sids: [] };
  const scopes = [{ name: '', routers: new Map([['', router]]) }];
  const sources = [{ name, protocol: 'static', via: 'configuration', scopes }] as const;
  return { sources, sids, blind: [], unseen: [], unadvertised: sids.configuredSids };
}
