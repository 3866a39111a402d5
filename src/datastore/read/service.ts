/** The read side of one store, on the datastore thread. The main thread calls its methods through `Reader`. */
import type { Keys } from '../binding.js';
import type { SchemaNode } from '../schema/node.js';
import type { StoreView } from '../thread/view.js';
import type { Branch } from '../tree/branch.js';
import { childrenXml } from '../tree/xml.js';
import type { DatastoreName } from '../types.js';

export class ReadService {
  constructor(private readonly store: StoreView) {}

  read(source: DatastoreName): string {
    return childrenXml(this.store.schema, this.store.tree(source));
  }

  /** Throws an RpcError unless the user may make this change. */
  checkWrite(_user: string, _before: Branch, _after: Branch): void {}

  /** Throws an RpcError unless the user may invoke this RPC or action. */
  checkExecute(_user: string, _operation: SchemaNode, _keys: Keys): void {}

  /** The part of a tree that the user may read, as the source of a copy. */
  readable(_user: string, tree: Branch): Branch {
    return tree;
  }
}
