/**
 * Topology-independent loop-free alternates (RFC 9855). strategy.ts chooses the failure, aftermath.ts has the network
 * after it, and post-convergence.ts finds the repair lists.
 */
export type { TiLfaSettings } from './settings.js';
export { firstOf, TiLfaRepair, type Attempt } from './strategy.js';
