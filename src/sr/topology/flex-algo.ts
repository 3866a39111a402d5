/** The rules of RFC 9350, on plain data: this node follows them, and so does the audit's model of other routers. */
import { familyOf, ipv4ToNumber } from '../../common/address.js';
import type { Affinities, FlexAlgoDefinition, FlexAlgoMetric, PathAttributes } from './attributes.js';
import type { FlexAlgoAbsence, FlexAlgoCandidate } from './participation.js';
import { isExternal } from './route-types.js';
import type { AdvertisedPrefix, Router } from './types.js';

/** §5.1. */
export const METRIC_TYPE = { igp: 0, delay: 1, te: 2 } as const;
/** §13.1: a longer path counts as this long. */
export const MAX_FLEX_ALGO_METRIC = 0xffff_ffff;

function idOf({ originator: { systemId, routerId } }: FlexAlgoCandidate): number {
  if (systemId !== undefined) return parseInt(systemId.replaceAll('.', ''), 16);
  return routerId !== undefined && familyOf(routerId) === 4 ? ipv4ToNumber(routerId) : 0;
}

/** Only a static topology has routers whose ids are no numbers. */
const textOf = ({ originator: { routerId, name } }: FlexAlgoCandidate): string => `${routerId} ${name}`;

/** §5.3: the highest priority wins, and then the highest system id or router id. Negative if `a` wins. */
export function compareCandidates(a: FlexAlgoCandidate, b: FlexAlgoCandidate): number {
  const order = b.definition.priority - a.definition.priority || idOf(b) - idOf(a);
  return order || Number(textOf(b) > textOf(a)) - Number(textOf(b) < textOf(a));
}

export function winnerOf<Candidate extends FlexAlgoCandidate>(candidates: Iterable<Candidate>): Candidate | undefined {
  let winner: Candidate | undefined;
  for (const each of candidates) if (!winner || compareCandidates(each, winner) < 0) winner = each;
  return winner;
}

interface FlexAlgoObjection {
  readonly reason: FlexAlgoAbsence;
  /** What it has, such as "the metric type 3". */
  readonly what: string;
}

/** §5.3, §6.4: why a router that knows only RFC 9350 must leave the algorithm if this definition wins. */
export function objectionTo(definition: FlexAlgoDefinition): FlexAlgoObjection | undefined {
  const { metricType, calculationType, flags, unknownSubTlvs } = definition;
  if (metricType > METRIC_TYPE.te) return { reason: 'unsupported-metric-type', what: `the metric type ${metricType}` };
  if (calculationType !== 0)
    return { reason: 'unsupported-calculation-type', what: `the calculation type ${calculationType}` };
  if (flags?.unknown.length) return { reason: 'unsupported-flag', what: `the flag in bit ${flags.unknown[0]}` };
  const [subTlv] = unknownSubTlvs ?? [];
  return subTlv && { reason: 'unsupported-constraint', what: `a sub-TLV of type ${subTlv.type}` };
}

/** §13. A LAN says nothing of itself, nor can an AS boundary router in another area be asked. */
export function takesPart(
  { pseudonode, beyondArea }: Pick<Router, 'pseudonode' | 'beyondArea'>,
  algorithms: readonly number[] | undefined,
  algorithm: number,
): boolean {
  return pseudonode === true || beyondArea === true || algorithms?.includes(algorithm) === true;
}

/** One direction of a link between routers that take part. */
interface FlexAlgoLink {
  readonly from: Pick<Router, 'pseudonode' | 'beyondArea'>;
  readonly to: Pick<Router, 'beyondArea'>;
  readonly igpMetric: number;
  /** Those for Flex-Algo (§12). */
  readonly attributes: PathAttributes | undefined;
  readonly flexAlgoMetrics: readonly FlexAlgoMetric[] | undefined;
}

/** Undefined if the algorithm does not lead there. */
export const costIn = (
  { flexAlgoMetrics }: { readonly flexAlgoMetrics?: readonly FlexAlgoMetric[] },
  algorithm: number,
): number | undefined => flexAlgoMetrics?.find((each) => each.algorithm === algorithm)?.metric;

export const hasAny = (groups: Affinities, link: Affinities): boolean =>
  groups.some((word, at) => (word & (link[at] ?? 0)) !== 0);
export const hasAll = (groups: Affinities, link: Affinities): boolean =>
  groups.every((word, at) => (word & ~(link[at] ?? 0)) === 0);

/** §13: Infinity if the link is pruned. Each direction is judged alone, as the two-way check is that of algorithm 0. */
export function metricUnder(definition: FlexAlgoDefinition, link: FlexAlgoLink): number {
  const { from, to, igpMetric, attributes } = link;
  if (from.pseudonode || from.beyondArea) return igpMetric;
  // §10.2: this stands for a summary. With the M flag only the algorithm's own metric will do.
  if (to.beyondArea)
    return definition.flags?.prefixMetric ? (costIn(link, definition.algorithm) ?? Infinity) : igpMetric;
  const { excludeAny, excludeSrlgs, includeAny, includeAll, metricType } = definition;
  const { affinities = [], srlgs, minDelay, teMetric } = attributes ?? {};
  if (excludeAny && hasAny(excludeAny, affinities)) return Infinity;
  if (excludeSrlgs && srlgs?.some((srlg) => excludeSrlgs.includes(srlg))) return Infinity;
  if (includeAny?.length && !hasAny(includeAny, affinities)) return Infinity;
  if (includeAll && !hasAll(includeAll, affinities)) return Infinity;
  if (metricType === METRIC_TYPE.igp) return igpMetric;
  return (metricType === METRIC_TYPE.delay ? minDelay : teMetric) ?? Infinity;
}

const isForeign = (route: AdvertisedPrefix): boolean =>
  route.readvertised === true ||
  route.routeType === 'inter-area' ||
  route.routeType === 'level-2-to-1' ||
  isExternal(route);

/**
 * §13.1: with the M flag, what comes from another area, level or protocol counts only with the algorithm's own metric.
 * Undefined if it is out of reach, and the same object if nothing differs.
 */
export function advertisedUnder(
  { algorithm, flags }: FlexAlgoDefinition,
  advertised: AdvertisedPrefix,
  metrics: AdvertisedPrefix['flexAlgoMetrics'],
): AdvertisedPrefix | undefined {
  if (!flags?.prefixMetric || !isForeign(advertised)) return advertised;
  const own = metrics?.find((each) => each.algorithm === algorithm);
  if (!own) return undefined;
  const { routeType } = advertised;
  const kind = routeType?.startsWith('nssa') ? 'nssa' : 'external';
  const type = isExternal(advertised) ? (`${kind}-${own.type2 ? 2 : 1}` as const) : routeType;
  return { ...advertised, metric: own.metric, routeType: type };
}
