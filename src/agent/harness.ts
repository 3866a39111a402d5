import { InputError } from '../common/errors.js';
import { FaultTable, type RpcFault } from '../management/faults/index.js';
import { Plugins } from './plugins/index.js';
import type { Implementation } from './plugins/types.js';

/** What a test or a plugin has added to a node. It is no part of the node, so it outlives a restart. */
export class Harness {
  readonly faults = new FaultTable();
  readonly plugins = new Plugins();
  /** Of an `Agent`, and of a `LabNode`. */
  readonly methods = {
    ...this.faults.methods,
    ...this.plugins.methods,
    inject: this.untilClosed('inject', (fault: RpcFault) => this.faults.methods.inject(fault)),
    implement: this.untilClosed('implement', (given: Implementation) => this.plugins.methods.implement(given)),
  };
  private isClosed = false;

  /** For good, once the node has stopped. */
  close(): Promise<void> {
    this.isClosed = true;
    return this.plugins.close();
  }

  /** For a method that adds something, which no request could meet any more. */
  private untilClosed<Given, Result>(
    name: string,
    method: (given: Given) => Promise<Result>,
  ): (given: Given) => Promise<Result> {
    return async (given) => {
      if (this.isClosed) throw new InputError(`${name} comes too late: the node is closed, or has left its lab`);
      return method(given);
    };
  }
}
