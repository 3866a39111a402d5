/** What an IGP needs of the paths, besides a topology source. */
import type { Signal } from '../../common/signal.js';
import type { AdjacencySid, Capabilities, Protocol, TopologySource } from './types.js';

/** The adjacency-sid container of RFC 9020's igp-interface grouping. */
export interface AdjacencySettings {
  readonly sids: readonly {
    readonly value: number;
    readonly absolute: boolean;
    readonly protected: boolean;
    readonly weight?: number;
  }[];
  readonly groups: readonly number[];
  /** `advertise-protection` is `dual`. */
  readonly dual: boolean;
}

export interface MultiTopologySids {
  readonly red: number;
  readonly blue: number;
}

export interface TopologyService {
  /** `name` is shown to the user, and must be unique. */
  source(name: string, protocol: Protocol): TopologySource;
  /** To advertise. */
  readonly local: {
    readonly name: string | undefined;
    readonly capabilities: Capabilities;
    /** Those configured here, if any. Learned ones go straight into the SID database. */
    readonly multiTopologySids: MultiTopologySids | undefined;
    adjacencySids(interfaceName: string): readonly AdjacencySid[];
  };
  /** Something in `local` changed. */
  readonly localChanged: Signal;
}
