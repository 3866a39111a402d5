/** The state of one provider, kept between samples so that only what has changed is read and compared again. */
import { inBunches, type Steps } from '../../../../common/steps.js';
import {
  Branch,
  entriesWith,
  keyLeaves,
  route,
  withValue,
  type Entries,
  type Keys,
  type Pins,
  type SchemaNode,
} from '../../../../yang/index.js';
import type { Instance } from '../../../binding.js';
import type { BudgetShare } from '../budget.js';
import { changed, Grafter } from '../state.js';

export class KeptState extends Grafter {
  private tree: Branch;
  /** So that what has not changed stays the same object, which a comparison skips. */
  private readonly merged = new WeakMap<Branch, readonly [base: Branch, result: Branch]>();

  constructor(
    root: SchemaNode,
    private readonly node: SchemaNode,
    /** For the provider's last whole answer. */
    readonly share: BudgetShare,
  ) {
    super(true);
    this.tree = new Branch(root);
  }

  /** Forgets the instances whose keys start so. */
  drop(keys: Keys): void {
    const pins = new Map(keys.map((text, at) => [keyLeaves(this.node)[at]!, text]));
    if (keys.length === 0) this.share.release();
    const left = keys.length === 0 ? undefined : this.without(this.tree, route(this.node), pins);
    this.tree = left ?? new Branch(this.tree.schema);
  }

  /** Takes those whose keys start so. A provider may give more than it was asked for. */
  add(keys: Keys, instances: readonly Instance[]): void {
    const fitting = instances.filter((instance) => keys.every((text, at) => instance.keys[at] === text));
    this.tree = this.graft(this.tree, this.node, fitting);
  }

  addTo(tree: Branch): Steps<Branch> {
    return this.mergeAlong(tree, this.tree, route(this.node));
  }

  override merge(base: Branch, supplied: Branch): Branch {
    const known = this.merged.get(supplied);
    if (known?.[0] === base) return known[1];
    const result = super.merge(base, supplied);
    this.merged.set(supplied, [base, result]);
    return result;
  }

  /** As `merge`, with the first list on the way in bunches. Above it there is nothing but the way. */
  private *mergeAlong(base: Branch, supplied: Branch, [step, ...rest]: readonly SchemaNode[]): Steps<Branch> {
    const [old, value] = step ? [base.get(step), supplied.get(step)] : [];
    const isKnown = this.merged.get(supplied)?.[0] === base;
    if (!step || !old || !value || isKnown || (step.kind === 'list' && step.keys.length === 0))
      return this.merge(base, supplied);
    let joined = old as Branch | Entries | undefined;
    if (value instanceof Branch) joined = yield* this.mergeAlong(old as Branch, value, rest);
    else yield* inBunches(value as Entries, (bunch) => (joined = this.mergeEntries(step, joined as Entries, bunch)));
    const result = withValue(base, step, joined);
    this.merged.set(supplied, [base, result]);
    return result;
  }

  /** Undefined if nothing is left but keys. */
  private without(branch: Branch, [step, ...rest]: readonly SchemaNode[], pins: Pins): Branch | undefined {
    if (!step) return undefined;
    const value = branch.get(step);
    if (value === undefined) return branch;
    let left;
    if (value instanceof Branch) left = this.without(value, rest, pins);
    else if (step.keys.length > 0) {
      const entries = entriesWith(step, value as Entries, pins);
      left = changed(
        step,
        value as Entries,
        entries.map((entry) => [entry, this.without(entry, rest, pins)]),
      );
    }
    return left && withValue(branch, step, left);
  }
}
