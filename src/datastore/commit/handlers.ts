/**
 * The handlers' part in a commit, between libyang's and the engine's. They may refuse a request, and map their data to
 * other nodes. A rollback, and the data that is there when a handler comes, are facts: the handlers hear of those
 * afterwards, and what they then map differently is a commit of its own. Call the methods in the pipeline's turn.
 */
import { messageOf } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import { each, inSlices, type Steps } from '../../common/steps.js';
import { pathText, printPath, RpcError, type SchemaPath } from '../../yang/index.js';
import { readPiece } from '../change-pieces.js';
import type { ChangeHandler, ChangeOccasion, HandledChange } from '../handler.js';
import { SYSTEM, type Requester } from '../types.js';
import type { Staged, WatchChanges } from '../worker/protocol.js';
import type { Bindings } from './bindings.js';
import { MappedNodes, type MappingSource } from './mapped-nodes.js';
import { Mapper, type MapperContext, type SourcesOfCommit } from './mapper.js';

/** In `catchUp` each refusal costs another validation. */
const MOST_TRIES = 16;

interface HandlersContext extends MapperContext {
  readonly bindings: Bindings;
  readonly log: Logger;
}

interface Registered {
  readonly node: SchemaPath;
  readonly handler: ChangeHandler;
  /** That of its watch. */
  readonly place: number;
}

/** The rest of the pipeline. */
type Finish = (staged: Staged) => Promise<void>;

interface Hearing extends ChangeOccasion {
  end(isCommitted: boolean): void;
}

export class Handlers {
  /** A commit waits for a handler. */
  isAsking = false;
  private readonly registered = new Map<SchemaPath, Registered>();
  private readonly mapped: MappedNodes;
  /** By path: the instances that running has, perhaps without their nodes. */
  private readonly behind = new Map<string, MappingSource>();
  /** By path: those of running at which their handler has failed. */
  private readonly unknown = new Map<string, MappingSource>();
  private readonly mapper: Mapper;

  constructor(private readonly context: HandlersContext) {
    this.mapped = new MappedNodes(context.schema);
    this.mapper = new Mapper(context, this.mapped);
  }

  /** Whether a change has data of a handler in it, or a mapped node. */
  concern(staged: Staged): boolean {
    if (this.registered.size === 0) return false;
    return this.changing(staged.changes).length > 0 || this.touchedBy(staged, []).length > 0;
  }

  /** Asks the handlers about a request, finishes it with what they map, and tells them how it ended. */
  judge(by: Requester, staged: Staged, trial: boolean, finish: Finish): Promise<void> {
    return this.concern(staged) ? this.judging(by, staged, trial, finish) : finish(staged);
  }

  /**
   * Whether a change is of no instance that has unconfirmed changes. If it outlasted their rollback, the instance would be
   * one that no handler has agreed to, beside the nodes of two others.
   */
  async isSeparable({ changes }: Staged): Promise<boolean> {
    for (const { node, place } of this.changing(changes)) {
      const unconfirmed = await this.context.store.unconfirmedOf([place]);
      const paths = new Set(
        (await inSlices(this.changesIn(node, piecesAt(unconfirmed, place)))).map(({ path }) => path),
      );
      const own = await inSlices(this.changesIn(node, piecesAt(changes, place)));
      if (own.some(({ path }) => paths.has(path))) return false;
    }
    return true;
  }

  /** What an earlier handler of the path has mapped stays, as ordinary configuration. Call `catchUp` next. */
  async add(handlers: ReadonlyMap<SchemaPath, ChangeHandler | null>): Promise<void> {
    const { bindings, store } = this.context;
    const added = [...handlers].flatMap(([node, handler]): Registered[] =>
      handler ? [{ node, handler, place: bindings.watch({ path: node, withBefore: true }) }] : [],
    );
    await store.watch(bindings.watches);
    const existing = await store.contentsOf(added.map(({ place }) => place));
    for (const node of handlers.keys()) {
      this.registered.delete(node);
      this.mapped.deleteAllOf(node);
    }
    this.forget([...this.behind.values(), ...this.unknown.values()].filter(({ node }) => handlers.has(node)));
    for (const entry of added) this.registered.set(entry.node, entry);
    await this.stageRunning();
    this.putOff(await this.tell(added, existing, this.hearing(SYSTEM, 'existing', false)));
  }

