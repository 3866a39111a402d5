/**
 * Backup paths. A `RepairStrategy` is one way to find them, and `Repairs` asks the strategies in turn. A further one
 * is a file or a folder here, and an entry in `Strategies`. No repair takes a link that only another level has.
 */
import { EqualCostRepair } from './equal-cost.js';
import { MrtRepair } from './mrt/index.js';
import { Repairs } from './repairs.js';
import type { RepairInputs } from './strategy.js';
import { TiLfaRepair } from './ti-lfa/index.js';

export type { Repairs, Wish } from './repairs.js';
export { nodeSidIn, type RepairInputs, type SharedNodeSids } from './strategy.js';
export { PostConvergence } from './ti-lfa/index.js';
export type { Aftermath, Hazard, RepairEnd, RepairTarget, TiLfaSettings } from './ti-lfa/index.js';

/** By name, for the state that each has of its own. */
export type Strategies = {
  readonly equalCost: EqualCostRepair;
  readonly mrt: MrtRepair;
  readonly tiLfa: TiLfaRepair;
};

/** From what needs no label to what needs the most. On an interface that has it on, TI-LFA is asked before all. */
export function repairsOf(inputs: RepairInputs): Repairs<Strategies> {
  return new Repairs(inputs, {
    equalCost: new EqualCostRepair(inputs),
    mrt: new MrtRepair(inputs),
    tiLfa: new TiLfaRepair(inputs),
  });
}
