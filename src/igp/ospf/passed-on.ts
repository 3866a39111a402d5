/** What a border router originates on behalf of others, in the terms of neither version. */
import type { FlexAlgoMetric } from '../../sr/topology/attributes.js';
import type { LocalMapping, LocalPrefixSid } from '../local-node.js';

/** RFC 8665 §7.2 and §7.3, RFC 8666 §8.2 and §8.3: what goes with a prefix for the sake of segment routing. */
export interface PassedAttributes {
  /** `lastHop` gives the NP and E flags. There may be none. */
  readonly sids: readonly LocalPrefixSid[];
  /** We have the prefix ourselves: the A flag (RFC 7684 §2.1). */
  readonly attached: boolean;
  /** The N flag and the ELC flag (RFC 9089 §3), as the originator has them. */
  readonly node: boolean;
  readonly entropyCapable: boolean;
  readonly flexAlgoMetrics?: readonly FlexAlgoMetric[];
}

/** A summary-LSA of type 3, or an inter-area-prefix-LSA. */
export interface PassedNetwork {
  readonly kind: 'network';
  readonly prefix: string;
  readonly metric: number;
  /** Left out if there is nothing to say, or the area gets no segment routing from us. */
  readonly attributes?: PassedAttributes;
}

/** A summary-LSA of type 4, or an inter-area-router-LSA. */
export interface PassedBoundaryRouter {
  readonly kind: 'boundary-router';
  readonly routerId: string;
  readonly metric: number;
  /** RFC 9350 §10.2. There may be none. */
  readonly flexAlgoMetrics: readonly FlexAlgoMetric[];
}

/** In the scope of the AS, a translated NSSA-LSA. In that of an area, an NSSA's default route, with the P bit clear. */
export interface PassedExternal {
  readonly kind: 'external';
  readonly prefix: string;
  readonly metric: number;
  readonly type2: boolean;
  readonly forwardingAddress?: string;
  /** 0 if it has none. */
  readonly tag: number;
  readonly attributes?: PassedAttributes;
}

/** A mapping server's range from another area. Version 2 gives it the IA flag (RFC 8665 §4). */
export interface PassedRange extends LocalMapping {
  readonly kind: 'range';
}

export type PassedOn = PassedNetwork | PassedBoundaryRouter | PassedExternal | PassedRange;

/** The kind, with the prefix or router id, names an item. A range is named by its prefix, count and algorithm. */
export interface PassedChange {
  /** As it is now, or as it was if it is no longer `advertised`. */
  readonly item: PassedOn;
  readonly advertised: boolean;
}
