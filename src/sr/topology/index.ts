/**
 * What the sources say of the network, and the shortest paths through it. The `TopologyDatabase` holds the routers of
 * each source by scope. A `Graph` joins them by router id, for names and state. Paths never run over all of it: each
 * level or area has an `SpfGraph` and an `Spf`. A `Network` is all of that, with the state of our links.
 * Each follows a change at the cost of what it touches, and a `Reader` hears what is read, to know whom that concerns.
 */
export { adjacenciesIn, type SidAdjacency } from './adjacencies.js';
export { VERTICES_A_STEP, type GraphChange } from './change.js';
export { TopologyDatabase } from './database.js';
export { linkKeyOf, PrefixReport, type Edge, type Scope, type Vertex } from './elements.js';
export { FewestSegments, legsOf } from './fewest-segments.js';
export { Network } from './network.js';
export { ShortestPaths, union } from './shortest-paths.js';
export { shortestFor, spfGraphsOf, type Calculation, type SpfGraph } from './spf-graph.js';
export type { Spf } from './spf.js';
