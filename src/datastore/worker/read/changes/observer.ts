/** One on-change selection, on the datastore thread: it keeps the last sample, and what has changed since the last update. */
import type { Steps } from '../../../../common/steps.js';
import {
  perNode,
  View,
  type Branch,
  type DataNode,
  type Rights,
  type SchemaNode,
  type WithDefaults,
} from '../../../../yang/index.js';
import type { PatchEdit, WatchRequest } from '../../../read/request.js';
import type { Refresh, Slice } from '../../protocol.js';
import type { StoreView } from '../../store-view.js';
import { BudgetShare, type ReadBudget } from '../budget.js';
import type { DemandSource, Question } from '../demand.js';
import { Intake } from '../intake.js';
import { ReplyPrinter } from '../reply.js';
import { defaultsOf, treeNameOf } from '../source.js';
import { holderOf } from '../state.js';
import { StoreFilter } from '../store-filter.js';
import { JsonWriter, XmlWriter, type Writer } from '../writers.js';
import { Comparison, type Shown } from './compare.js';
import { KeptState } from './kept-state.js';
import { Patch } from './patch.js';

/** RFC 8641 §3.10: counters change without a word, so an on-change subscription never has them. */
class ViewWithoutCounters extends View {
  constructor(
    tree: Branch,
    defaults: WithDefaults,
    rights: Rights | undefined,
    private readonly isCounter: (node: SchemaNode) => boolean,
  ) {
    super(tree, defaults, rights);
  }

  override instances(parent: DataNode, child: SchemaNode): readonly DataNode[] {
    return child.type && !child.config && this.isCounter(child) ? [] : super.instances(parent, child);
  }
}

export class Observer {
  private readonly state = new Map<number, KeptState>();
  private last: { readonly root: Shown; readonly rights: Rights | undefined } | undefined;
  private patch = new Patch();
  /** Of the state for the next sample. */
  intake: Intake | undefined;
  private readonly filter: StoreFilter;
  /** For what the last sample took beyond the providers' whole answers. */
  private readonly sampling: BudgetShare;
  private readonly isCounter = perNode(
    ({ id, isKey }) =>
      !isKey && this.store.libyang.values.describeType(id).some(({ typedef }) => /counter(32|64)$/.test(typedef ?? '')),
  );

  constructor(
    private readonly store: StoreView,
    private readonly request: WatchRequest,
    private readonly currentRights: () => Rights | undefined,
    private readonly budget: ReadBudget,
  ) {
    this.sampling = new BudgetShare(budget);
    this.filter = new StoreFilter(store, request.filter);
  }

  /** Gives what it asks of the providers. Call it again when there are more of them. */
  async begin(sources: readonly DemandSource[]): Promise<readonly Question[]> {
    const { questions } = await this.filter.demand(this.request.source === 'operational' ? sources : []);
    for (const { index, node } of new Set(questions.map(({ source }) => source))) {
      const kept = this.state.get(index);
      // They are merged in this order.
      this.state.delete(index);
      this.state.set(
        index,
        kept ?? new KeptState(this.store.schema.root, holderOf(node), new BudgetShare(this.budget)),
      );
    }
    return questions;
  }

  refresh(refreshes: readonly Refresh[]): void {
    for (const { provider, keys } of refreshes) this.state.get(provider)?.drop(keys);
    const subjects = refreshes.map(({ provider, keys }) => JSON.stringify([provider, keys]));
    this.intake = new Intake(
      subjects,
      (question, instances) => {
        const { provider, keys } = refreshes[question]!;
        this.state.get(provider)?.add(keys, instances);
      },
      (question, bytes) => {
        const { provider, keys } = refreshes[question]!;
        (keys.length === 0 ? this.state.get(provider)?.share : this.sampling)?.add(bytes);
      },
    );
  }

  /** Looks at the datastore again. Says whether there are changes to report. */
  async sample(lastSlice: Slice): Promise<boolean> {
    this.intake?.finish(lastSlice);
    this.intake = undefined;
    const { store, request, last } = this;
    const rights = this.currentRights();
    const tree = await this.inTurns(this.withState(await store.tree(treeNameOf(request))));
    const { root: node } = new ViewWithoutCounters(tree, defaultsOf(request), rights, this.isCounter);
    this.sampling.release();
    await this.filter.select(node, this.sampling);
    const root = { node, whole: node.selected };
    if (last) {
      const comparison = new Comparison(rights === last.rights, (operation, changed) => {
        if (!request.excluded.includes(operation)) this.patch.record(operation, changed);
      });
      await this.inTurns(comparison.children(last.root, root));
    }
    this.last = { root, rights };
    return !this.patch.isEmpty;
  }

  async takeEdits(): Promise<PatchEdit[]> {
    const edits = await this.inTurns(this.patch.edits(this.last!.root, () => this.newWriter()));
    this.patch = new Patch();
    return edits;
  }

  /** The last sample, or as much as shows that it is longer than `most`. It stands in for the edits so far. */
  async takeContents(most: number): Promise<string> {
    this.patch = new Patch();
    return this.inTurns(new ReplyPrinter(this.last!.root.node, this.newWriter()).text(most));
  }

  close(): void {
    this.filter.stop();
    this.sampling.release();
    for (const { share } of this.state.values()) share.release();
  }

  private *withState(tree: Branch): Steps<Branch> {
    for (const state of this.state.values()) tree = yield* state.addTo(tree);
    return tree;
  }

  private inTurns<Result>(steps: Steps<Result>): Result | Promise<Result> {
    return this.store.turns.run(steps, { around: this.filter.unlessStopped });
  }

  private newWriter(): Writer {
    const { schema } = this.store;
    return this.request.format === 'json' ? new JsonWriter(schema) : new XmlWriter(schema);
  }
}
