/** Which algorithm a what-if is about, and what its coverage says of that. */
import { InputError } from '../../common/errors.js';
import { isFlexible } from '../../sr/sids/binding.js';
import { METRIC_TYPE } from '../../sr/topology/flex-algo.js';
import { definitionIn } from '../routing/index.js';
import type { WhatIfQuestion } from './answer.js';
import { shown } from './names.js';
import type { PhysicalNetwork } from './network.js';

const listedIn = ({ routers }: PhysicalNetwork): number[] =>
  [...new Set(routers.flatMap(({ algorithms }) => algorithms))].sort((a, b) => a - b);

export function algorithmOf({ algorithm = 0 }: WhatIfQuestion, network: PhysicalNetwork): number {
  if (algorithm === 0) return algorithm;
  if (!Number.isInteger(algorithm) || !isFlexible(algorithm) || algorithm > 255)
    throw new InputError('the algorithm must be 0, or a whole number from 128 to 255');
  if (!listedIn(network).includes(algorithm))
    throw new InputError(`no router in the view takes part in algorithm ${algorithm}`);
  return algorithm;
}

/** For an answer about the shortest paths. */
export function otherAlgorithmsIn(network: PhysicalNetwork): string[] {
  const others = listedIn(network).filter((algorithm) => algorithm > 1);
  const flexible = others.filter(isFlexible);
  const advice = flexible.length > 0 ? ` unless an algorithm is named (the view has ${flexible.join(', ')})` : '';
  return others.length > 0 ? [`the paths of Flex-Algo are not followed${advice}`] : [];
}

export function flexAlgoLimits(
  { domains }: PhysicalNetwork,
  { everyLink, metrics = [] }: WhatIfQuestion,
  algorithm: number,
): string[] {
  const limits = new Set<string>();
  for (const domain of domains) {
    const used = domain.graphs.filter(({ places }) =>
      places.some(({ report }) => report.algorithms?.includes(algorithm)),
    );
    for (const flooding of new Set(used.map((graph) => graph.flooding))) {
      const definition = definitionIn(domain, flooding, algorithm);
      const place = `algorithm ${algorithm} in ${shown(`${domain.source.name} ${flooding.name}`)}`;
      if (!definition) limits.add(`the paths of ${place}, where it has no definition that is understood`);
      else if (metrics.length > 0 && definition.metricType !== METRIC_TYPE.igp)
        limits.add(`other delays and TE metrics: ${place} goes by one of those, and only the IGP's metric is changed`);
      if (definition && !definition.flags?.prefixMetric && domain.graphs.some((graph) => graph.flooding !== flooding))
        limits.add(
          `${place} has no M flag, so a border router that loses its path may go on drawing traffic that is shown as moved`,
        );
    }
  }
  if (everyLink) limits.add('the ranking keeps the definition that wins, though a failure may cut its router off');
  return [...limits];
}
