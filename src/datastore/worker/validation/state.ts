/**
 * Which constraints can be judged of the state that one source supplies. RFC 8342 §5.3 lets operational break those that
 * are not about syntax, so one that reads the state of another source is let off: that source is not asked for its sake.
 */
import { WHEN_VIOLATION, type YangError } from '../../../libyang-wasm/index.js';
import { isWithin, subtree, type Schema, type SchemaNode } from '../../../yang/index.js';
import { nodeOfPath, toDetail } from './errors.js';
import type { Dependency, Reach } from './reach.js';

export interface StateRegion {
  readonly node: SchemaNode;
  /** The nodes below it that have sources of their own. */
  readonly others: readonly SchemaNode[];
  /** It is judged without the configuration. */
  readonly alone: boolean;
}

export class StateJudgement {
  /** The configuration that its constraints read. */
  readonly dependencies: readonly Dependency[];

  constructor(
    private readonly schema: Schema,
    private readonly reach: Reach,
    private readonly region: StateRegion,
  ) {
    const read = subtree(region.node)
      .filter((node) => !node.config)
      .flatMap((node) => reach.dependenciesOf(node))
      .filter(({ target }) => target.config && target.parent);
    this.dependencies = [...new Map(read.map((each) => [`${each.target.id} ${each.pinned}`, each])).values()];
  }

  /** Whether it says that the node does not exist for some instance, as an augment's `when` does. */
  rulesOut({ appTag, path }: YangError): boolean {
    const node = appTag === WHEN_VIOLATION ? nodeOfPath(this.schema, path) : undefined;
    return node !== undefined && isWithin(this.region.node, node) && this.canJudge(node);
  }

  /** Whether it is a fault of this state. */
  counts(error: YangError): boolean {
    const at = nodeOfPath(this.schema, error.path);
    if (!at || !this.has(at)) return false;
    if (error.appTag === WHEN_VIOLATION) return at !== this.region.node && this.canJudge(at);
    // A node that is missing is reported at its parent.
    const about = nodeOfPath(this.schema, toDetail(this.schema, error).path) ?? at;
    return !at.config && this.decides(about);
  }

  /** Whether the node is of this state, and so is all that its constraints read. */
  decides(node: SchemaNode): boolean {
    return this.has(node) && this.canJudge(node);
  }

  private has(node: SchemaNode): boolean {
    return isWithin(node, this.region.node) && !this.region.others.some((other) => isWithin(node, other));
  }

  private canJudge(node: SchemaNode): boolean {
    return this.reach.dependenciesOf(node).every((dependency) => this.sees(dependency));
  }

  private sees({ owner, target, pinned }: Dependency): boolean {
    const { node, alone } = this.region;
    if (!target.parent) return false;
    const holder = target.isKey ? target.parent : target;
    if (target.config) return !alone || (isWithin(owner, holder) && pinned >= target.lists.length);
    const isInOwnEntries = pinned >= Math.min(node.parent!.lists.length, target.lists.length);
    return isInOwnEntries && (this.has(target) || isWithin(node, holder));
  }
}
