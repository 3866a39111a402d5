/** The read side of one store, on the datastore thread. The main thread calls its methods through `DataReader`. */
import { threadId } from 'node:worker_threads';

import { RpcError, View, type Branch } from '../../../yang/index.js';
import type { PatchEdit, ReadRequest, WatchRequest } from '../../read/request.js';
import type { DataAccess } from '../access/index.js';
import type { Denials, Piece, Questions, ReadCalls, Refresh, Slice, SourceList, Waiting } from '../protocol.js';
import type { StoreView } from '../store-view.js';
import { Annotations } from './annotations.js';
import { Observer } from './changes/observer.js';
import { questionsFor, type Question, type DemandSource } from './demand.js';
import { Intake } from './intake.js';
import { PathSelection } from './path.js';
import { ReplyPrinter } from './reply.js';
import { defaultsOf, treeNameOf } from './source.js';
import { Grafter } from './state.js';
import { StoreFilter } from './store-filter.js';
import { JsonWriter, XmlWriter } from './writers.js';

const IDS_PER_THREAD = 2 ** 32;

/** A read whose state is coming in. */
interface WaitingRead {
  readonly intake: Intake;
  finish(): Piece;
}

export class ReadService implements ReadCalls {
  private sources: readonly DemandSource[] | undefined;
  private readonly waiting = new Map<number, WaitingRead>();
  private readonly replies = new Map<number, ReplyPrinter>();
  private readonly observers = new Map<number, Observer>();
  /** The main thread may still hold ids of a thread that died. They must not name another user's read here. */
  private lastId = threadId * IDS_PER_THREAD;

  constructor(
    private readonly store: StoreView,
    private readonly access: DataAccess,
  ) {}

  introduce(sources: SourceList): void {
    this.sources = sources.map(({ path, members }, index) => ({ index, members, node: this.store.schema.node(path) }));
  }

  begin(user: string | undefined, request: ReadRequest): Piece | Waiting | undefined {
    const { schema } = this.store;
    const { source, filter, path, configFilter, format, indented, maxDepth } = request;
    const withState = source === 'operational' || source === 'running-and-state';
    if (withState && !this.sources) return undefined;
    const config = this.store.tree(treeNameOf(request));
    const rights = this.access.rightsOf(user);
    const annotations = new Annotations(schema, request, config);
    if (path && filter)
      throw new RpcError({ tag: 'invalid-value', message: 'A read takes a path or a filter, not both' });
    const selector = path ? new PathSelection(this.store, path) : new StoreFilter(this.store, filter);
    const finish = (tree: Branch): Piece => {
      const { root } = new View(tree, defaultsOf(request), rights);
      const part = selector.select(root);
      const writer =
        format === 'json'
          ? new JsonWriter(schema, annotations, indented)
          : new XmlWriter(schema, annotations, indented);
      return this.pieceOf(new ReplyPrinter(part?.parent ?? root, writer, annotations, maxDepth, part), ++this.lastId);
    };
    if (!withState) return finish(config);

    // A filter may test state even where only configuration is to be returned.
    const wanted = ({ node }: DemandSource): boolean =>
      (node.config || configFilter !== true || filter !== undefined) && !rights?.deniesAll('read', node);
    const questions = questionsFor(this.sources!.filter(wanted), selector.needs());
    if (questions.length === 0) return finish(config);
    const grafter = new Grafter(source === 'operational');
    let tree = config;
    const subjects = questions.map(({ source }) => String(source.index));
    const intake = new Intake(subjects, (question, instances) => {
      tree = grafter.graft(tree, questions[question]!.source.node, instances);
    });
    this.waiting.set(++this.lastId, { intake, finish: () => finish(tree) });
    return { id: this.lastId, questions: numbered(questions) };
  }

  supply(id: number, slice: Slice): void {
    (this.waiting.get(id) ?? this.observers.get(id) ?? lost()).intake!.supply(slice);
  }

  finish(id: number, last: Slice): Piece {
    const read = this.waiting.get(id) ?? lost();
    this.waiting.delete(id);
    read.intake.finish(last);
    return read.finish();
  }

  more(id: number): Piece {
    return this.pieceOf(this.replies.get(id) ?? lost(), id);
  }

  forget(id: number): void {
    this.waiting.delete(id);
    this.replies.delete(id);
    this.observers.delete(id);
  }

  observe(user: string, request: WatchRequest): Waiting | undefined {
    if (!this.sources) return undefined;
    const observer = new Observer(this.store, this.sources, request, () => this.access.rightsOf(user));
    this.observers.set(++this.lastId, observer);
    return { id: this.lastId, questions: numbered(observer.questions) };
  }

  refresh(id: number, refreshes: readonly Refresh[]): void {
    (this.observers.get(id) ?? lost()).refresh(refreshes);
  }

  sample(id: number, last: Slice): boolean {
    return (this.observers.get(id) ?? lost()).sample(last);
  }

  takeEdits(id: number): PatchEdit[] {
    return (this.observers.get(id) ?? lost()).takeEdits();
  }

  takeContents(id: number, most: number): string {
    return (this.observers.get(id) ?? lost()).takeContents(most);
  }

  moduleText(name: string, revision: string | undefined): string | undefined {
    return this.store.libyang.modules.textOf(name, revision);
  }

  denials(): Denials {
    return this.access.denied;
  }

  private pieceOf(reply: ReplyPrinter, id: number): Piece {
    this.replies.delete(id);
    const text = reply.next();
    if (reply.done) return { text };
    this.replies.set(id, reply);
    return { text, id };
  }
}

const numbered = (questions: readonly Question[]): Questions =>
  questions.map(({ source, query }) => [source.index, query]);

function lost(): never {
  throw new RpcError({ tag: 'operation-failed', message: 'the read was lost when the datastore thread restarted' });
}
