import type { Glue, WasmInstance, Pointer, YangError } from './instance.js';
import { hintsOf, textOf, type Scalar } from './values.js';

/** A node of a ScratchTree. It is valid as long as the tree. */
export type NodeHandle = number;

/** The parent of the top-level nodes. */
export const TOP: NodeHandle = 0;

/** What a tree is built to judge. As `enum subject` in c/tree.c. */
const SUBJECTS = { configuration: 0, input: 0, state: 1, output: 2, notification: 3 };
type Subject = keyof typeof SUBJECTS;

/** The `appTag` of a node that was given though its `when` is false. Configuration and input lose it without a word. */
export const WHEN_VIOLATION = 'when-violation';

/**
 * A libyang data tree from `Libyang.withTree` or `lastingTree`. Add the children of a node in schema order, keys first,
 * and top-level nodes in the order of their modules' names. Schema nodes are given by their ids.
 */
export class ScratchTree {
  /** How many nodes were added. */
  size = 0;
  private readonly inner: Glue;
  private readonly term: Glue;

  constructor(
    readonly instance: WasmInstance,
    /** A `struct lyd_node **`, for other glue. */
    readonly pointer: Pointer = instance.glue('tree_create')(),
  ) {
    this.inner = instance.glue('tree_add_inner');
    this.term = instance.glue('tree_add_term');
  }

  /** Adds a container, a list entry, an operation, or an anydata node without its content. */
  addInner(parent: NodeHandle, id: number): NodeHandle {
    this.size++;
    return this.inner(this.pointer, parent, id) || this.fail();
  }

  /** The value must be one of the leaf's type. */
  addTerm(parent: NodeHandle, id: number, value: Scalar): NodeHandle {
    this.size++;
    return this.term(this.pointer, parent, id, this.instance.argument(textOf(value)), hintsOf(value)) || this.fail();
  }

  instances(parent: NodeHandle, id: number): NodeHandle[] {
    const next = this.instance.glue('tree_next');
    const found = [];
    for (let node = this.call('tree_first', parent, id); node; node = next(node)) found.push(node);
    return found;
  }

  /** Adds the defaults and removes the nodes whose `when` is false. `modules` holds a top-level node of each. */
  resolveConditions(modules: readonly number[], subject: Subject = 'configuration'): YangError[] {
    for (const id of modules) this.call('tree_add_module', id);
    this.call('tree_resolve_conditions', SUBJECTS[subject]);
    return this.instance.takeErrors();
  }

  /** Checks every other constraint on data. It follows `resolveConditions`. */
  validate(modules: readonly number[], subject: Subject = 'configuration'): YangError[] {
    this.call('tree_check_references');
    for (const id of modules) this.call('tree_check_module', id, SUBJECTS[subject]);
    return this.instance.takeErrors();
  }

  /** Checks an input, an output or a notification. It follows `resolveConditions`. */
  validateOperation(operation: NodeHandle, subject: Subject = 'input'): YangError[] {
    this.call('tree_check_operation', operation, SUBJECTS[subject]);
    return this.instance.takeErrors();
  }

  free(): void {
    this.call('tree_free');
  }

  private call(name: string, ...parameters: number[]): number {
    return this.instance.glue(name)(this.pointer, ...parameters);
  }

  private fail(): never {
    const [error] = this.instance.takeErrors();
    throw new Error(`${error?.path}: ${error?.message}`);
  }
}
