/**
 * A path may start with a binding SID of this node, but not with one that can lead back into that path. This goes by
 * what is configured and not by what is up, or taking such a path down would bring it up again.
 */
import type { Label } from '../../common/units.js';
import { TrackedInputs, type DependencyGraph } from './dependencies.js';
import type { PathId, Segment } from './types.js';

/** The paths that a binding SID can steer into: a protection group, a policy, or the one list of an L-BSID. */
export type BindingPool = string;

/** What a tunnel, a policy or a segment list brings. */
export interface Contribution {
  readonly pools: readonly BindingPool[];
  /** It steers into the first of the pools. */
  readonly bindingSid?: Label;
  /** Those of a path, which is in all of the pools. */
  readonly segments?: readonly Segment[];
}

/** Finds the first label of a list that this node looks up itself, among those that `matters` accepts. */
export type HeadFinder = (segments: readonly Segment[], matters: (label: Label) => boolean) => Label | undefined;

const hasLabel = (segments: readonly Segment[] = []): boolean => segments.some(({ type }) => type === 'label');

export class BindingLoops {
  /** Only those with a binding SID or a label segment, which few have. */
  private readonly contributions = new Map<string, Contribution>();
  private readonly owners = new Map<Label, string>();
  private readonly members = new Map<BindingPool, Map<PathId, readonly Segment[]>>();
  private readonly poolOf: TrackedInputs<Label, BindingPool | undefined>;
  private readonly membersOf: TrackedInputs<BindingPool, ReadonlyMap<PathId, readonly Segment[]> | undefined>;

  constructor(
    dependencies: DependencyGraph,
    private readonly headOf: HeadFinder,
  ) {
    this.poolOf = new TrackedInputs(
      dependencies,
      (label) => this.contributions.get(this.owners.get(label) ?? '')?.pools[0],
    );
    this.membersOf = new TrackedInputs(dependencies, (pool) => this.members.get(pool));
  }

  /** A path goes by its id. Undefined withdraws. */
  set(owner: string, contribution: Contribution | undefined): void {
    const former = this.contributions.get(owner);
    this.contributions.delete(owner);
    if (former) this.withdraw(owner, former);
    if (contribution?.bindingSid !== undefined || hasLabel(contribution?.segments)) this.add(owner, contribution!);
  }

  /** The binding SID at the head of a path, if it can lead back into the path. Tracked. */
  loopOf(id: PathId, segments: readonly Segment[]): Label | undefined {
    const first = hasLabel(segments) ? this.bindingSidAt(segments) : undefined;
    if (first === undefined) return undefined;
    const reached = new Set([this.poolOf.get(first)!]);
    for (const pool of reached) {
      const members = this.membersOf.get(pool);
      if (members?.has(id)) return first;
      for (const each of members?.values() ?? []) {
        const next = this.bindingSidAt(each);
        if (next !== undefined) reached.add(this.poolOf.get(next)!);
      }
    }
    return undefined;
  }

  private bindingSidAt(segments: readonly Segment[]): Label | undefined {
    return this.headOf(segments, (label) => this.poolOf.get(label) !== undefined);
  }

  private add(owner: string, contribution: Contribution): void {
    const { bindingSid, pools, segments = [] } = contribution;
    this.contributions.set(owner, contribution);
    if (bindingSid !== undefined) {
      this.owners.set(bindingSid, owner);
      this.poolOf.invalidate(bindingSid);
    }
    for (const pool of hasLabel(segments) ? pools : []) {
      this.members.set(pool, (this.members.get(pool) ?? new Map<PathId, readonly Segment[]>()).set(owner, segments));
      this.membersOf.invalidate(pool);
    }
  }

  private withdraw(owner: string, { bindingSid, pools }: Contribution): void {
    // In a commit that swaps two labels, the other owner has taken this one already.
    if (bindingSid !== undefined && this.owners.get(bindingSid) === owner) {
      this.owners.delete(bindingSid);
      this.poolOf.invalidate(bindingSid);
    }
    for (const pool of pools) {
      const members = this.members.get(pool);
      if (!members?.delete(owner)) continue;
      if (members.size === 0) this.members.delete(pool);
      this.membersOf.invalidate(pool);
    }
  }
}
