import type { CircuitConfig } from '../circuit.js';
import type { SpeakerConfig } from '../speaker.js';

export type AreaType = 'normal' | 'stub' | 'nssa';

/** `holdTime` is the RouterDeadInterval. */
export interface OspfCircuitConfig extends CircuitConfig {
  readonly cost: number;
  /** In seconds. */
  readonly transmitDelay: number;
  readonly ignoreMtu: boolean;
}

export interface OspfConfig extends SpeakerConfig<OspfCircuitConfig> {
  readonly routerId: string;
  readonly areaId: string;
  readonly areaType: AreaType;
}
