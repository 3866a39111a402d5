import type { IgpInterfaceConfig } from '../interface-config.js';
import type { ProcessConfig } from '../process.js';

export type AreaType = 'normal' | 'stub' | 'nssa';

export interface AreaConfig {
  readonly id: string;
  readonly type: AreaType;
}

/** `holdTime` is the RouterDeadInterval. */
export interface OspfInterfaceConfig extends IgpInterfaceConfig {
  /** One of the instance's areas. */
  readonly areaId: string;
  readonly cost: number;
  /** In seconds. */
  readonly transmitDelay: number;
  readonly ignoreMtu: boolean;
}

export interface OspfConfig extends ProcessConfig<OspfInterfaceConfig> {
  readonly routerId: string;
  readonly areas: readonly AreaConfig[];
}
