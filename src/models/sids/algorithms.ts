/** The identities of the standard's `algorithm`, and the numbers that they have on the wire (RFC 8665 §8.5). */
import { isFlexible } from '../../sr/sids/binding.js';
import type { Config } from '../../yang/index.js';

type SrMpls = '/ietf-routing:routing/ietf-segment-routing:segment-routing/ietf-segment-routing-mpls:sr-mpls';
type SidAlgorithm = Config<`${SrMpls}/bindings/connected-prefix-sid-map/connected-prefix-sid`>['algorithm'];

const STANDARD: readonly SidAlgorithm[] = [
  'ietf-segment-routing-common:prefix-sid-algorithm-shortest-path',
  'ietf-segment-routing-common:prefix-sid-algorithm-strict-spf',
];
const FLEXIBLE = 'sr-agent-algorithms:flex-algo-';

export const KNOWN_ALGORITHMS = `${STANDARD.join(', ')}, and ${FLEXIBLE}128 to ${FLEXIBLE}255`;

/** Undefined for a number that is not assigned. */
export const identityOfAlgorithm = (algorithm: number): SidAlgorithm | undefined =>
  isFlexible(algorithm) ? (`${FLEXIBLE}${algorithm}` as SidAlgorithm) : STANDARD[algorithm];

export function numberOfAlgorithm(identity: string): number | undefined {
  if (identity.startsWith(FLEXIBLE)) return Number(identity.slice(FLEXIBLE.length));
  const number = STANDARD.findIndex((each) => each === identity);
  return number < 0 ? undefined : number;
}
