import { FaultTable } from '../management/faults/index.js';
import { Plugins } from './plugins/index.js';

/** What a test or a plugin has added to a node. It is no part of the node, so it outlives a restart. */
export class Harness {
  readonly faults = new FaultTable();
  readonly plugins = new Plugins();
  /** Of an `Agent`, and of a `LabNode`. */
  readonly methods = { ...this.faults.methods, ...this.plugins.methods };
}
