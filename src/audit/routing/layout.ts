/** Lays a source out as graphs. The result does not depend on the order in which the view lists its routers or their neighbours. */
import { each, type Steps } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import { lacksRole } from '../../sr/rib/areas.js';
import { addTo } from '../../sr/sids/intervals.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import { nameOf, type ViewScope, type ViewSource } from '../view.js';
import { RoutingDomain, type PrefixOrigin } from './domain.js';
import { ScopeGraph, type DomainRouter, type FloodedRegion, type GraphPlace } from './graph.js';

type Growing = DomainRouter & { readonly places: GraphPlace[] };
type Link = LearnedRouter['links'][number];

interface TwoWayLink {
  readonly from: DomainRouter;
  readonly to: DomainRouter;
  readonly link: Link;
}

const ITEMS_A_STEP = 2048;

const made = new WeakMap<ViewSource, RoutingDomain>();

export function* domainOf(source: ViewSource): Steps<RoutingDomain> {
  const known = made.get(source);
  if (known) return known;
  const scopes = source.scopes.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const byId = yield* routersOf(scopes);
  const graphs: ScopeGraph[] = [];
  for (const name of new Set(scopes.map((scope) => baseOfScope(scope.name)))) {
    const topologies = scopes.filter((scope) => baseOfScope(scope.name) === name);
    const links: TwoWayLink[][] = [];
    for (const scope of topologies) links.push(yield* twoWayLinks(scope, byId, (report) => report.links));
    const floodingOf = yield* floodingsOf(name, topologies, links, byId);
    for (const [at, scope] of topologies.entries()) yield* addGraphs(scope, links[at]!, byId, floodingOf, graphs);
  }
  const origins = yield* originsIn(graphs);
  const domain = new RoutingDomain({ source, routers: [...byId.values()], graphs, origins });
  made.set(source, domain);
  return domain;
}

function* originsIn(graphs: readonly ScopeGraph[]): Steps<Map<string, PrefixOrigin[]>> {
  const origins = new Map<string, PrefixOrigin[]>();
  let count = 0;
  for (const { places } of graphs) {
    for (const place of places) {
      for (const advertised of place.report.prefixes) {
        if (!lacksRole(advertised, place.report)) addTo(origins, advertised.prefix, { place, advertised });
        if (++count % ITEMS_A_STEP === 0) yield;
      }
    }
  }
  return origins;
}

function* routersOf(scopes: readonly ViewScope[]): Steps<Map<string, Growing>> {
  const reports = new Map<string, LearnedRouter>();
  for (const { routers } of scopes) {
    yield* each(routers, ([id, report]) => {
      const known = reports.get(id);
      if (!known || (!known.srgb?.length && report.srgb?.length)) reports.set(id, report);
    });
  }
  const byId = new Map<string, Growing>();
  yield* each([...reports.keys()].sort(), (id) => {
    const report = reports.get(id)!;
    byId.set(id, { index: byId.size, id, name: nameOf(id, report), report, places: [] });
  });
  return byId;
}

/** ISO 10589 §7.2.8.2, RFC 2328 §16.1 (2b): a link counts only if the far end has one back. */
function* twoWayLinks(
  scope: ViewScope,
  byId: ReadonlyMap<string, DomainRouter>,
  linksOf: (report: LearnedRouter) => readonly Link[],
): Steps<TwoWayLink[]> {
  const listed = new Set<number>();
  const all: TwoWayLink[] = [];
  yield* each(membersOf(scope, byId), (from) => {
    const own: TwoWayLink[] = [];
    for (const link of linksOf(scope.routers.get(from.id)!)) {
      const to = byId.get(link.to);
      if (!to || to === from || (to.report.pseudonode && from.report.pseudonode)) continue;
      listed.add(from.index * byId.size + to.index);
      own.push({ from, to, link });
    }
    for (const link of own.sort((a, b) => a.to.index - b.to.index)) all.push(link);
  });
  return all.filter(({ from, to }) => listed.has(to.index * byId.size + from.index));
}

function membersOf<Member extends DomainRouter>(scope: ViewScope, byId: ReadonlyMap<string, Member>): Member[] {
  return Array.from(scope.routers.keys(), (id) => byId.get(id)!).sort((a, b) => a.index - b.index);
}

/** Flooding follows the links of every topology. What is partial may be joined by links that are missing. */
function* floodingsOf(
  name: string,
  topologies: readonly ViewScope[],
  links: readonly (readonly TwoWayLink[])[],
  byId: ReadonlyMap<string, DomainRouter>,
): Steps<(router: DomainRouter) => FloodedRegion> {
  if (topologies.some(({ partial }) => partial)) {
    const only = { name, partial: true };
    return () => only;
  }
  const parents = new Map<number, number>();
  const rootOf = ({ index }: DomainRouter): number => {
    for (let parent; (parent = parents.get(index)) !== undefined; index = parent)
      parents.set(index, parents.get(parent) ?? parent);
    return index;
  };
  const join = ({ from, to }: TwoWayLink): void => {
    if (from.index < to.index && rootOf(from) !== rootOf(to)) parents.set(rootOf(to), rootOf(from));
  };
  for (const ofTopology of links) yield* each(ofTopology, join, ITEMS_A_STEP);
  for (const scope of topologies) {
    if (![...scope.routers.values()].some(({ otherLinks }) => otherLinks)) continue;
    const all = yield* twoWayLinks(scope, byId, (report) => [...report.links, ...(report.otherLinks ?? [])]);
    yield* each(all, join, ITEMS_A_STEP);
  }
  const floodings = new Map<number, FloodedRegion>();
  return (router) => {
    const root = rootOf(router);
    if (!floodings.has(root)) floodings.set(root, { name, partial: false });
    return floodings.get(root)!;
  };
}

function* addGraphs(
  scope: ViewScope,
  links: readonly TwoWayLink[],
  byId: ReadonlyMap<string, Growing>,
  floodingOf: (router: DomainRouter) => FloodedRegion,
  all: ScopeGraph[],
): Steps {
  const graphs = new Map<FloodedRegion, ScopeGraph>();
  yield* each(membersOf(scope, byId), (router) => {
    const flooding = floodingOf(router);
    const graph = graphs.get(flooding) ?? new ScopeGraph(all.length + graphs.size, scope.name, flooding);
    graphs.set(flooding, graph);
    const place = { graph, vertex: graph.places.length, router, report: scope.routers.get(router.id)! };
    graph.places.push(place);
    router.places.push(place);
  });
  const addEdge = ({ from: near, to: far, link }: TwoWayLink): void => {
    const from = near.places.at(-1)!;
    from.graph.edges.push({ index: from.graph.edges.length, from, to: far.places.at(-1)!, link });
  };
  yield* each(links, addEdge, ITEMS_A_STEP);
  yield* each(graphs.values(), (graph) => {
    graph.seal();
    all.push(graph);
  });
}
