/** What decides how a border router treats every route. When it changes, all are looked at again. */
import type { Family } from '../../../common/address.js';
import type { BestRoute, RouterRoute } from '../../../sr/rib/best-route.js';
import { costIn } from '../../../sr/topology/flex-algo.js';
import type { JoinedAlgorithm, Participation } from '../../local-node.js';
import { passedInto } from '../../participation.js';
import type { FedRoute } from '../../route-feed.js';
import { MAX_LINK_METRIC } from '../codes.js';
import type { AreaConfig } from '../config.js';
import type { PassedAttributes } from '../passed-on.js';

export interface BorderTerms {
  /** RFC 3509 §2.1: it has an interface that is up in the backbone, and one in another area. */
  readonly isBorder: boolean;
  readonly family: Family;
  /** It keeps transit traffic away. */
  readonly overloaded: boolean;
  /** We advertise an SRGB. */
  readonly segmentRouting: boolean;
  readonly participation?: Participation;
  readonly areas: readonly AreaConfig[];
}

export const defaultPrefixOf = ({ family }: BorderTerms): string => (family === 4 ? '0.0.0.0/0' : '::/0');

export const takesSids = (terms: BorderTerms, { segmentRouting = true }: AreaConfig): boolean =>
  terms.segmentRouting && segmentRouting;

/** RFC 2328 §12.4.3.1, RFC 3101 §2.7. */
export const takesSummaries = ({ summaries = true }: AreaConfig): boolean => summaries;

/** RFC 6987: our own routes are computed with the real costs, so what leads through us is made dear here. */
export const transitCost = ({ overloaded }: BorderTerms, cost: number): number =>
  overloaded ? cost + MAX_LINK_METRIC : cost;

/** The same in a flexible algorithm. Undefined if that does not lead there. */
export function transitCostIn(
  terms: BorderTerms,
  route: BestRoute | RouterRoute,
  algorithm: number,
): number | undefined {
  const cost = costIn(route, algorithm);
  return cost === undefined ? undefined : transitCost(terms, cost);
}

export const scopesOf = ({ paths }: BestRoute): string[] => [...new Set(paths.map(({ scope }) => scope))];

/** RFC 8665 §5: with NP and without E, since the segment goes on beyond us. */
export function attributesOf({ paths, sids }: FedRoute): PassedAttributes {
  return {
    sids: sids.map(({ sid }) => ({ algorithm: sid.algorithm, index: sid.sid, lastHop: 'no-php' })),
    attached: false,
    node: paths.every(({ advertised }) => advertised.node === true),
    entropyCapable: paths.every(({ advertised }) => advertised.entropyCapable === true),
  };
}

/** As a scope gets them in which we have `joined` these algorithms. Undefined if they say nothing. */
export function attributesInto(
  joined: readonly JoinedAlgorithm[],
  attributes: PassedAttributes,
  costIn: (algorithm: number) => number | undefined,
): PassedAttributes | undefined {
  const { sids, flexAlgoMetrics: ours } = passedInto(joined, attributes.sids, costIn);
  const { attached, node, entropyCapable, flexAlgoMetrics = ours } = attributes;
  if (flexAlgoMetrics.length > 0) return { ...attributes, sids, flexAlgoMetrics };
  return sids.length > 0 || attached || node || entropyCapable ? { attached, node, entropyCapable, sids } : undefined;
}
