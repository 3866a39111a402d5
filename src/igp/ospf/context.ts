import type { RouterRoles } from '../../sr/topology/types.js';
import type { IgpProcess } from '../process.js';
import type { AreaConfig, OspfConfig } from './config.js';
import type { LsaFaults } from './lsa.js';
import type { OspfVersion } from './version.js';

/** The OSPF process, as its parts see it. */
export interface OspfContext<Content extends LsaFaults = LsaFaults> extends IgpProcess<OspfConfig> {
  readonly version: OspfVersion<Content>;
  /** How many new instances of LSAs we made, and received. */
  readonly counts: { originated: number; received: number };
  /** Some neighbour, in any area, is in state Exchange or Loading. */
  readonly synchronizing: boolean;
  /** Undefined unless we are a border router. */
  rolesIn(area: AreaConfig): RouterRoles | undefined;
}
