/** Lays a source out as graphs. The result does not depend on the order in which the view lists its routers. */
import { each, type Steps } from '../../common/steps.js';
import type { LearnedRouter } from '../../igp/index.js';
import { lacksRole } from '../../sr/rib/areas.js';
import { baseOfScope } from '../../sr/topology/topologies.js';
import { nameOf, type ViewScope, type ViewSource } from '../view.js';
import { RoutingDomain, type PrefixOrigin } from './domain.js';
import { ScopeGraph, type DomainRouter, type FloodingScope, type GraphPlace } from './graph.js';

type Growing = DomainRouter & { readonly places: GraphPlace[] };
type Link = LearnedRouter['links'][number];

const ROUTERS_A_STEP = 128;

const made = new WeakMap<ViewSource, RoutingDomain>();

export function* domainOf(source: ViewSource): Steps<RoutingDomain> {
  const known = made.get(source);
  if (known) return known;
  const scopes = source.scopes.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const byId = yield* routersOf(scopes);
  const graphs: ScopeGraph[] = [];
  for (const name of new Set(scopes.map((scope) => baseOfScope(scope.name)))) {
    const topologies = scopes.filter((scope) => baseOfScope(scope.name) === name);
    const floodingOf = yield* floodingsOf(name, topologies, byId);
    for (const scope of topologies) yield* addGraphs(scope, byId, floodingOf, graphs);
  }
  const origins = new Map<string, PrefixOrigin[]>();
  const addOrigins = (place: GraphPlace): void => {
    for (const advertised of place.report.prefixes) {
      if (lacksRole(advertised, place.report)) continue;
      const origin = { place, advertised };
      if (!origins.get(advertised.prefix)?.push(origin)) origins.set(advertised.prefix, [origin]);
    }
  };
  for (const { places } of graphs) yield* each(places, addOrigins, ROUTERS_A_STEP);
  const domain = new RoutingDomain({ source, routers: [...byId.values()], graphs, origins });
  made.set(source, domain);
  return domain;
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
  visit: (from: DomainRouter, to: DomainRouter, link: Link) => void,
): Steps {
  const listed = new Set<number>();
  const all: [DomainRouter, DomainRouter, Link][] = [];
  yield* each(membersOf(scope, byId), (from) => {
    for (const link of linksOf(scope.routers.get(from.id)!)) {
      const to = scope.routers.has(link.to) ? byId.get(link.to) : undefined;
      if (!to || to === from || (to.report.pseudonode && from.report.pseudonode)) continue;
      listed.add(from.index * byId.size + to.index);
      all.push([from, to, link]);
    }
  });
  yield* each(all, (found) => listed.has(found[1].index * byId.size + found[0].index) && visit(...found), 4096);
}

function membersOf<Member extends DomainRouter>(scope: ViewScope, byId: ReadonlyMap<string, Member>): Member[] {
  return Array.from(scope.routers.keys(), (id) => byId.get(id)!).sort((a, b) => a.index - b.index);
}

/** Flooding follows the links of every topology. What is partial may be joined by links that are missing. */
function* floodingsOf(
  name: string,
  topologies: readonly ViewScope[],
  byId: ReadonlyMap<string, DomainRouter>,
): Steps<(router: DomainRouter) => FloodingScope> {
  if (topologies.some(({ partial }) => partial)) {
    const only = { name, partial: true };
    return () => only;
  }
  const parents = new Map<DomainRouter, DomainRouter>();
  const rootOf = (router: DomainRouter): DomainRouter => {
    for (let parent; (parent = parents.get(router)); router = parent)
      parents.set(router, parents.get(parent) ?? parent);
    return router;
  };
  const linksOf = ({ links, otherLinks }: LearnedRouter): readonly Link[] =>
    otherLinks ? [...links, ...otherLinks] : links;
  for (const scope of topologies) {
    yield* twoWayLinks(scope, byId, linksOf, (from, to) => {
      const [a, b] = [rootOf(from), rootOf(to)];
      if (a !== b) parents.set(b, a);
    });
  }
  const floodings = new Map<DomainRouter, FloodingScope>();
  return (router) => {
    const root = rootOf(router);
    if (!floodings.has(root)) floodings.set(root, { name, partial: false });
    return floodings.get(root)!;
  };
}

function* addGraphs(
  scope: ViewScope,
  byId: ReadonlyMap<string, Growing>,
  floodingOf: (router: DomainRouter) => FloodingScope,
  all: ScopeGraph[],
): Steps {
  const graphs = new Map<FloodingScope, ScopeGraph>();
  yield* each(membersOf(scope, byId), (router) => {
    const flooding = floodingOf(router);
    const graph = graphs.get(flooding) ?? new ScopeGraph(all.length + graphs.size, scope.name, flooding);
    graphs.set(flooding, graph);
    const place = { graph, vertex: graph.places.length, router, report: scope.routers.get(router.id)! };
    graph.places.push(place);
    router.places.push(place);
  });
  const addEdge = (near: DomainRouter, far: DomainRouter, link: Link): void => {
    const [from, to] = [near.places.at(-1)!, far.places.at(-1)!];
    from.graph.edges.push({ index: from.graph.edges.length, from, to, link });
  };
  yield* twoWayLinks(scope, byId, ({ links }) => links, addEdge);
  yield* each(graphs.values(), (graph) => {
    graph.seal();
    all.push(graph);
  });
}
