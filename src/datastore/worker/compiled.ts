/** A set of modules, compiled. Every store on the thread that serves the same set shares one. */
import { pastLimit, type Limits } from '../../common/limits.js';
import type { Steps } from '../../common/steps.js';
import { Interrupted, Libyang, type YangOptions } from '../../libyang-wasm/index.js';
import { RpcError, Schema, subtree } from '../../yang/index.js';
import type { Models } from '../options.js';
import { Edit, type EditOptions, type EditSource } from './edit/index.js';
import { Validator } from './validation/index.js';

export type TimeLimit = 'xpath-seconds' | 'datastore-seconds';

const SMALL_PAYLOAD = 2048;
const FEW_EDITS = 32;

export class Compiled {
  readonly libyang: Libyang;
  readonly schema: Schema;
  readonly validator: Validator;

  /** Throws an InputError if a module is missing or does not compile. */
  constructor({ modules, directories }: Models, user?: YangOptions, isPlain?: boolean) {
    this.libyang = new Libyang({ modules, directories, user, isPlain });
    this.schema = new Schema(this.libyang.modules.description);
    const own = new Set(modules.map(({ name }) => name));
    for (const node of subtree(this.schema.root)) {
      if (node.defaults.length === 0 || node.parent!.config || own.has(node.module.name)) continue;
      if (this.libyang.constraintsOf(node.id).some(({ kind }) => kind === 'when'))
        this.schema.markSuppliedDefault(node);
    }
    this.validator = new Validator(this.libyang, this.schema);
  }

  /** Take each step within `guard`. */
  *read(source: EditSource, limits: Limits, options: EditOptions): Steps<Edit> {
    const { schema, libyang } = this;
    const mayTakeLong = lengthOf(source) > SMALL_PAYLOAD;
    const steps = Edit.read({ schema, judge: libyang, limits }, source, options);
    for (;;) {
      const step = libyang.watched(mayTakeLong, () => steps.next());
      if (step.done) return step.value;
      yield;
    }
  }

  /** A missed deadline or a trap is thrown as an RpcError. `spent` is the seconds that earlier slices of the job took. */
  guard<Result>(limits: Limits, limit: TimeLimit, task: () => Result, spent = 0): Result {
    try {
      if (spent > limits[limit]) throw new Interrupted('deadline', 'no time is left');
      return this.libyang.guard(limits[limit] - spent, task);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      if (error.reason === 'deadline')
        throw new RpcError({
          tag: 'resource-denied',
          message: pastLimit('The time that the operation takes', limits, limit),
        });
      throw new RpcError({
        tag: 'operation-failed',
        message: `libyang failed and was restarted, and nothing was changed: ${error.message}`,
      });
    }
  }
}

function lengthOf(source: EditSource): number {
  if ('xml' in source) return source.xml.length;
  if ('json' in source) return source.json.length;
  if ('edits' in source && source.edits.length > FEW_EDITS) return Infinity;
  try {
    return JSON.stringify('output' in source ? source.output : source).length;
  } catch {
    // Its reader says what is wrong with it.
    return Infinity;
  }
}