  /** It has itself put back what was there before a node was mapped. Call `catchUp` next. */
  async rolledBack(by: Requester, staged: Staged): Promise<void> {
    if (!this.concern(staged)) return;
    const told = await this.tell(this.changing(staged.changes), staged.changes, this.hearing(by, 'rollback', false));
    this.putOff([...told, ...this.touchedBy(staged, told)]);
  }

  /** Gives running the mapped nodes that it lacks. Nobody could be refused, so those that do not fit are passed over. */
  async catchUp(finish: Finish): Promise<void> {
    let sources = [...this.behind.values()];
    this.behind.clear();
    for (let tries = 1; sources.length > 0; tries++) {
      try {
        const asked = await this.mapper.check(sources);
        const plan = { user: undefined, asked, kept: [], earlier: [], areFacts: true };
        const staged = await this.map(await this.stageRunning(), plan);
        if (staged.edits.length > 0) await finish(staged);
        this.logReplaced(staged);
        return this.record(asked);
      } catch (error) {
        const details = error instanceof RpcError && tries < MOST_TRIES ? error.details : [];
        const faults = new Map(details.map(({ path, message }) => [path, message]));
        const blamed = sources.filter(({ path }) => faults.has(path));
        for (const { path } of blamed) this.warn(path, faults.get(path)!);
        if (blamed.length === 0)
          return this.warn([...new Set(sources.map(({ node }) => node))].join(', '), messageOf(error));
        sources = sources.filter(({ path }) => !faults.has(path));
      }
    }
  }

  private async judging(by: Requester, own: Staged, trial: boolean, finish: Finish): Promise<void> {
    const hearing = this.hearing(by, 'request', trial);
    let isCommitted = false;
    try {
      const recalled = await this.recall(own.changes);
      const asked = await this.mapper.check(await this.ask(this.changing(own.changes), own.changes, hearing));
      const held = await this.mapper.check(asked.flatMap(({ path }) => this.behind.get(path) ?? [])).catch(() => []);
      const earlier = [...recalled, ...held, ...asked.flatMap(({ path }) => this.mapped.from(path) ?? [])];
      await finish(await this.map(own, { user: by.user, asked, kept: this.touchedBy(own, asked), earlier }));
      isCommitted = !trial;
      if (isCommitted) this.record(asked);
    } finally {
      hearing.end(isCommitted);
    }
  }

  /** Asks again what the instances at which a handler has failed stand for, so that a change leaves none of that behind. */
  private async recall(changed: WatchChanges): Promise<readonly MappingSource[]> {
    if (this.unknown.size === 0) return [];
    const hearing = this.hearing(SYSTEM, 'existing', true);
    const asTheyAre = (changes: HandledChange[]): HandledChange[] =>
      changes
        .filter(({ path }) => this.unknown.has(path))
        .map(({ path, keys, before }) => ({ path, keys, before: undefined, after: before, previous: undefined }));
    const sources = await this.ask(this.changing(changed), changed, hearing, asTheyAre);
    hearing.end(false);
    return this.mapper.check(sources).catch(() => sources.map(({ path }) => this.unknown.get(path)!));
  }

  /** A handler has agreed to its data as the request has it, so no mapping may change that. */
  private async map(own: Staged, plan: SourcesOfCommit): Promise<Staged> {
    const staged = await this.mapper.stage(own, plan);
    if (staged === own) return own;
    const deleted = staged.edits.filter(({ operation }) => operation === 'delete');
    const [other] = this.touchedBy({ ...staged, edits: deleted }, [...plan.asked, ...plan.kept]);
    if (other) {
      const message = `A mapped node would exclude one that ${other.handler.name} has mapped from ${other.node}`;
      throw new RpcError({ tag: 'operation-failed', message });
    }
    for (const { node, place, handler } of this.registered.values()) {
      if (piecesAt(own.changes, place).join() === piecesAt(staged.changes, place).join()) continue;
      const message = `A mapped node would replace data of ${handler.name} at ${node}; map the nodes beside that instead`;
      throw new RpcError({ tag: 'operation-failed', message });
    }
    return staged;
  }

