import type { Origin } from '../transaction.js';

/** The name that stands for the only routing instance of RFC 8349, and for the main one while there is none. */
export const UNNAMED = '\0';

/** An entry in a routing instance's list of protocols. What it does is in the intent of its own part. */
export interface ProtocolInstance {
  readonly routingInstance: string;
  readonly kind: 'direct' | 'isis' | 'ospf' | 'ospfv3' | 'bfd';
  readonly name: string;
}

export interface RoutingIntent {
  /** Those that are created or changed, by name. Undefined deletes one. */
  readonly instances: ReadonlyMap<string, { readonly routerId: string | undefined } | undefined>;
  /** By any id that is unique to one. */
  readonly protocols: ReadonlyMap<string, ProtocolInstance | undefined>;
  readonly origin: Origin;
}
