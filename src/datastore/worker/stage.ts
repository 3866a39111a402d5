/** The tree that waits for the bindings to agree, and what they are told of it. */
import { stepsOf } from '../../common/steps.js';
import { Branch, NACM, type InstancePath } from '../../yang/index.js';
import type { DataAccess } from './access/index.js';
import type { Drafter } from './drafter.js';
import { editedNodes } from './edited-nodes.js';
import type { Draft } from './editor.js';
import type { MappingEditor } from './mapping.js';
import type { GroupEdit, Mapping, MappingClash, Staged, WatchChanges } from './protocol.js';
import type { Trees } from './trees.js';
import type { Job, Turns } from './turns.js';
import type { Watches } from './watches.js';

interface StageContext {
  readonly trees: Trees;
  readonly drafter: Drafter;
  readonly mappings: MappingEditor;
  readonly access: DataAccess;
  readonly turns: Turns;
  /** Runs a task under the deadline. */
  guard<Result>(task: () => Result): Result;
}

export class Stage {
  /** The staged tree, or in a group the tree after each edit. */
  private staged: Branch[] = [];
  /** The request's own tree, if handlers have mapped nodes into the staged one. */
  unmapped: Branch | undefined;
  private isWhole = false;

  constructor(
    private readonly context: StageContext,
    public watches: Watches,
  ) {}

  /** After so many edits of a group. */
  tree(edits = 1): Branch {
    return this.staged[edits - 1]!;
  }

  /** `isWhole` if the request gives a whole configuration. */
  *put(drafting: Job<Draft>, isWhole = false): Job<Staged> {
    const { trees, drafter } = this.context;
    drafter.asked = trees.checkpoint.staged = this.unmapped = undefined;
    this.isWhole = isWhole;
    trees.saved.settle();
    const [tree, staged] = yield* this.describe(drafting, trees.running);
    this.staged = [tree];
    return staged;
  }

  /** Adds to the tree that was put. No access rule binds that, so what its author `asked` for stays as it is. */
  *map(mapping: Mapping): Job<Staged | MappingClash> {
    const { trees, drafter, mappings } = this.context;
    const own = this.tree();
    const tree = yield* mappings.apply({ running: trees.running, tree: own, isWhole: this.isWhole }, mapping);
    if (!(tree instanceof Branch)) return tree;
    const [, staged] = yield* this.describe(stepsOf({ tree }), trees.running);
    [this.staged, this.unmapped] = [[tree], own];
    drafter.asked ??= own;
    return staged;
  }

  /**
   * Adds as many edits of running as can share a commit with the one that was put. The changes of each include those of
   * the edits before it. commit/groups.ts has the rest.
   */
  extend(first: Staged, others: readonly GroupEdit[]): Staged[] {
    const members = [first];
    for (const edit of others) {
      const last = members.at(-1)!;
      const next = !endsGroup(last) && !this.watches.areHandled(last.changes) && this.tryNext(edit);
      if (!next || members.some((member) => overlaps(member, next[1]))) break;
      this.staged.push(next[0]);
      members.push(next[1]);
    }
    return members;
  }

  /**
   * Carries the staged change over to the checkpoint, so that it outlasts a rollback. Returns what differs from running
   * there, or `same` if nothing is unconfirmed. Undefined if the change depends on what is unconfirmed.
   */
  *carryToCheckpoint(): Job<WatchChanges | 'same' | undefined> {
    const { checkpoint, running } = this.context.trees;
    if (!(yield* checkpoint.stage(running, this.tree()))) return undefined;
    return checkpoint.tree === running ? 'same' : yield* this.watches.changes(running, checkpoint.staged!);
  }

  /** Undefined if the edit is large or refused. Its own turn then says why, and counts a denial. */
  private tryNext({ by, request }: GroupEdit): [Branch, Staged] | undefined {
    const { drafter, access } = this.context;
    const [before, denied] = [this.staged.at(-1)!, { ...access.denied }];
    try {
      return this.context.guard(() => ifSmall(this.describe(drafter.editOn(before, by, request), before)));
    } catch {
      Object.assign(access.denied, denied);
      return undefined;
    }
  }

  private *describe(drafting: Job<Draft>, before: Branch): Job<[Branch, Staged]> {
    const { trees, access, turns } = this.context;
    const { tree, skipped = [] } = yield* drafting;
    const changes = yield* this.watches.changes(trees.running, tree);
    void turns.run(access.foresee(tree));
    return [tree, { changes, edits: editedNodes(before, tree), skipped }];
  }
}

/** The result of a job that is small enough to need no second step. Any other is given up. */
function ifSmall<Result>(job: Job<Result>): Result | undefined {
  const step = job.next();
  if (step.done) return step.value;
  job.return(undefined as Result);
  return undefined;
}

/** Rights come from running, so the edits after a change of the rules wait until that is adopted. */
const endsGroup = ({ edits }: Staged): boolean => edits.some(({ path }) => holds({ node: NACM, keys: [] }, path));

/** The engine sees only the sum of a group, so no edit in it may undo or alter another. */
function overlaps(a: Staged, b: Staged): boolean {
  return a.edits.some((one) => b.edits.some((other) => holds(one.path, other.path) || holds(other.path, one.path)));
}

function holds(outer: InstancePath, inner: InstancePath): boolean {
  const isBelow = inner.node === outer.node || inner.node.startsWith(`${outer.node}/`);
  return isBelow && outer.keys.every((key, at) => at >= inner.keys.length || key === inner.keys[at]);
}
