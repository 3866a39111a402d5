import type { Limits } from '../../common/limits.js';
import type { Libyang } from '../../libyang-wasm/index.js';
import type { Branch, Schema } from '../../yang/index.js';
import type { DatastoreName } from '../types.js';
import type { TimeLimit } from './compiled.js';
import type { Turns } from './turns.js';

/** What the read side sees of one store, on the datastore thread. */
export interface StoreView {
  readonly schema: Schema;
  readonly libyang: Libyang;
  readonly limits: Limits;
  readonly turns: Turns;
  /**
   * A snapshot: it never changes. Throws an RpcError for `startup` where there is none. There is a promise only if a
   * large candidate has to follow a change of running.
   */
  tree(name: DatastoreName): Branch | Promise<Branch>;
  /** Runs a task under the deadline that the limit sets. A missed deadline or a trap is thrown as an RpcError. */
  guard<Result>(limit: TimeLimit, task: () => Result, spent?: number): Result;
}
