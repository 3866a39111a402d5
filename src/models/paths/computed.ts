/** The container `dynamic` of a candidate path: its objective, and what was computed for it. */
import type { Computed, ComputedSegment, Objective } from '../../sr/paths/computed/objective.js';
import { failed } from '../../sr/paths/types.js';
import type { Config, DataAt, State } from '../../yang/index.js';

type DynamicPath = '/sr-agent-paths:policies/policy/candidate-path/dynamic';
type StateData = State<`${DynamicPath}/state`>;

export const SOLUTION_MEMBERS = [
  'unmet-constraint',
  'unknown-node',
  'path-metric',
  'metric-without-backup',
  'disjoint',
  'hop',
  'segment',
] as const;

export function readObjective(data: Config<DynamicPath>): Objective {
  const disjoint = data['disjoint-from'];
  return {
    metric: data.metric,
    excludeAny: data['exclude-any'],
    includeAny: data['include-any'],
    includeAll: data['include-all'],
    excludeSrlgs: data['exclude-srlg'],
    excludeNodes: data['exclude-node'],
    maxMetric: data['max-metric'],
    maxDepth: data['max-depth'],
    disjointFrom: disjoint && { candidatePath: disjoint['candidate-path'], type: disjoint.type },
  };
}

function segmentData({ segment, name }: ComputedSegment, at: number): DataAt<StateData, 'segment'> {
  return {
    position: at + 1,
    type: segment.type === 'prefix' ? 'node' : 'adjacency',
    to: name,
    prefix: segment.type === 'prefix' ? segment.prefix : undefined,
    label: segment.type === 'label' ? segment.label : undefined,
    interface: segment.type === 'adjacency' ? segment.link : undefined,
  };
}

export function solutionData({ result, unknownNodes }: Computed): Pick<StateData, (typeof SOLUTION_MEMBERS)[number]> {
  const unknown = { 'unknown-node': unknownNodes.length > 0 ? [...unknownNodes] : undefined };
  if (failed(result)) return { ...unknown, 'unmet-constraint': result.constraints && [...result.constraints] };
  return {
    ...unknown,
    'path-metric': String(result.metric),
    'metric-without-backup': result.metricAlone?.toString(),
    disjoint: result.isDisjoint,
    hop: result.hops.map((node, at) => ({ position: at + 1, node })),
    segment: result.segments.map(segmentData),
  };
}
