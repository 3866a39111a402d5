/** What protects a prefix or an adjacency, or why nothing does. */

export type RepairKind = 'equal-cost' | 'ti-lfa' | 'mrt';

export type NoRepairReason =
  /** TI-LFA is off on the interface of the next hop. */
  | 'disabled'
  /** The adjacency SID is not a protected one. */
  | 'not-requested'
  /** The adjacency SID leads to several routers, or to one that is not known. */
  | 'no-single-neighbor'
  /** Within its level or area, no path is left without the link. */
  | 'no-path'
  /** A router on the post-convergence path does no segment routing, or its SRGB is too small. */
  | 'no-label'
  /** The routers on it lack the node or adjacency SIDs that would keep a packet to it. */
  | 'no-sid'
  /** The repair has more labels than this node can push. */
  | 'too-deep'
  /** The next hop is down, and its repair carries the traffic. */
  | 'in-use';

/** One segment of a repair list, with the names of routers. */
export interface RepairSegment {
  readonly type: 'node' | 'adjacency';
  /** Reads its label. */
  readonly from: string;
  readonly to: string;
}

/** Whether it avoids the link or the whole neighbour is the `protection` of its route. */
export interface RepairOutcome {
  /** Those of the primary next hop. The instance is the name of a topology source. */
  readonly instance: string;
  readonly scope: string;
  readonly algorithm: number;
  /** One of `kind` and `reason` is set. */
  readonly kind?: RepairKind;
  readonly reason?: NoRepairReason;
  /** The link is in an SRLG, and the repair avoids all links that share one with it. */
  readonly srlg?: boolean;
  /** Of TI-LFA: what the post-convergence path costs, with the metric of the prefix. */
  readonly cost?: number;
  /** Of TI-LFA: the repair list, which goes above the prefix's own label. */
  readonly segments?: readonly RepairSegment[];
}
