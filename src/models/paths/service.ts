/** What the later areas get from this one. */
import type { Commit } from '../../datastore/index.js';
import type { PathService } from '../../sr/paths/types.js';
import type { AdjacencySettings, TopologyService } from '../../sr/topology/service.js';

export interface AdjacencyRequest {
  /** Who configures it, such as a protocol instance. Several may configure one interface, and share its SIDs. */
  readonly client: string;
  readonly interface: string;
  /** Undefined withdraws them. Settings without `sids` get a label from the SRLB. */
  readonly settings: AdjacencySettings | undefined;
  /** Where it is configured, for an error. */
  path(): string;
}

export interface AdjacencyConfig {
  /** Call it while preparing a commit, and call the result while applying it.  */
  configure(commit: Commit, requests: readonly AdjacencyRequest[]): () => void;
}

export interface PathServices {
  readonly paths: PathService;
  readonly topology: TopologyService;
  readonly adjacencies: AdjacencyConfig;
}
