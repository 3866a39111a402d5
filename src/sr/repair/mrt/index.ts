/**
 * Repair on maximally redundant trees (RFC 7811, RFC 7812). Each scope has its own island and trees. trees.ts,
 * gadag.ts and island.ts are the algorithm, strategy.ts turns its next hops into labels.
 */
export { MrtRepair } from './strategy.js';
export { COLORS, RedundantTrees, type Color } from './trees.js';
