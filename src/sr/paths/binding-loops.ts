/**
 * A path may start with a binding SID of this node, but not with one that can lead back into that path. This goes by
 * what is configured and not by what is up, or taking such a path down would bring it up again.
 */
import type { Label } from '../../common/units.js';
import { TrackedInputs, type DependencyGraph } from './dependencies.js';
import type { PathId, Segment } from './types.js';

/** What a binding SID can steer into: a protection group, a policy, or the one list of an L-BSID. */
export interface BindingPool {
  readonly paths: Iterable<{ readonly id: PathId; readonly segments: readonly Segment[] }>;
}

/** Finds the first label of a list that this node looks up itself, among those that `matters` accepts. */
export type HeadFinder = (segments: readonly Segment[], matters: (label: Label) => boolean) => Label | undefined;

type Members = ReadonlyMap<PathId, readonly Segment[]>;

const hasLabel = (segments: readonly Segment[]): boolean => segments.some(({ type }) => type === 'label');

/** Only a path with a label can lead on. */
function membersOf({ paths }: BindingPool): Members {
  const members = new Map<PathId, readonly Segment[]>();
  for (const { id, segments } of paths) if (hasLabel(segments)) members.set(id, segments);
  return members;
}

export class BindingLoops {
  private readonly bound = new Map<Label, { readonly owner: object; readonly pool: BindingPool }>();
  private readonly poolOf: TrackedInputs<Label, BindingPool | undefined>;
  private readonly membersOf: TrackedInputs<BindingPool, Members>;

  constructor(
    dependencies: DependencyGraph,
    private readonly headOf: HeadFinder,
  ) {
    this.poolOf = new TrackedInputs(dependencies, (label) => this.bound.get(label)?.pool);
    this.membersOf = new TrackedInputs(dependencies, membersOf);
  }

  bind(label: Label | undefined, owner: object, pool: BindingPool): void {
    if (label === undefined) return;
    this.bound.set(label, { owner, pool });
    this.poolOf.invalidate(label);
  }

  unbind(label: Label | undefined, owner: object): void {
    // In a commit that swaps two labels, the other owner has taken this one already.
    if (label === undefined || this.bound.get(label)?.owner !== owner) return;
    this.bound.delete(label);
    this.poolOf.invalidate(label);
  }

  /** A path with these segments has joined or left the pool. */
  changed(pool: BindingPool, segments: readonly Segment[]): void {
    if (hasLabel(segments)) this.membersOf.invalidate(pool);
  }

  /** The binding SID at the head of a path, if it can lead back into the path. Tracked. */
  loopOf(id: PathId, segments: readonly Segment[]): Label | undefined {
    const first = hasLabel(segments) ? this.bindingSidAt(segments) : undefined;
    if (first === undefined) return undefined;
    const reached = new Set([this.poolOf.get(first)!]);
    for (const pool of reached) {
      const members = this.membersOf.get(pool);
      if (members.has(id)) return first;
      for (const each of members.values()) {
        const next = this.bindingSidAt(each);
        if (next !== undefined) reached.add(this.poolOf.get(next)!);
      }
    }
    return undefined;
  }

  private bindingSidAt(segments: readonly Segment[]): Label | undefined {
    return this.headOf(segments, (label) => this.poolOf.get(label) !== undefined);
  }
}
