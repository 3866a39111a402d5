/** BGP-LS: the sessions with the neighbours, the network that they tell of, and what they are told of ours. */
export { BgpLs } from './bgp-ls.js';
export type { BgpLsIntent, NeighborIntent } from './intent.js';
export type { BgpLsNeighbor } from './neighbor.js';
export { ANY_ADDRESS } from './ports.js';
