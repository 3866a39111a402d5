/** The topology, the label table, tunnels, policies and FEC mappings. */
export type { AdjacencyRequest } from './intent.js';
