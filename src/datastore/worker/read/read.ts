/** One read, from its snapshot to its last piece. */
import {
  RpcError,
  View,
  type AwaitedList,
  type Branch,
  type DataNode,
  type Keys,
  type Rights,
  type SchemaNode,
} from '../../../yang/index.js';
import type { Instance, StateQuery } from '../../binding.js';
import type { ReadRequest } from '../../read/request.js';
import type { LongList, Piece, StateRows, Slice, Waiting } from '../protocol.js';
import type { StoreView } from '../store-view.js';
import { Annotations } from './annotations.js';
import type { BudgetShare } from './budget.js';
import { numbered, sharedQuery, type DemandSource, type Question } from './demand.js';
import { Intake } from './intake.js';
import { nodeAt, PathSelection } from './path.js';
import { ReplyPrinter } from './reply.js';
import { defaultsOf, hasState } from './source.js';
import { entryOf, Grafter } from './state.js';
import { StoreFilter } from './store-filter.js';
import { JsonWriter, XmlWriter } from './writers.js';

/** A long list under one parent. */
interface Place {
  readonly source: DemandSource;
  readonly above: Keys;
  readonly query: StateQuery;
}

export class Read {
  /** Of the state that it waits for. */
  intake: Intake | undefined;
  private readonly annotations: Annotations;
  private readonly path: PathSelection | undefined;
  private readonly filter: StoreFilter;
  private readonly grafter: Grafter;
  private questions: readonly Question[] = [];
  private readonly places = new Map<AwaitedList, Place>();
  /** What counters have answered. */
  private readonly counted: [Question, Instance<{ count: number }>][] = [];
  private printer: ReplyPrinter | undefined;
  /** The list whose entries the main thread has been asked for. */
  private flowing: AwaitedList | undefined;

  /** Throws an RpcError if the request is at fault. */
  constructor(
    private readonly store: StoreView,
    private readonly request: ReadRequest,
    private tree: Branch,
    private readonly rights: Rights | undefined,
    private readonly share: BudgetShare,
  ) {
    const { source, filter, path } = request;
    this.annotations = new Annotations(store.schema, request, this.tree);
    if (path && filter)
      throw new RpcError({ tag: 'invalid-value', message: 'A read takes a path or a filter, not both' });
    this.path = path && new PathSelection(store, path);
    this.filter = new StoreFilter(store, filter);
    this.grafter = new Grafter(source === 'operational');
  }

  async begin(sources: readonly DemandSource[]): Promise<Waiting | Piece> {
    const { request, rights } = this;
    if (!hasState(request)) return this.select([]);
    // A filter may test state even where only configuration is to be returned.
    const wanted = ({ node }: DemandSource): boolean =>
      (node.config || request.configFilter !== true || request.filter !== undefined) &&
      !rights?.deniesAll('read', node) &&
      (request.downTo === undefined || `${request.downTo}/`.startsWith(`${node.path}/`));
    const isOpen = (node: SchemaNode): boolean => rights?.permitsAll('read', node) ?? true;
    const { questions, streamable } = await this.filter.demand(sources.filter(wanted), this.path, isOpen);
    if (questions.length === 0) return this.select([]);
    this.questions = questions;
    this.intake = new Intake(
      questions.map(({ source, totals }, at) => (totals ? `count ${at}` : String(source.index))),
      (question, instances) => this.take(questions[question]!, instances),
      (_, bytes) => this.share.add(bytes),
      (question) => streamable.includes(questions[question]!.source.index),
    );
    return { questions: numbered(questions), streamable };
  }

  finish(last: Slice, long: readonly LongList[]): Promise<Piece> {
    const isLong = (question: number): boolean =>
      !this.questions[question]!.totals &&
      long.some(({ provider }) => provider === this.questions[question]!.source.index);
    this.intake!.finish(last, isLong);
    this.intake = undefined;
    return this.select(long.flatMap((list) => this.placesOf(list)));
  }

  async more(rows: StateRows | undefined): Promise<Piece> {
    if (rows) {
      const awaited = this.flowing!;
      const instances = JSON.parse(rows.instances) as Instance[];
      const entries = this.entriesOf(awaited, instances);
      if (awaited.rules.length > 0) await this.filter.judge(awaited, entries);
      this.printer!.supply(entries, rows.isLast);
    }
    return this.piece();
  }

  close(): void {
    this.filter.stop();
    this.share.release();
  }

  private take(question: Question, instances: readonly Instance[]): void {
    const { source, totals } = question;
    if (!totals) this.tree = this.grafter.graft(this.tree, source.node, instances);
    else
      for (const total of instances as Instance<{ count: number }>[]) {
        if (total.value.count === 0) continue;
        this.tree = this.grafter.makeRoom(this.tree, source.node, total.keys);
        this.counted.push([question, total]);
      }
  }

  private placesOf({ provider, parents }: LongList): Place[] {
    const asked = this.questions.filter(({ source, totals }) => source.index === provider && !totals);
    const { keys, ...others } = sharedQuery(asked.map(({ query }) => query));
    return parents
      .filter((above) => above.every((text, at) => (keys[at] ?? text) === text))
      .map((above) => ({
        source: asked[0]!.source,
        above,
        query: { keys: keys.map((text, at) => above[at] ?? text), ...others },
      }));
  }

  private async select(places: readonly Place[]): Promise<Piece> {
    const { store, request, annotations } = this;
    for (const { source, above } of places) this.tree = this.grafter.makeRoom(this.tree, source.node, above);
    const { root } = new View(this.tree, defaultsOf(request), this.rights);
    for (const place of places) this.expect(root, place);
    for (const [{ source, totals }, { keys, value }] of this.counted) {
      const parent = nodeAt(root, source.node.parent!, keys);
      parent?.holdCounted();
      if (parent) totals!.set(parent, value.count);
    }
    const part = this.path?.select(root);
    if (!this.path) await this.filter.select(root, this.share, [...this.places.keys()]);
    const writer = new (request.format === 'json' ? JsonWriter : XmlWriter)(
      store.schema,
      annotations,
      request.indented,
    );
    this.printer = new ReplyPrinter(part?.parent ?? root, writer, annotations, request.maxDepth, part);
    return this.piece();
  }

  /** Nothing comes under a parent that the user may not read. */
  private expect(root: DataNode, place: Place): void {
    const list = place.source.node;
    const parent = nodeAt(root, list.parent!, place.above);
    if (!parent) return;
    const awaited = { parent, list, rules: [] };
    parent.expectEntries().push(awaited);
    this.places.set(awaited, place);
  }

  /** A provider may give more than it was asked for. */
  private entriesOf(awaited: AwaitedList, instances: readonly Instance[]): DataNode[] {
    const { parent, list } = awaited;
    const { above } = this.places.get(awaited)!;
    const entries = [];
    for (const instance of instances) {
      if (!above.every((text, at) => instance.keys[at] === text)) continue;
      const entry = parent.view.node(parent, list, entryOf(list, instance, above.length));
      if (entry) entries.push(entry);
    }
    return entries;
  }

  private piece(): Piece {
    const printer = this.printer!;
    const text = printer.next();
    const { done, starvedOf } = printer;
    if (!starvedOf) return done ? { text } : { text, next: 'text' };
    if (starvedOf === this.flowing) return { text, next: 'rows' };
    this.flowing = starvedOf;
    const { source, query } = this.places.get(starvedOf)!;
    return { text, next: [source.index, query] };
  }
}
