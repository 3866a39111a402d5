/** A domain as a flexible algorithm has it. The rules are those by which this node computes its own paths. */
import type { LearnedRouter } from '../../igp/index.js';
import { pathAttributesOf, type FlexAlgoDefinition } from '../../sr/topology/attributes.js';
import { advertisedUnder, metricUnder, objectionTo, takesPart, winnerOf } from '../../sr/topology/flex-algo.js';
import type { RoutingDomain } from './domain.js';
import type { DomainRouter, FloodedRegion, GraphPlace } from './graph.js';

/** The definition that wins among the routers that are `heard`. Undefined if there is none, or it is not understood. */
export function definitionIn(
  domain: RoutingDomain,
  flooding: FloodedRegion,
  algorithm: number,
  isHeard: (router: DomainRouter) => boolean = () => true,
): FlexAlgoDefinition | undefined {
  const candidates = domain.graphs
    .filter((graph) => graph.flooding === flooding)
    .flatMap(({ places }) => places.filter(({ report, router }) => report.attributes?.flexAlgos && isHeard(router)))
    .flatMap(({ report }) => {
      const definition = report.attributes!.flexAlgos!.find((each) => each.algorithm === algorithm);
      return definition ? { definition, originator: report } : [];
    });
  const winner = winnerOf(candidates);
  return winner && !objectionTo(winner.definition) ? winner.definition : undefined;
}

/** By router, a number that those share which links of the region join. */
function partsOf(domain: RoutingDomain, flooding: FloodedRegion): Int32Array {
  const parts = new Int32Array(domain.routers.length);
  for (const first of domain.routers) {
    const found = parts[first.index] === 0 ? [first] : [];
    parts[first.index] ||= first.index + 1;
    for (const { places } of found) {
      for (const { graph, vertex } of places.filter((place) => place.graph.flooding === flooding)) {
        for (const { index, to } of graph.edgesFrom(vertex)) {
          if (parts[to.router.index] !== 0 || domain.metricsOf(graph)[index] === Infinity) continue;
          parts[to.router.index] = first.index + 1;
          found.push(to.router);
        }
      }
    }
  }
  return parts;
}

/** After a failure, a router goes by the definitions of those that are left, and that it has not been cut off from. */
function electionsIn(
  domain: RoutingDomain,
  algorithm: number,
  intact: RoutingDomain | undefined,
): (place: GraphPlace) => FlexAlgoDefinition | undefined {
  const regions = new Map<FloodedRegion, (router: DomainRouter) => FlexAlgoDefinition | undefined>();
  const electionOf = (flooding: FloodedRegion): ((router: DomainRouter) => FlexAlgoDefinition | undefined) => {
    if (!intact) {
      const definition = definitionIn(domain, flooding, algorithm);
      return () => definition;
    }
    const [before, after] = [partsOf(intact, flooding), partsOf(domain, flooding)];
    const winners = new Map<number, FlexAlgoDefinition | undefined>();
    return ({ index }) => {
      const isHeard = (other: DomainRouter): boolean =>
        domain.has(other) && (after[other.index] === after[index] || before[other.index] !== before[index]);
      if (!winners.has(after[index]!)) winners.set(after[index]!, definitionIn(domain, flooding, algorithm, isHeard));
      return winners.get(after[index]!);
    };
  };
  return ({ graph: { flooding }, router }) => {
    if (!regions.has(flooding)) regions.set(flooding, electionOf(flooding));
    return regions.get(flooding)!(router);
  };
}

/**
 * A scope without a definition has no prefixes in it, so paths end before it as if it were not in the view. `intact` is
 * the domain before its failures, if it has any.
 */
export function flexAlgoOf(domain: RoutingDomain, algorithm: number, intact?: RoutingDomain): RoutingDomain {
  const definitionAt = electionsIn(domain, algorithm, intact);
  const isMember = (report: LearnedRouter): boolean => takesPart(report, report.algorithms, algorithm);
  return domain.varied({
    isAbsent: ({ places }) => !places.some(({ report }) => isMember(report)),
    metricOf({ from, to, link }, igpMetric) {
      const definition = definitionAt(from);
      if (!definition || !isMember(from.report) || !isMember(to.report)) return Infinity;
      const attributes = link.attributes && pathAttributesOf(link.attributes)?.['flex-algo'];
      const { flexAlgoMetrics } = link;
      return metricUnder(definition, { from: from.report, to: to.report, igpMetric, attributes, flexAlgoMetrics });
    },
    advertisedOf({ place, advertised }) {
      const definition = isMember(place.report) ? definitionAt(place) : undefined;
      const metrics = place.report.attributes?.flexAlgoMetrics?.get(advertised.prefix);
      return definition && advertisedUnder(definition, advertised, metrics);
    },
  });
}
