/**
 * The datastores of one agent: running, the candidate and startup. Methods refuse by rejecting with an RpcError; `open`
 * and `start` reject with an InputError.
 */
import { systemClock, type Clock } from '../common/clock.js';
import { InputError } from '../common/errors.js';
import { silentLogger, type Logger } from '../common/log.js';
import { Signal } from '../common/signal.js';
import {
  fromJson,
  RpcError,
  throwAll,
  type ErrorDetail,
  type JsonObject,
  type Keys,
  type Schema,
  type SchemaPath,
} from '../yang/index.js';
import type { Author } from './access/errors.js';
import type { Binding, Reporter } from './binding.js';
import { Bindings } from './commit/bindings.js';
import { Confirmation } from './commit/confirmation.js';
import { inUse, lockDenied, Locks } from './commit/locks.js';
import { Pipeline } from './commit/pipeline.js';
import { claimDirectory } from './directory/claim.js';
import { EventRecord } from './events/record.js';
import { eventSelection, type EventSelection, type SelectionRequest } from './events/selection.js';
import type { StoreOptions } from './options.js';
import { Reader } from './read/index.js';
import type { Library } from './read/library.js';
import type { ReadReply, ReadRequest, WatchRequest } from './read/request.js';
import type { DataWatch } from './read/watch.js';
import { DatastoreThread } from './thread.js';
import {
  SYSTEM,
  type CommitEvent,
  type CommitRequest,
  type ConfirmEvent,
  type DatastoreName,
  type EditRequest,
  type FirstConfiguration,
  type Located,
  type Lock,
  type OperationCall,
  type OperationRequest,
  type Payload,
  type PendingCommit,
  type Requester,
  type XmlPayload,
} from './types.js';
import type { ReadCalls, Remote, StoreCalls } from './worker/protocol.js';

export interface DatastoreOptions extends StoreOptions {
  /** Datastores on one thread share the compiled schema. Without one, the datastore has a thread of its own. */
  readonly thread?: DatastoreThread;
  readonly log?: Logger;
  readonly clock?: Clock;
}

export class Datastore implements Reporter {
  readonly library: Library;
  /** Running or startup changed. */
  readonly committed: Signal<CommitEvent>;
  readonly confirmEvents: Signal<ConfirmEvent>;
  readonly notifications = new Signal<EventRecord>();
  readonly stateChanges = new Signal<{ readonly path: SchemaPath; readonly keys: Keys }>();
  /** The engine no longer runs what a new thread would read from the disk. The agent has to stop. */
  readonly failed: Signal<Error>;

  private readonly reader: Reader;
  private readonly store: Remote<StoreCalls>;
  private readonly bindings: Bindings;
  private readonly pipeline: Pipeline;
  private readonly locks: Locks;
  private readonly confirmation: Confirmation;
  private readonly log: Logger;
  private readonly clock: Clock;
  private readonly stopWatching: () => void;
  private closing: Promise<void> | undefined;

  /** Claims the data directory, compiles the modules and reads what is stored. Call `start` next. */
  static async open({ thread: shared, log, clock, ...options }: DatastoreOptions): Promise<Datastore> {
    const thread = shared ?? new DatastoreThread();
    let unclaim: (() => void) | undefined;
    const release = async (): Promise<void> => {
      if (!shared) await thread.close();
      unclaim?.();
    };
    try {
      if (options.dataDir !== undefined && !options.readOnly) unclaim = await claimDirectory(options.dataDir);
      await thread.warnOfFiles(options, log);
      const { id, schema } = await thread.openStore(options);
      return new Datastore(schema, options, thread, id, release, { log, clock });
    } catch (error) {
      await release();
      throw error;
    }
  }

