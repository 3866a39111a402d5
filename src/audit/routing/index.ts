/**
 * How every router of a view forwards. `domainOf` lays a source out as a graph for each level or area and topology, and
 * `varied` gives the same domain in another algorithm or after a failure. `Routes` has each router's cost and next hops
 * to one prefix, and `IpRoutes` adds summaries and default routes. sr/ has the same rules for one router alone.
 */
export { isRouter, type PrefixOrigin, type RoutingDomain, type Variation } from './domain.js';
export { definitionIn, flexAlgoOf } from './flex-algo.js';
export type {
  Distances,
  DomainRouter,
  FloodedRegion,
  GraphEdge,
  EdgeMetrics,
  GraphPlace,
  ScopeGraph,
} from './graph.js';
export { domainOf } from './layout.js';
export { IpRoutes } from './lookup.js';
export { Offers, type Offer } from './offers.js';
export { pathFrom, placeIn, Routes, type RouteHop, type RouterRouting } from './routes.js';
