import type { IgpInterfaceConfig } from '../interface.js';
import type { ProcessConfig } from '../process.js';

export type AreaType = 'normal' | 'stub' | 'nssa';

/** `holdTime` is the RouterDeadInterval. */
export interface OspfInterfaceConfig extends IgpInterfaceConfig {
  readonly cost: number;
  /** In seconds. */
  readonly transmitDelay: number;
  readonly ignoreMtu: boolean;
}

export interface OspfConfig extends ProcessConfig<OspfInterfaceConfig> {
  readonly routerId: string;
  readonly areaId: string;
  readonly areaType: AreaType;
}