  private constructor(
    readonly schema: Schema,
    readonly options: StoreOptions,
    private readonly thread: DatastoreThread,
    private readonly id: number,
    private readonly release: () => Promise<void>,
    { log = silentLogger, clock = systemClock }: Pick<DatastoreOptions, 'log' | 'clock'>,
  ) {
    this.log = log;
    this.clock = clock;
    this.store = thread.remote<StoreCalls>(id, 'store');
    this.bindings = new Bindings(schema);
    this.pipeline = new Pipeline(this.store, this.bindings, log);
    this.locks = new Locks(clock);
    const { store, pipeline, locks } = this;
    this.confirmation = new Confirmation({
      ...{ store, pipeline, locks, clock, savesRunning: !options.startup },
      unattended: (task) => this.unattended(task),
    });
    this.committed = this.pipeline.committed;
    this.failed = this.pipeline.failed;
    this.confirmEvents = this.confirmation.events;
    const {
      committed,
      stateChanges,
      bindings: { providers },
    } = this;
    const service = thread.remote<ReadCalls>(id, 'read');
    this.reader = new Reader({ service, schema, options, clock, log, providers, committed, stateChanges });
    this.library = this.reader.library;
    this.stopWatching = thread.died.on((cause) => this.recover(cause));
  }

  /** Gives the bindings the stored configuration, or else `first`, which is then stored. Says which it was. */
  start(bindings: readonly Binding[], first?: FirstConfiguration): Promise<'stored' | 'first' | 'empty'> {
    for (const binding of [...this.reader.bindings, ...bindings]) this.bindings.add(binding);
    return this.pipeline.inTurn(async () => {
      const { remembered, isNew } = await this.store.begin(this.bindings.watches);
      this.bindings.remember(remembered);
      const given = isNew ? first : undefined;
      try {
        await this.pipeline.start(await this.store.stageStart(given?.payload), { save: !isNew || !!given });
      } catch (error) {
        if (!(error instanceof RpcError)) throw error;
        const details = given ? await this.locate(given.payload, error.details) : error.details;
        throw startFailure(given?.name ?? `the configuration in ${this.options.dataDir ?? 'memory'}`, details);
      }
      return given ? 'first' : isNew ? 'empty' : 'stored';
    });
  }

  /** `signal` abandons the read while it waits for state. After that, leave the loop over the reply. */
  read(by: Pick<Requester, 'user'>, request: ReadRequest, signal?: AbortSignal): Promise<ReadReply> {
    return this.reader.read(by, request, signal);
  }

  /** Follows what a filter selects, for an on-change subscription. */
  watch(user: string, request: WatchRequest): Promise<DataWatch> {
    return this.reader.watch(user, request);
  }

  /** The text of a module or submodule in the library. */
  moduleText(name: string, revision?: string): Promise<string | undefined> {
    return this.reader.moduleText(name, revision);
  }

  /** Throws access-denied. It is for the operations that no binding runs: `parseOperation` checks the others. */
  checkRpc(user: string | undefined, module: string, name: string): void {
    this.reader.access.checkRpc(user, module, name);
  }

  /** What one subscriber gets of each event. Throws an RpcError if the filter is at fault. */
  selectEvents(request: SelectionRequest): EventSelection {
    const { schema, options, reader, bindings } = this;
    return eventSelection(
      { schema, limits: options.limits, access: reader.access, mentions: bindings.mentions },
      request,
    );
  }

  /** RFC 6241 §7.2. */
  edit(by: Requester, request: EditRequest): Promise<void> {
    return this.change(by, 'own', async () => {
      const { target, testOption } = request;
      if (target === 'startup') throw invalid('Startup cannot be edited; copy a configuration to it');
      if (testOption !== 'test-only') this.locks.checkWritable(by, target);
      if (target === 'candidate' && testOption !== 'test-only')
        return throwAll(await this.store.editCandidate(by, request));
      const staged = await this.store.stageEdit(by, request);
      if (testOption === 'test-only') this.pipeline.test(staged);
      else await this.confirmation.change(by, staged);
      throwAll(staged.skipped);
    });
  }

