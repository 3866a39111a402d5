/**
 * Segment routing, without I/O. sids/ holds the SID database, topology/ what the sources say of the network, and
 * paths/ derives label stacks and the label table from both. fib.ts is what it hands to the forwarding plane. The
 * packet thread imports that file alone, so that it loads nothing else of this folder.
 */
export { RedundantTrees } from './mrt/index.js';
export { placeEntropy } from './paths/entropy.js';
export { ControlPlane } from './paths/index.js';
export { targetAt, targetsOf } from './sids/binding.js';
export { describeConflict } from './sids/conflicts.js';
export { SidDatabase } from './sids/database.js';
export { labelAt, labelRange } from './sids/label-block.js';
export { TopologyDatabase } from './topology/database.js';
export { ShortestPaths } from './topology/spf.js';
