/** A domain as a flexible algorithm has it (RFC 9350 §13). */
import { ipv4ToNumber } from '../../common/address.js';
import type { LearnedRouter } from '../../igp/index.js';
import { attributesFor, type Affinities, type FlexAlgoDefinition } from '../../sr/topology/attributes.js';
import { isExternal } from '../../sr/topology/route-types.js';
import type { AdvertisedPrefix } from '../../sr/topology/types.js';
import type { PrefixOrigin, RoutingDomain } from './domain.js';
import type { FloodedRegion, GraphEdge } from './graph.js';

const METRIC_TYPE = { igp: 0, delay: 1, te: 2 };

export const isFlexAlgo = (algorithm: number): boolean => algorithm >= 128;

const rankOf = ({ systemId, routerId = '0.0.0.0' }: LearnedRouter): number =>
  systemId === undefined ? ipv4ToNumber(routerId) : parseInt(systemId.replaceAll('.', ''), 16);

/** §5.3: the highest priority wins, and then the highest id. Undefined if there is none, or the winner is not understood. */
export function definitionIn(
  domain: RoutingDomain,
  flooding: FloodedRegion,
  algorithm: number,
): FlexAlgoDefinition | undefined {
  const offered = domain.graphs
    .filter((graph) => graph.flooding === flooding)
    .flatMap(({ places }) => places.filter(({ report }) => report.attributes?.flexAlgos))
    .flatMap(({ report }) => {
      const definition = report.attributes!.flexAlgos!.find((each) => each.algorithm === algorithm);
      return definition ? { definition, rank: rankOf(report) } : [];
    });
  const winner = offered.sort((a, b) => b.definition.priority - a.definition.priority || b.rank - a.rank)[0];
  return winner && isUnderstood(winner.definition) ? winner.definition : undefined;
}

const isUnderstood = ({ metricType, calculationType, flags, unknownSubTlvs }: FlexAlgoDefinition): boolean =>
  metricType <= METRIC_TYPE.te && calculationType === 0 && !flags?.unknown.length && !unknownSubTlvs?.length;

/** A scope without a definition has no prefixes in it, so paths end before it as if it were not in the view. */
export function flexAlgoOf(domain: RoutingDomain, algorithm: number): RoutingDomain {
  const definitions = new Map<FloodedRegion, FlexAlgoDefinition | undefined>();
  const definitionOf = (flooding: FloodedRegion): FlexAlgoDefinition | undefined => {
    if (!definitions.has(flooding)) definitions.set(flooding, definitionIn(domain, flooding, algorithm));
    return definitions.get(flooding);
  };
  const takesPart = ({ algorithms, pseudonode }: LearnedRouter): boolean =>
    pseudonode === true || algorithms?.includes(algorithm) === true;
  return domain.varied({
    isAbsent: ({ places }) => !places.some(({ report }) => takesPart(report)),
    metricOf(edge, metric) {
      const definition = definitionOf(edge.from.graph.flooding);
      if (!definition || !takesPart(edge.from.report) || !takesPart(edge.to.report)) return Infinity;
      return edge.from.report.pseudonode ? metric : metricUnder(definition, edge, metric);
    },
    advertisedOf(origin) {
      const definition = definitionOf(origin.place.graph.flooding);
      return definition && takesPart(origin.place.report) ? advertisedUnder(definition, origin) : undefined;
    },
  });
}

function metricUnder(definition: FlexAlgoDefinition, { link }: GraphEdge, igpMetric: number): number {
  const { excludeAny = [], excludeSrlgs = [], includeAny, includeAll = [], metricType } = definition;
  const attributes = link.attributes && attributesFor(link.attributes, 'flex-algo');
  const { affinities = [], srlgs = [] } = attributes ?? {};
  const hasAny = (groups: Affinities): boolean => groups.some((word, at) => (word & (affinities[at] ?? 0)) !== 0);
  const lacksAny = (groups: Affinities): boolean => groups.some((word, at) => (word & ~(affinities[at] ?? 0)) !== 0);
  if (hasAny(excludeAny) || srlgs.some((srlg) => excludeSrlgs.includes(srlg))) return Infinity;
  if ((includeAny?.length && !hasAny(includeAny)) || lacksAny(includeAll)) return Infinity;
  if (metricType === METRIC_TYPE.igp) return igpMetric;
  return (metricType === METRIC_TYPE.delay ? attributes?.delayRange?.min : attributes?.teMetric) ?? Infinity;
}

/** §13.1: with the M flag, what comes from another area or protocol counts only with the algorithm's own metric. */
function advertisedUnder(
  { algorithm, flags }: FlexAlgoDefinition,
  { place, advertised }: PrefixOrigin,
): AdvertisedPrefix | undefined {
  if (!flags?.prefixMetric || !advertised.readvertised) return advertised;
  const metrics = place.report.attributes?.flexAlgoMetrics?.get(advertised.prefix);
  const own = metrics?.find((each) => each.algorithm === algorithm);
  if (!own) return undefined;
  const { routeType } = advertised;
  const kind = routeType?.startsWith('nssa') ? 'nssa' : 'external';
  const type = isExternal(advertised) ? (`${kind}-${own.type2 ? 2 : 1}` as const) : routeType;
  return { ...advertised, metric: own.metric, routeType: type };
}