  /** RFC 6241 §7.3. */
  copy(by: Requester, source: DatastoreName | Payload, target: DatastoreName): Promise<void> {
    return this.change(by, authorOf(source), async () => {
      if (source === target) throw invalid('The source and the target of a copy must differ');
      this.locks.checkWritable(by, target);
      if (target === 'candidate') return this.store.copyToCandidate(by, source);
      if (target === 'startup' && this.pendingCommit) throw inUse(this.confirmation.obstacleFor(by));
      const staged = await this.store.stageCopy(by, source, target);
      if (target === 'running') return this.confirmation.change(by, staged);
      // What the engine would refuse must not be left for the next start to find.
      this.pipeline.test(staged);
      this.pipeline.announce({ by, datastore: target, edits: await this.store.adoptAsStartup() });
    });
  }

  /** RFC 6241 §7.4. */
  delete(by: Requester, target: DatastoreName): Promise<void> {
    if (target !== 'startup') return Promise.reject(invalid(`Only startup can be deleted, not ${target}`));
    return this.copy(by, { xml: '' }, target);
  }

  /** RFC 6241 §8.6. The bindings are asked too. */
  validate(by: Requester, source: DatastoreName | Payload): Promise<void> {
    return this.change(by, authorOf(source), async () =>
      this.pipeline.test(await this.store.stageCopy(SYSTEM, source, 'running')),
    );
  }

  /** RFC 6241 §8.3.4.1 and §8.4. */
  commit(by: Requester, request: CommitRequest = {}): Promise<void> {
    return this.change(by, 'anyone', () => this.confirmation.commit(by, request));
  }

  cancelCommit(by: Requester, persistId?: string): Promise<void> {
    return this.pipeline.inTurn(() => this.confirmation.cancel(by, persistId));
  }

  discardChanges(by: Requester): Promise<void> {
    return this.pipeline.inTurn(() => {
      this.locks.checkWritable(by, 'candidate');
      return this.store.discard();
    });
  }

  /** RFC 6241 §7.5. */
  lock(by: Requester, target: DatastoreName): Promise<void> {
    return this.pipeline.inTurn(async () => {
      this.locks.checkFree(target);
      const owner = this.pendingCommit?.by.sessionId ?? by.sessionId;
      if (target === 'running' && owner !== by.sessionId) throw lockDenied(this.confirmation.obstacleFor(by), owner);
      if (await this.store.hasUncommittedChanges(target))
        throw lockDenied('The candidate has changes; commit or discard them first', 0);
      this.locks.take(by, target);
    });
  }

  /** RFC 6241 §8.3.5.2: the candidate's changes go with its lock. */
  unlock(by: Requester, target: DatastoreName): Promise<void> {
    return this.pipeline.inTurn(async () => {
      this.locks.release(by, target);
      if (target === 'candidate') await this.store.discard();
    });
  }

  lockOn(target: DatastoreName): Lock | undefined {
    return this.locks.of(target);
  }

  get pendingCommit(): PendingCommit | undefined {
    return this.confirmation.pending;
  }

  /** Refuses if the end of that session would undo what the requester may not make. End it at once afterwards. */
  checkKill(by: Requester, sessionId: number): Promise<void> {
    if (this.reader.access.rightsOf(by.user) === undefined) return Promise.resolve();
    return this.pipeline.inTurn(() => this.confirmation.checkKill(by, sessionId));
  }

  /** Releases the session's locks, and rolls back its confirmed commit unless that persists. It never rejects. */
  endSession(sessionId: number): Promise<void> {
    return this.unattended(async () => {
      if (this.locks.releaseAll(sessionId).includes('candidate')) await this.store.discard();
      await this.confirmation.endSession(sessionId);
    });
  }

  /** Checks access to an RPC or action, and its input. XML is the RPC's element, or the inside of `<action>`. */
  parseOperation(by: Requester, payload: XmlPayload | OperationRequest): Promise<OperationCall> {
    return this.store.parseOperation(by, payload);
  }

