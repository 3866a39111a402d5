/**
 * Segment routing, without I/O. Each folder builds on those before it: sids/ holds the SID database, topology/ has an
 * SPF for each level or area, rib/ chooses among their routes, labels/ finds what each next hop expects, repair/ adds
 * backups, and paths/ keeps the label table, tunnels and policies up to date. fib.ts is what that hands to the
 * forwarding plane. The packet thread imports that file alone, so that it loads nothing else of this folder.
 */
export { placeEntropy } from './paths/entropy.js';
export { ControlPlane } from './paths/index.js';
export { RedundantTrees } from './repair/mrt/index.js';
export { targetAt, targetsOf } from './sids/binding.js';
export { describeConflict } from './sids/conflicts.js';
export { SidDatabase } from './sids/database.js';
export { labelAt, labelRange } from './sids/label-block.js';
export { ShortestPaths, spfGraphsOf, TopologyDatabase } from './topology/index.js';
