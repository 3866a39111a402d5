/** A filter on the datastore thread, where libyang puts its values into canonical form. It takes turns with other jobs. */
import type { Steps } from '../../../common/steps.js';
import {
  compileFilter,
  Deadline,
  RpcError,
  type AwaitedList,
  type DataNode,
  type Filter,
  type Selector,
  type Values,
} from '../../../yang/index.js';
import type { StoreView } from '../store-view.js';
import type { BudgetShare } from './budget.js';
import { demandOf, type Demand, type Demanding, type DemandSource, type Openness } from './demand.js';

/** The store's guard costs more than a read by key, and libyang makes short work of the values in a filter this small. */
export const UNGUARDED_CHARACTERS = 4096;

/** About what a node of a view takes, with its place in its parent and in a node set. */
const NODE_BYTES = 256;
/** A filter has its time anew for each so many entries of long lists, or no filter could get through one. */
const ENTRIES_A_DEADLINE = 10_000;

export class StoreFilter {
  private readonly selector: Selector;
  private readonly deadline: Deadline;
  private judged = 0;
  private isStopped = false;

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
    this.deadline = new Deadline(limits);
    const isLarge = filter?.type === 'subtree' && filter.xml.length > UNGUARDED_CHARACTERS;
    this.selector = this.guardedIf(isLarge, () => compileFilter(schema, limits, filter, values));
  }

  /** `instead` is for a read by path, which has no filter. */
  demand(sources: readonly DemandSource[], instead?: Demanding, isOpen?: Openness): Demand | Promise<Demand> {
    return this.inTurns(demandOf(instead ?? this.selector, sources, this.deadline, isOpen));
  }

  /** `share` is charged for the nodes that the filter visits, since the view keeps them. */
  select(root: DataNode, share: BudgetShare, awaited?: readonly AwaitedList[]): Promise<void> | void {
    const { view } = root;
    this.deadline.spent = 0;
    return this.inTurns(this.selector.select(root, this.deadline, awaited), () => {
      share.add(view.kept * NODE_BYTES);
      view.kept = 0;
    });
  }

  /** Marks what it selects in some entries of a list that `select` was told of. */
  judge(awaited: AwaitedList, entries: readonly DataNode[]): Promise<void> | void {
    if ((this.judged += entries.length) > ENTRIES_A_DEADLINE) this.judged = this.deadline.spent = 0;
    return this.inTurns(applyRules(awaited, entries));
  }

  /** Throws if it has been stopped. */
  readonly unlessStopped = <Result>(slice: () => Result): Result => {
    if (this.isStopped) throw new RpcError({ tag: 'operation-failed', message: 'the read was abandoned' });
    return slice();
  };

  stop(): void {
    this.isStopped = true;
  }

  private inTurns<Outcome>(steps: Steps<Outcome>, afterSlice?: () => void): Outcome | Promise<Outcome> {
    const around = <Result>(slice: () => Result): Result => {
      const result = this.deadline.during(() => this.guardedIf(this.selector.hasPattern, slice));
      afterSlice?.();
      return result;
    };
    return this.store.turns.run(steps, { around: (slice) => this.unlessStopped(() => around(slice)) });
  }

  private guardedIf<Result>(needed: boolean | undefined, task: () => Result): Result {
    return needed ? this.store.guard('xpath-seconds', task, this.deadline.spent) : task();
  }
}

function* applyRules({ parent, rules }: AwaitedList, entries: readonly DataNode[]): Steps {
  const { length } = parent.marked!;
  for (const entry of entries) for (const rule of rules) yield* rule(entry);
  // The parent would otherwise keep every entry that has passed.
  parent.marked!.length = length;
}
