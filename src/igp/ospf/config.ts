import type { Family } from '../../common/address.js';
import type { IgpInterfaceConfig } from '../interface-config.js';
import type { ProcessConfig } from '../process.js';

export type AreaType = 'normal' | 'stub' | 'nssa';

export interface AreaConfig {
  readonly id: string;
  readonly type: AreaType;
  /** In version 3: AreaExtendedLSASupport (RFC 8362 appendix B). Left out, the instance's setting applies. */
  readonly extendedLsas?: boolean;
}

/** `holdTime` is the RouterDeadInterval. */
export interface OspfInterfaceConfig extends IgpInterfaceConfig {
  /** One of the instance's areas. */
  readonly areaId: string;
  readonly cost: number;
  /** On a LAN. With 0 we are never elected. */
  readonly priority: number;
  /** In seconds. */
  readonly transmitDelay: number;
  readonly ignoreMtu: boolean;
  /** In version 3: tells the instances on a link apart (RFC 5340 §2.4). Left out, it is 0. */
  readonly instanceId?: number;
  /** In version 3: the source of our packets, and the address in our link-LSA. An MPLS-in-UDP link has none. */
  readonly linkLocalAddress?: string;
}

export interface OspfConfig extends ProcessConfig<OspfInterfaceConfig> {
  readonly routerId: string;
  readonly areas: readonly AreaConfig[];
  /** Left out, no neighbour is helped to restart. `strict`: a change of the topology ends that (RFC 3623 B.2). */
  readonly restartHelper?: { readonly strict: boolean };
  /** In version 3: the address family (RFC 5838). Left out, it is IPv6. */
  readonly family?: Family;
  /** In version 3: ExtendedLSASupport (RFC 8362 appendix A). */
  readonly extendedLsas?: boolean;
}
