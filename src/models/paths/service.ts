/** What the later areas get from this one. */
import type { Commit } from '../../datastore/index.js';
import type { AdjacencyRequest } from '../../engine/paths/index.js';
import type { PathService } from '../../sr/paths/types.js';
import type { TopologyService } from '../../sr/topology/service.js';

export interface AdjacencyConfig {
  /** Call it while preparing a commit, and call the result while applying it.  */
  configure(commit: Commit, requests: readonly AdjacencyRequest[]): () => void;
}

export interface PathServices {
  readonly paths: PathService;
  readonly topology: TopologyService;
  readonly adjacencies: AdjacencyConfig;
}
