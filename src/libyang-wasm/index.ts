/**
 * libyang in WebAssembly, behind a typed API that owns every allocation. It keeps the compiled modules and no data: it
 * checks values and scratch trees, and returns what it finds wrong as values. So an instance can be thrown away at any
 * time, and is, after a trap or a missed deadline.
 */
import vm from 'node:vm';

import { codeOf } from '../common/errors.js';
import { callAside, type LongCall } from './aside/index.js';
import { Interrupted, isTrap, WasmInstance, type YangError } from './instance.js';
import { ModuleSet, type ModuleSelection } from './modules/index.js';
import type { ConstraintDescription } from './schema-description.js';
import { ScratchTree } from './scratch-tree.js';
import { ValueChecker } from './values.js';

export { Interrupted, type WasmInstance, type YangError } from './instance.js';
export type { PassedOver } from './modules/folders.js';
export { headerOf } from './modules/header.js';
export { keepImages, type ModuleSelection, type YangOptions } from './modules/index.js';
export type { Rewrites } from './modules/rewrites.js';
export * from './schema-description.js';
export { TOP, ScratchTree, WHEN_VIOLATION, type NodeHandle } from './scratch-tree.js';
export { type Checked, type JsonType, type Scalar, type ValueChecker } from './values.js';

interface LastingTree {
  readonly scratch: ScratchTree;
  readonly values: ValueChecker;
  readonly aside: (call: LongCall, modules: readonly number[]) => Promise<YangError[]>;
}

/** V8 can stop a script at a deadline, also inside WebAssembly, so watched steps are called from this one. */
const CALL_TASK = new vm.Script('task()');

export class Libyang {
  readonly modules: ModuleSet;
  private readonly caller = vm.createContext({ task: undefined });
  private deadline = Infinity;
  private current: { readonly instance: WasmInstance; readonly values: ValueChecker } | undefined;

  /** Throws an InputError if a module is missing or does not compile. */
  constructor(selection: ModuleSelection) {
    this.modules = new ModuleSet(selection);
  }

  get instance(): WasmInstance {
    return this.started().instance;
  }

  get values(): ValueChecker {
    return this.started().values;
  }

  /** Of state, output and notifications. They are few that are ever needed, so the description leaves them out. */
  constraintsOf(id: number): ConstraintDescription[] {
    const { instance } = this;
    const text = instance.take(instance.glue('schema_describe_constraints')(id));
    return (JSON.parse(text) as { constraints: ConstraintDescription[] }[]).flatMap(({ constraints }) => constraints);
  }

  withTree<Result>(use: (tree: ScratchTree) => Result): Result {
    const tree = new ScratchTree(this.instance);
    try {
      const result = use(tree);
      tree.free();
      return result;
    } catch (error) {
      if (!isTrap(error) && !isLate(error)) tree.free();
      throw error;
    }
  }

  /**
   * A tree in an instance of its own, so it may be held from one guarded task to the next, and needs no freeing.
   * `aside` has another thread make a call of the tree, by the deadline of the task that asks.
   */
  lastingTree(): LastingTree {
    const instance = new WasmInstance(this.instance.wasm, () => undefined, this.instance.snapshot());
    const scratch = new ScratchTree(instance);
    return {
      scratch,
      values: new ValueChecker(instance),
      aside: (call, modules) => callAside(scratch, call, modules, this.deadline - performance.now()),
    };
  }

  /**
   * Runs a task that uses libyang. A trap, or a missed deadline in one of its `watched` steps, throws Interrupted and
   * discards the instance, which may look healthy and is not.
   */
  guard<Result>(seconds: number, task: () => Result): Result {
    this.started();
    const outer = this.deadline;
    this.deadline = Math.min(outer, performance.now() + seconds * 1000);
    try {
      return task();
    } catch (error) {
      const late = isLate(error);
      if (!late && !isTrap(error)) throw error;
      this.current = undefined;
      throw new Interrupted(late ? 'deadline' : 'trap', (error as Error).message);
    } finally {
      this.deadline = outer;
    }
  }

  /**
   * For a step of a guarded task that may take long. At the deadline it is stopped wherever it is, without running
   * `finally` blocks. Node starts a thread to keep the time, which costs more than a small step does.
   */
  watched<Result>(mayTakeLong: boolean, step: () => Result): Result {
    if (!mayTakeLong || this.deadline === Infinity) return step();
    const timeout = Math.min(Math.max(1, Math.ceil(this.deadline - performance.now())), 2 ** 31);
    this.caller['task'] = step;
    try {
      if (performance.now() > this.deadline) throw new Interrupted('deadline', 'no time is left');
      return CALL_TASK.runInContext(this.caller, { timeout, displayErrors: false }) as Result;
    } finally {
      this.caller['task'] = undefined;
    }
  }

  private started(): NonNullable<Libyang['current']> {
    if (this.current) return this.current;
    const instance = this.modules.instantiate();
    return (this.current = { instance, values: new ValueChecker(instance) });
  }
}

const isLate = (error: unknown): boolean => codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
