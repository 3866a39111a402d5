import type { Limits } from '../../common/limits.js';
import type { Libyang } from '../../libyang-wasm/index.js';
import type { Branch, Schema } from '../../yang/index.js';
import type { DatastoreName } from '../types.js';

/** What the read side sees of one store, on the datastore thread. */
export interface StoreView {
  readonly schema: Schema;
  readonly libyang: Libyang;
  readonly limits: Limits;
  /** A snapshot: it never changes. Throws an RpcError for `startup` where there is none. */
  tree(name: DatastoreName): Branch;
  /** Runs a task under the deadline that the limit sets. A missed deadline or a trap is thrown as an RpcError. */
  guard<Result>(limit: 'xpath-seconds' | 'datastore-seconds', task: () => Result): Result;
}
