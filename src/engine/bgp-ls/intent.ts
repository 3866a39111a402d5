import type { NeighborEncoding, PeerSettings } from '../../bgp-ls/session/index.js';

/** Times are in seconds. */
export interface NeighborIntent extends PeerSettings {
  readonly enabled: boolean;
  readonly sends: boolean;
  readonly encoding: NeighborEncoding;
  /** The lowest Identifier of what is sent. Like `localAs`, it is the same for all. */
  readonly instanceId: number;
  readonly receives: boolean;
  /** Where it may connect to. Undefined if it may not. */
  readonly listen: { readonly address: string; readonly port: number } | undefined;
  /** Without new entries for so long, the first table is complete. 0 waits for End-of-RIB. */
  readonly quietTime: number;
  readonly maxEntries: number | undefined;
}

export interface BgpLsIntent {
  /** All of them. One without a `routerId` takes that of the main routing instance. */
  readonly neighbors: readonly NeighborIntent[];
}
