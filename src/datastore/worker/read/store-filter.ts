/** A filter on the datastore thread, where libyang puts its values into canonical form. */
import {
  compileFilter,
  Deadline,
  type DataNode,
  type Filter,
  type Need,
  type Selector,
  type Values,
} from '../../../yang/index.js';
import type { StoreView } from '../store-view.js';

/** The store's guard costs more than a read by key, and libyang makes short work of the values in a filter this small. */
export const UNGUARDED_CHARACTERS = 4096;

export class StoreFilter {
  private readonly selector: Selector;

  /** Throws an RpcError if the filter is at fault. */
  constructor(
    private readonly store: StoreView,
    filter: Filter | undefined,
  ) {
    const { schema, limits, libyang } = store;
    // libyang's instance is replaced after a trap, and a filter may outlive it.
    const values: Values = {
      fromXml: (...value) => libyang.values.fromXml(...value),
      fromJson: (...value) => libyang.values.fromJson(...value),
    };
    const isLarge = filter?.type === 'subtree' && filter.xml.length > UNGUARDED_CHARACTERS;
    this.selector = this.guardedIf(isLarge, () => compileFilter(schema, limits, filter, values));
  }

  needs(): Need[] {
    return this.selector.needs(new Deadline(this.store.limits));
  }

  select(root: DataNode): undefined {
    this.guardedIf(this.selector.hasPattern, () => this.selector.select(root, new Deadline(this.store.limits)));
  }

  private guardedIf<Result>(needed: boolean | undefined, task: () => Result): Result {
    const { store } = this;
    return needed ? store.guard('xpath-seconds', task) : task();
  }
}
