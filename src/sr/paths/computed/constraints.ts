/** The constraints of an objective one by one, so that those which leave no path can be named. */
import { firstOf } from '../../../common/lists.js';
import type { Affinity, AffinityNames } from '../../topology/affinities.js';
import { hasAll, hasAny } from '../../topology/flex-algo.js';
import type { Vertex } from '../../topology/index.js';
import type { ConstraintName } from '../types.js';
import { srlgsOf } from './chart.js';
import type { Objective } from './objective.js';
import type { PathDemand } from './question.js';
import type { Arc } from './sweep.js';

const MOST_NAMED = 8;

export interface Constraint extends Partial<PathDemand> {
  readonly name: ConstraintName;
  /** With its values. */
  readonly text: string;
}

/** What the constraints of this node's objectives refer to. */
export interface HeadTerms {
  readonly affinities: Pick<AffinityNames, 'wordsOf'>;
  readonly maxSidDepth: number;
}

/** Those that cost the most to test come first. `excluded` are the routers of `excludeNodes`. */
export function constraintsOf(objective: Objective, excluded: readonly Vertex[], node: HeadTerms): Constraint[] {
  const { metric, maxMetric, maxDepth, excludeSrlgs = [], excludeNodes = [] } = objective;
  const constraints: Constraint[] = [];
  const add = (name: ConstraintName, values: readonly Affinity[], demand: Partial<PathDemand>): void => {
    if (values.length > 0)
      constraints.push({ name, text: `${name} ${firstOf(values.map(String), MOST_NAMED)}`, ...demand });
  };
  const addAffinities = (name: ConstraintName, given: readonly Affinity[] = [], holds: typeof hasAny): void => {
    const words = node.affinities.wordsOf(given) ?? [];
    add(name, given, { admits: ({ from, attributes }) => from.isLan || holds(words, attributes.affinities ?? []) });
  };
  if (maxDepth !== undefined && maxDepth <= node.maxSidDepth) add('max-depth', [maxDepth], { maxLabels: maxDepth });
  else add('max-sid-depth', [node.maxSidDepth], { maxLabels: node.maxSidDepth });
  // A bound is in the units of its metric, so it brings that with it.
  if (maxMetric !== undefined) add('max-metric', [maxMetric], { maxMetric, metric });
  constraints.push({ name: 'metric', text: `metric ${metric}`, metric });
  addAffinities('exclude-any', objective.excludeAny, (words, has) => !hasAny(words, has));
  addAffinities('include-any', objective.includeAny, hasAny);
  addAffinities('include-all', objective.includeAll, hasAll);
  const [srlgs, routers] = [new Set(excludeSrlgs), new Set(excluded)];
  add('exclude-srlg', excludeSrlgs, { admits: (arc) => !srlgsOf(arc)?.some((srlg) => srlgs.has(srlg)) });
  add('exclude-node', excludeNodes, { admits: ({ from, to }) => !routers.has(to.vertex) && !routers.has(from.vertex) });
  return constraints;
}

export function demandOf(constraints: readonly Constraint[]): PathDemand {
  const tests = constraints.flatMap(({ admits }) => admits ?? []);
  const given = <Key extends keyof PathDemand>(key: Key): PathDemand[Key] | undefined =>
    (constraints.find((each) => each[key] !== undefined) as PathDemand | undefined)?.[key];
  const admits = (arc: Arc): boolean => {
    for (const test of tests) if (!test(arc)) return false;
    return true;
  };
  return {
    metric: given('metric') ?? 'igp',
    admits,
    maxMetric: given('maxMetric') ?? Infinity,
    maxLabels: given('maxLabels') ?? Infinity,
  };
}
