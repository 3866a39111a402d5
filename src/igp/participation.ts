/** What taking part in a flexible algorithm means for that which we advertise (RFC 9350 §5.3, §11 and §13.1). */
import { isFlexible } from '../sr/sids/binding.js';
import type { FlexAlgoMetric } from '../sr/topology/attributes.js';
import { MAX_FLEX_ALGO_METRIC } from '../sr/topology/flex-algo.js';
import { ALGORITHMS, type JoinedAlgorithm, type LocalNode, type LocalSegmentRouting } from './local-node.js';

/** One IS-IS prefix has room for the SIDs and the metrics of so many. */
export const MOST_FLEX_ALGOS = 12;

/** For the SR-Algorithm TLV. */
export const algorithmsIn = ({ joined = [] }: LocalSegmentRouting): number[] => [
  ...ALGORITHMS,
  ...joined.map(({ algorithm }) => algorithm),
];

/** The node as one level or area is to hear of it: without the SIDs of the algorithms that it is out of there. */
export function nodeInScope(node: LocalNode, scope: string): LocalNode {
  const { sr } = node;
  if (!sr) return node;
  const joined = sr.participation?.[scope] ?? [];
  const sidsOf: LocalSegmentRouting['sidsOf'] = (prefix) => sidsAmong(sr.sidsOf(prefix), joined);
  return { ...node, sr: { ...sr, joined, sidsOf } };
}

function sidsAmong<Sid extends { readonly algorithm: number }>(
  sids: readonly Sid[],
  flexAlgos: readonly { readonly algorithm: number }[],
): Sid[] {
  return sids.filter(({ algorithm }) =>
    isFlexible(algorithm) ? flexAlgos.some((each) => each.algorithm === algorithm) : ALGORITHMS.includes(algorithm),
  );
}

/**
 * What goes with a prefix into a scope where we have `joined` these algorithms. `costOf` is undefined for one in which
 * we do not reach the prefix, so that no router must send us its label.
 */
export function passedInto<Sid extends { readonly algorithm: number }>(
  joined: readonly JoinedAlgorithm[],
  sids: readonly Sid[],
  costOf: (algorithm: number) => number | undefined,
): { sids: Sid[]; flexAlgoMetrics: FlexAlgoMetric[] } {
  const reached = joined.filter(({ algorithm }) => costOf(algorithm) !== undefined);
  const flexAlgoMetrics = reached
    .filter(({ prefixMetric }) => prefixMetric)
    .map(({ algorithm }) => ({ algorithm, metric: Math.min(costOf(algorithm)!, MAX_FLEX_ALGO_METRIC) }));
  return { sids: sidsAmong(sids, reached), flexAlgoMetrics };
}
