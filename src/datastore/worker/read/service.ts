/** The read side of one store, on the datastore thread. The main thread calls its methods through `DataReader`. */
import { RpcError } from '../../../yang/index.js';
import type { PatchEdit, ReadRequest, WatchRequest } from '../../read/request.js';
import type { DataAccess } from '../access/index.js';
import type {
  Denials,
  LongList,
  Piece,
  Questions,
  ReadCalls,
  Refresh,
  StateRows,
  Slice,
  SourceList,
  Waiting,
} from '../protocol.js';
import type { StoreView } from '../store-view.js';
import { BudgetShare, ReadBudget } from './budget.js';
import { Observer } from './changes/observer.js';
import { numbered, sourcesOf, type DemandSource } from './demand.js';
import { Read } from './read.js';
import { hasState, treeNameOf } from './source.js';

export class ReadService implements ReadCalls {
  private sources: readonly DemandSource[] | undefined;
  private readonly reads = new Map<number, Read>();
  /** The reads that still wait for their tree. */
  private readonly withoutTree = new Set<number>();
  private readonly observers = new Map<number, Observer>();
  private readonly budget: ReadBudget;

  constructor(
    private readonly store: StoreView,
    private readonly access: DataAccess,
  ) {
    this.budget = new ReadBudget(store.limits);
  }

  introduce(sources: SourceList): void {
    this.sources = sourcesOf(this.store.schema, sources);
  }

  async begin(id: number, user: string | undefined, request: ReadRequest): Promise<Piece | Waiting | undefined> {
    if (hasState(request) && !this.sources) return undefined;
    let tree = this.store.tree(treeNameOf(request));
    if (tree instanceof Promise) {
      this.withoutTree.add(id);
      let isWanted = false;
      tree = await tree.finally(() => (isWanted = this.withoutTree.delete(id)));
      if (!isWanted) lost();
    }
    const read = new Read(this.store, request, tree, this.access.rightsOf(user), new BudgetShare(this.budget));
    this.reads.set(id, read);
    const begun = await read.begin(this.sources ?? []);
    return 'questions' in begun ? begun : this.passOn(id, begun);
  }

  supply(id: number, slice: Slice): void {
    (this.reads.get(id) ?? this.observers.get(id) ?? lost()).intake!.supply(slice);
  }

  async finish(id: number, last: Slice, long: readonly LongList[]): Promise<Piece> {
    return this.passOn(id, await (this.reads.get(id) ?? lost()).finish(last, long));
  }

  async more(id: number, rows: StateRows | undefined): Promise<Piece> {
    return this.passOn(id, await (this.reads.get(id) ?? lost()).more(rows));
  }

  forget(id: number): void {
    (this.reads.get(id) ?? this.observers.get(id))?.close();
    this.withoutTree.delete(id);
    this.reads.delete(id);
    this.observers.delete(id);
  }

  /** Stops all that is under way. */
  close(): void {
    for (const id of [...this.reads.keys(), ...this.observers.keys()]) this.forget(id);
  }

  async observe(id: number, user: string, request: WatchRequest): Promise<Questions | undefined> {
    if (!this.sources) return undefined;
    const observer = new Observer(this.store, request, () => this.access.rightsOf(user), this.budget);
    this.observers.set(id, observer);
    try {
      return numbered(await observer.begin(this.sources));
    } catch (error) {
      this.forget(id);
      throw error;
    }
  }

  async observeAgain(id: number): Promise<Questions> {
    return numbered(await (this.observers.get(id) ?? lost()).begin(this.sources!));
  }

  refresh(id: number, refreshes: readonly Refresh[]): void {
    (this.observers.get(id) ?? lost()).refresh(refreshes);
  }

  sample(id: number, last: Slice): Promise<boolean> {
    return (this.observers.get(id) ?? lost()).sample(last);
  }

  takeEdits(id: number): Promise<PatchEdit[]> {
    return (this.observers.get(id) ?? lost()).takeEdits();
  }

  takeContents(id: number, most: number): Promise<string> {
    return (this.observers.get(id) ?? lost()).takeContents(most);
  }

  moduleText(name: string, revision: string | undefined): string | undefined {
    return this.store.libyang.modules.textOf(name, revision);
  }

  denials(): Denials {
    return this.access.denied;
  }

  private passOn(id: number, piece: Piece): Piece {
    if (!piece.next) this.forget(id);
    return piece;
  }
}

function lost(): never {
  throw new RpcError({ tag: 'operation-failed', message: 'the read was lost when the datastore thread restarted' });
}
