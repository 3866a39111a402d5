/**
 * Topology-independent loop-free alternates (RFC 9855). strategy.ts chooses the failure, aftermath.ts has the network
 * after it, and post-convergence.ts finds the repair lists.
 */
export { PostConvergence, type Aftermath, type Hazard, type RepairEnd, type RepairTarget } from './post-convergence.js';
export type { TiLfaSettings } from './settings.js';
export { firstBackup, TiLfaRepair, type Attempt } from './strategy.js';