  /** Has a binding run what `parseOperation` gave. Returns the output as RFC 7951 data, which `outputXml` encodes. */
  async invoke({ path: { node, keys }, input }: OperationCall, signal: AbortSignal): Promise<JsonObject | undefined> {
    const operation = this.bindings.operations.get(node);
    if (!operation)
      throw new RpcError({ type: 'protocol', tag: 'operation-not-supported', message: `Nothing implements ${node}` });
    const output = await operation.invoke(input, keys, signal);
    return output && this.store.checkOutput(node, output);
  }

  /** Makes a whole configuration the running one if it is sound. Otherwise returns every fault, with its line. */
  load(payload: Payload): Promise<readonly ErrorDetail[]> {
    return this.pipeline.inTurn(async () => {
      try {
        await this.confirmation.change(SYSTEM, await this.store.stageLoad(payload));
        return [];
      } catch (error) {
        if (!(error instanceof RpcError)) throw error;
        return this.locate(payload, error.details);
      }
    });
  }

  /** Gives each item that has a `path` the `line` of that node in the payload, or of its nearest ancestor there. */
  async locate<Item extends Located>(payload: Payload, items: readonly Item[]): Promise<Item[]> {
    const lines = await this.store.linesOf(
      payload,
      items.map(({ path, line }) => (line === undefined ? path : undefined)),
    );
    return items.map((item, index) => ({ ...item, line: item.line ?? lines[index] }));
  }

  /** Timers and packets call this, so a fault in one notification must not end the process. */
  notify(path: SchemaPath, value: object, keys: Keys = []): void {
    try {
      const tree = { content: fromJson(this.schema.node(path), value), keys };
      this.pipeline.events.send(() =>
        this.notifications.emit(new EventRecord(this.schema, this.clock.wallTime(), tree)),
      );
    } catch (error) {
      this.log.error({ err: error, path }, 'a notification was not sent');
      process.emitWarning(error as Error);
    }
  }

  stateChanged(path: SchemaPath, keys: Keys = []): void {
    this.stateChanges.emit({ path, keys });
  }

  /** Waits for the commits under way. */
  close(): Promise<void> {
    return (this.closing ??= this.pipeline.inTurn(async () => {
      this.stopWatching();
      this.confirmation.close();
      this.reader.close();
      await this.thread.closeStore(this.id).finally(this.release);
    }));
  }

  private change(by: Requester, author: Author, task: () => Promise<void>): Promise<void> {
    return this.reader.access.concealing(by.user, author, this.pipeline.inTurn(task));
  }

  /** For work that no client waits for. */
  private async unattended(task: () => Promise<void> | undefined): Promise<void> {
    if (this.closing || this.pipeline.failure) return;
    await this.pipeline
      .inTurn(task)
      .catch((error: unknown) => this.log.error({ err: error }, 'the datastore failed to clean up'));
  }

  /** A new thread reads the disk again. That is enough if the disk holds what the engine runs. */
  private recover(cause: string): void {
    const { dataDir, startup } = this.options;
    const isStored = dataDir !== undefined && !startup && !this.pendingCommit && !this.pipeline.flushing;
    this.log.error({ cause }, 'the datastore thread stopped');
    void this.pipeline
      .inTurn(async () => {
        if (!isStored) throw new Error(`the datastore thread stopped: ${cause}`);
        await this.thread.openStore(this.options, this.id);
        await this.store.resume(this.bindings.watches);
      })
      .catch((error: Error) => this.failed.emit(error));
  }
}

const authorOf = (source: DatastoreName | Payload): Author => (typeof source === 'string' ? 'anyone' : 'own');

function invalid(message: string): RpcError {
  return new RpcError({ type: 'protocol', tag: 'invalid-value', message });
}

function startFailure(source: string, [first, ...more]: readonly ErrorDetail[]): InputError {
  const { line, path, message } = first!;
  const others = more.length > 0 ? ` (and ${more.length} more)` : '';
  return new InputError(`${source}${line ? `:${line}` : ''}: ${path ? `${path}: ` : ''}${message}${others}`);
}
