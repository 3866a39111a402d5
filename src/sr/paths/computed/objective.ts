/** What is asked of a dynamic candidate path (RFC 9256 §5.2), and what is found. */
import type { Affinity } from '../../topology/affinities.js';
import type { PathAttributes } from '../../topology/attributes.js';
import type { PathFailure, Segment } from '../types.js';

export type PathMetric = 'igp' | 'te' | 'delay';

/** Each has no link in common with the other path, and a LAN is one link. */
export type Disjointness = 'link' | 'node' | 'srlg' | 'node-and-srlg';

export interface Objective {
  readonly metric: PathMetric;
  readonly excludeAny?: readonly Affinity[];
  readonly includeAny?: readonly Affinity[];
  readonly includeAll?: readonly Affinity[];
  readonly excludeSrlgs?: readonly number[];
  /** By name or address. */
  readonly excludeNodes?: readonly string[];
  readonly maxMetric?: number;
  /** In labels that this node pushes. */
  readonly maxDepth?: number;
  /** It is the backup of another dynamic path of its policy. */
  readonly disjointFrom?: { readonly candidatePath: string; readonly type: Disjointness };
}

/** Whether its path depends on this attribute of links. */
export function heeds(objective: Objective, kind: keyof PathAttributes): boolean {
  const { metric, excludeAny, includeAny, includeAll, excludeSrlgs, disjointFrom } = objective;
  switch (kind) {
    case 'teMetric':
      return metric === 'te';
    case 'minDelay':
      return metric === 'delay';
    case 'affinities':
      return (excludeAny ?? includeAny ?? includeAll) !== undefined;
    case 'srlgs':
      return excludeSrlgs !== undefined || disjointFrom?.type === 'srlg' || disjointFrom?.type === 'node-and-srlg';
  }
}

/** The name of the one segment list of a dynamic candidate path. */
export const COMPUTED_LIST = 'computed';

export interface ComputedSegment {
  readonly segment: Segment;
  /** The id and the name of the router where it ends. */
  readonly end: string;
  readonly name: string;
}

export interface Solution {
  /** That of its worst branch. */
  readonly metric: number;
  readonly segments: readonly ComputedSegment[];
  /** The routers of that branch, after this node. */
  readonly hops: readonly string[];
  /** Of a primary that gave way so that it has a disjoint backup: what it would have had. */
  readonly metricAlone?: number;
  /** Of a backup. False while it is kept for a primary whose monitor has yet to vouch for it, and shares a risk with that. */
  readonly isDisjoint?: boolean;
}

export interface Computed {
  readonly result: Solution | PathFailure;
  /** The excluded nodes that the topology lacks. A mistyped name would otherwise exclude nothing in silence. */
  readonly unknownNodes: readonly string[];
}