  private async tell(
    entries: readonly Registered[],
    changed: WatchChanges,
    hearing: Hearing,
  ): Promise<MappingSource[]> {
    const sources = await this.ask(entries, changed, hearing);
    hearing.end(true);
    return sources;
  }

  private async ask(
    entries: readonly Registered[],
    changed: WatchChanges,
    hearing: Hearing,
    select = (changes: HandledChange[]): HandledChange[] => changes,
  ): Promise<MappingSource[]> {
    const sources: MappingSource[] = [];
    for (const { node, handler, place } of entries) {
      const changes = select(await inSlices(this.changesIn(node, piecesAt(changed, place))));
      this.isAsking = true;
      const answers = await handler.ask(changes, hearing).finally(() => (this.isAsking = false));
      for (const [at, { path, after }] of changes.entries())
        sources.push({ handler, node, path, nodes: answers[at] ?? [], isUnknown: after && !answers[at] });
    }
    return sources;
  }

  private *changesIn(path: SchemaPath, pieces: readonly string[]): Steps<HandledChange[]> {
    const node = this.context.schema.node(path);
    const changes: HandledChange[] = [];
    for (const piece of pieces) {
      yield* each(readPiece(piece), ({ keys, before, value: after, previous }) =>
        changes.push({ path: pathText(node, keys), keys, before, after, previous }),
      );
    }
    return changes;
  }

  private hearing({ user }: Requester, cause: ChangeOccasion['cause'], trial: boolean): Hearing {
    const listeners: ((isCommitted: boolean) => void)[] = [];
    return {
      ...{ cause, trial, user },
      read: (path) => this.context.store.readStaged(path),
      onEnd: (listener) => void listeners.push(listener),
      end(isCommitted) {
        // What was reserved last is given back first.
        for (const listener of isCommitted ? listeners : listeners.toReversed()) listener(isCommitted);
      },
    };
  }

  private record(sources: readonly MappingSource[]): void {
    this.forget(sources);
    for (const source of sources) this.mapped.add(source);
  }

  private putOff(sources: readonly MappingSource[]): void {
    this.forget(sources);
    for (const source of sources) {
      if (source.isUnknown) this.unknown.set(source.path, source);
      else if (source.nodes.length > 0) this.behind.set(source.path, source);
    }
  }

  private forget(sources: readonly MappingSource[]): void {
    for (const { path } of sources) {
      this.mapped.delete(path);
      this.behind.delete(path);
      this.unknown.delete(path);
    }
  }

  private changing(changes: WatchChanges): Registered[] {
    return [...this.registered.values()].filter(({ place }) => piecesAt(changes, place).length > 0);
  }

  /** The sources, other than those that were `asked`, of the mapped nodes that a change may have reached. */
  private touchedBy({ edits }: Staged, asked: readonly MappingSource[]): MappingSource[] {
    const paths = new Set(asked.map(({ path }) => path));
    return [...this.mapped.around(edits.map(({ path }) => path))].filter(({ path }) => !paths.has(path));
  }

  private stageRunning(): Promise<Staged> {
    return this.context.store.stageCopy(SYSTEM, 'running', 'running');
  }

  private logReplaced({ edits }: Staged): void {
    const { schema, log } = this.context;
    const paths = edits.filter(({ operation }) => operation !== 'create').map(({ path }) => printPath(schema, path));
    if (paths.length > 0) log.warn({ paths }, 'mapped nodes have replaced configuration');
  }

  private warn(path: string, cause: string): void {
    this.context.log.error({ path, cause }, 'configuration is in running, but is not mapped');
    process.emitWarning(`${path} is in running, but is not mapped: ${cause}`, 'PluginWarning');
  }
}

const piecesAt = (changes: WatchChanges, place: number): readonly string[] =>
  changes.find(([other]) => other === place)?.[1] ?? [];
