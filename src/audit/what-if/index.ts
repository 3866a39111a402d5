/**
 * What moves, breaks or has no repair when links or routers fail or metrics change. It goes destination by destination
 * (flow.ts), so its memory grows with the routers and not with their pairs. See docs/audit/what-if.md.
 */
import { InputError } from '../../common/errors.js';
import type { Steps } from '../../common/steps.js';
import type { NetworkView } from '../view.js';
import { algorithmOf, flexAlgoLimits, otherAlgorithmsIn } from './algorithms.js';
import type { WhatIfAnswer, WhatIfQuestion } from './answer.js';
import { FlowComparison } from './comparison.js';
import { terrainsOf, type Terrain } from './destinations.js';
import { EffectTally } from './effects.js';
import { Flow } from './flow.js';
import { shown } from './names.js';
import { physicalNetworkOf } from './network.js';
import { OwnPaths, type OwnPath } from './own-paths.js';
import { Ranking } from './ranking.js';
import { Scenario } from './scenario.js';
import { TiLfaOutlook, type OwnRepairs } from './ti-lfa.js';

export type { OwnPath, OwnRepairs };

/** Throws an InputError for a name that the view does not have. */
export function* whatIf(
  view: NetworkView,
  question: WhatIfQuestion,
  own: readonly OwnPath[] = [],
  ownRepairs?: OwnRepairs,
): Steps<WhatIfAnswer> {
  const network = yield* physicalNetworkOf(view);
  if (network.routers.length === 0) throw new InputError(['there is no router in the view', ...view.blind].join('; '));
  const scenario = scenarioOf(view, () => new Scenario(network, question));
  const hasChanges = scenario.changes.size > 0;
  if (!hasChanges && !question.everyLink)
    throw new InputError('name a link or a router that fails, or a metric, or ask for every link');
  const algorithm = algorithmOf(question, network);
  const terrains = yield* terrainsOf(view, network, algorithm);
  function* terrainsIn(other: number): Steps<readonly Terrain[]> {
    return other === algorithm ? terrains : yield* terrainsOf(view, network, other);
  }
  const varied = new Map(terrains.map((terrain) => [terrain, terrain.after(scenario)]));
  const tally = new EffectTally(network, new TiLfaOutlook(ownRepairs));
  const ranking = question.everyLink ? new Ranking(network, new TiLfaOutlook(ownRepairs)) : undefined;
  let paths = 0;
  for (const [terrain, domain] of varied) {
    for (const destination of terrain.destinations) {
      const flow = new Flow(terrain, destination);
      for (const router of domain.routers) if (flow.isPath(router)) paths++;
      yield;
      const comparison = hasChanges ? new FlowComparison(flow, domain, scenario, network) : undefined;
      if (comparison) yield* tally.add(comparison);
      if (ranking) yield* ranking.add(comparison?.after ?? flow, flow);
    }
  }
  return {
    coverage: {
      routers: network.routers.length,
      links: network.links.length,
      paths,
      ...(algorithm !== 0 && { algorithm }),
      ...limitsOf(
        view,
        terrains,
        algorithm === 0 ? otherAlgorithmsIn(network) : flexAlgoLimits(network, question, algorithm),
        own,
      ),
    },
    changes: [...scenario.changes],
    effects: hasChanges
      ? { ...(yield* tally.result()), ...(yield* new OwnPaths(network, scenario, terrainsIn).follow(own)) }
      : undefined,
    ranking: ranking && (yield* ranking.result(scenario.failedLinks)),
  };
}

/** A name may be missing only because the view is blind. */
function scenarioOf({ blind }: NetworkView, make: () => Scenario): Scenario {
  try {
    return make();
  } catch (error) {
    if (!(error instanceof InputError) || blind.length === 0) throw error;
    throw new InputError(`${error.message}. The view is blind: ${blind[0]}`);
  }
}

function limitsOf(
  view: NetworkView,
  terrains: readonly Terrain[],
  ofAlgorithms: readonly string[],
  own: readonly OwnPath[],
): Pick<WhatIfAnswer['coverage'], 'blind' | 'unseen'> {
  const partial = view.sources.flatMap(({ name, scopes }) =>
    scopes
      .filter((scope) => scope.partial)
      .map((scope) => `${shown(`${name} ${scope.name}`)} is partial: routers or links are missing`),
  );
  const unseen = [...view.unseen];
  const routers = terrains.flatMap(({ domain }) => domain.routers);
  if (
    routers.some(({ report, places }) => report.roles?.areaBorder && places.length === 1) ||
    terrains.some(({ destinations }) => destinations.some(({ owners }) => owners.length === 0))
  )
    unseen.push(
      'a border router has areas or levels beyond the view: paths end at it, and no detour through those is known',
    );
  unseen.push(...ofAlgorithms);
  if (own.some(({ isComputed }) => isComputed))
    unseen.push(
      "this node's dynamic candidate paths are followed along their present segments, and not computed again",
    );
  return { blind: [...view.blind, ...partial], unseen };
}
