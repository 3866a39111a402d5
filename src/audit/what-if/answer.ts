/** A what-if's question and answer. The answer is what `what-if --json` prints, so its members are promises to users. */

/** `to` is a router, `ROUTER#N` for the Nth of parallel links, or a LAN. */
export interface NamedLink {
  readonly from: string;
  readonly to: string;
}

export interface WhatIfQuestion {
  readonly failLinks?: readonly NamedLink[];
  readonly failNodes?: readonly string[];
  /** Of the direction that is named. */
  readonly metrics?: readonly (NamedLink & { readonly metric: number })[];
  /** Ranks the failures of single links, on top of those changes. */
  readonly everyLink?: boolean;
  /** A flexible algorithm, whose paths are meant instead of the shortest ones. */
  readonly algorithm?: number;
}

/** One branch of a path that shares its load. */
export interface Course {
  /** Left out where it does not arrive, or follows a default route. */
  readonly cost?: number;
  readonly routers: readonly string[];
}

export interface PathEffect {
  readonly from: string;
  /** The router, or else the prefix: that of an anycast group, or of a router beyond the view. */
  readonly to: string;
  readonly prefix?: string;
  /** Of a path that breaks. */
  readonly reason?: 'no-route' | 'loop' | 'no-label';
  readonly detail?: string;
  /** A router next to the failure that has no repair for it. */
  readonly 'no-repair-at'?: string;
  readonly before: Course;
  readonly after: Course;
}

export interface MissingRepair {
  readonly router: string;
  readonly destinations: number;
  /** The first few of them. */
  readonly to: readonly string[];
}

/**
 * `ti-lfa`: a repair list exists, and this node's label table has it, or another router protects the link's adjacency
 * SID. `ti-lfa-possible`: one exists, but nothing shows that the router has it ready, so it counts as none.
 */
export type RepairMeans = 'equal-cost' | 'lfa' | 'ti-lfa' | 'ti-lfa-possible';

interface RouterRepair extends MissingRepair {
  readonly kind: RepairMeans;
}

export interface OwnPathEffect {
  readonly kind: 'tunnel' | 'policy';
  readonly name: string;
  readonly effect: 'broken' | 'moved' | 'unknown';
  readonly detail?: string;
  readonly before: readonly string[];
  readonly after: readonly string[];
}

/** Of paths. */
export interface EffectCounts {
  readonly broken: number;
  readonly moved: number;
  /** Of the moved: they reach another owner of an anycast prefix. */
  readonly 'other-owner': number;
  /** They do not move. */
  readonly 'other-cost': number;
  /** Of the broken and the moved. */
  readonly 'no-repair': number;
  /** They start or end at a router that fails, and are in no other count. */
  readonly 'of-failed-routers': number;
}

export interface Effects {
  readonly counts: EffectCounts;
  readonly broken: readonly PathEffect[];
  /** Those whose cost grows most come first. */
  readonly moved: readonly PathEffect[];
  readonly 'other-owner': readonly PathEffect[];
  readonly 'no-repair': readonly MissingRepair[];
  /** What the routers next to the failure have, or could have. */
  readonly repairs: readonly RouterRepair[];
  /** This node's tunnels and policies. */
  readonly own: readonly OwnPathEffect[];
  /** How many of those there are, listed or not. */
  readonly 'own-count': number;
}

export interface LinkRank extends NamedLink, Pick<EffectCounts, 'broken' | 'moved' | 'no-repair'> {
  /** What tells it from a parallel link, or who else is on the LAN. */
  readonly detail?: string;
}

export interface WhatIfAnswer {
  readonly coverage: {
    readonly routers: number;
    readonly links: number;
    /** From a router to a destination that it reaches now. */
    readonly paths: number;
    /** The flexible algorithm that they are of. */
    readonly algorithm?: number;
    readonly blind: readonly string[];
    readonly unseen: readonly string[];
  };
  /** The question as it was understood, a sentence for each link and router. */
  readonly changes: readonly string[];
  /** Left out if there is no change. */
  readonly effects?: Effects;
  /** With `everyLink`, the worst first. */
  readonly ranking?: readonly LinkRank[];
}

export const MOST_ROWS = 1000;
export const MOST_RANKED = 10_000;
