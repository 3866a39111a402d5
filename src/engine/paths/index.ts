/**
 * Two parts around the control plane of sr/paths. `Topology` tells it of this node, its links, its adjacency SIDs and
 * the static nodes, and is where an IGP reports to. `Paths` gives it tunnels, policies and FEC mappings, and tells of
 * what it computes.
 */
export type {
  AdjacencyRequest,
  FecMapping,
  LocalLink,
  MrtIntent,
  NodeTraits,
  PathsIntent,
  StaticNode,
  StaticPrefix,
  TeIntent,
  TopologyIntent,
} from './intent.js';
export { LINK_CLIENT } from './intent.js';
export type { MappingList } from './fec-mappings.js';
export { addressesOf } from './link-addresses.js';
export { Paths } from './paths.js';
export { Topology } from './topology.js';
export { LOCAL_ID } from './static-nodes.js';
