import type { Family } from '../../common/address.js';
import type { IgpInterfaceConfig } from '../interface-config.js';
import type { ProcessConfig } from '../process.js';

export type AreaType = 'normal' | 'stub' | 'nssa';

export const BACKBONE = '0.0.0.0';

/** RFC 2328 §3.5. */
export interface AddressRange {
  readonly prefix: string;
  /** Otherwise its networks are hidden from other areas. */
  readonly advertise: boolean;
  /** Left out, it is that of its dearest network. */
  readonly cost?: number;
}

export interface AreaConfig {
  readonly id: string;
  readonly type: AreaType;
  /** In version 3: AreaExtendedLSASupport (RFC 8362 appendix B). Left out, the instance's setting applies. */
  readonly extendedLsas?: boolean;
  /** False keeps our blocks and all SIDs from it. */
  readonly segmentRouting?: boolean;
  /** These three are a border router's. False gives a stub area or an NSSA only the default route. */
  readonly summaries?: boolean;
  /** StubDefaultCost. Left out, it is 1. */
  readonly defaultCost?: number;
  readonly ranges?: readonly AddressRange[];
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
