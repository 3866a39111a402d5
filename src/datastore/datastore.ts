/**
 * The datastores of one agent: running, the candidate and startup. What changes them is in commit/writable.ts.
 * Methods refuse by rejecting with an RpcError; `open` and `start` reject with an InputError.
 */
import { systemClock, type Clock } from '../common/clock.js';
import { InputError } from '../common/errors.js';
import { silentLogger, type Logger } from '../common/log.js';
import { Signal } from '../common/signal.js';
import { shortened } from '../common/text.js';
import { inSlices } from '../common/steps.js';
import {
  fromJson,
  RpcError,
  type ErrorDetail,
  type InstancePath,
  type JsonObject,
  type Keys,
  type PathPattern,
  type Schema,
  type SchemaPath,
} from '../yang/index.js';
import type { Binding, Reporter } from './binding.js';
import { Bindings } from './commit/bindings.js';
import { Handlers } from './commit/handlers.js';
import { Pipeline } from './commit/pipeline.js';
import { WritableDatastore } from './commit/writable.js';
import { claimDirectory } from './directory/claim.js';
import { EventRecord } from './events/record.js';
import { eventSelection, type EventSelection, type SelectionRequest } from './events/selection.js';
import type { StoreOptions } from './options.js';
import { DataReader } from './read/index.js';
import type { Library } from './read/library.js';
import type { ReadReply, ReadRequest, WatchRequest } from './read/request.js';
import type { DataWatch } from './read/watch.js';
import { Supply } from './supply.js';
import { DatastoreThread } from './thread.js';
import type {
  FirstConfiguration,
  OperationCall,
  OperationRequest,
  Requester,
  RequestSubject,
  XmlPayload,
} from './types.js';
import type { ReadCalls, StoreCalls } from './worker/protocol.js';

export interface DatastoreOptions extends StoreOptions {
  /** Datastores on one thread share the compiled schema. Without one, the datastore has a thread of its own. */
  readonly thread?: DatastoreThread;
  readonly log?: Logger;
  readonly clock?: Clock;
}

export class Datastore extends WritableDatastore implements Reporter {
  readonly library: Library;
  readonly supply: Supply;
  readonly notifications = new Signal<EventRecord>();
  /** The engine no longer runs what a new thread would read from the disk. The agent has to stop. */
  readonly failed: Signal<Error>;

  private readonly reader: DataReader;
  private readonly bindings: Bindings;
  private readonly stateChanges: Signal<InstancePath>;
  private readonly clock: Clock;
  private readonly stopWatching: () => void;

  /** Claims the data directory, compiles the modules and reads what is stored. Call `start` next. */
  static async open({ thread: shared, log, clock, ...given }: DatastoreOptions): Promise<Datastore> {
    const thread = shared ?? new DatastoreThread();
    let unclaim: (() => void) | undefined;
    const release = async (): Promise<void> => {
      if (!shared) await thread.close();
      unclaim?.();
    };
    try {
      if (given.dataDir !== undefined && !given.readOnly) unclaim = await claimDirectory(given.dataDir);
      const options = await thread.settleReading(given, log);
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
    const store = thread.remote<StoreCalls>(id, 'store');
    const bindings = new Bindings(schema);
    const pipeline = new Pipeline(store, bindings, log);
    const stateChanges = new Signal<InstancePath>();
    const reader = new DataReader({
      ...{ schema, options, log, stateChanges },
      service: thread.remote<ReadCalls>(id, 'read'),
      providers: bindings.providers,
      committed: pipeline.committed,
    });
    const { access } = reader;
    const handlers = new Handlers({ schema, store, pipeline, bindings, access, log });
    super({ store, pipeline, handlers, access, clock, log, savesRunning: !options.startup });
    this.bindings = bindings;
    this.reader = reader;
    this.stateChanges = stateChanges;
    this.clock = clock;
    this.library = reader.library;
    this.supply = new Supply(schema, store, reader, bindings.operations);
    this.failed = pipeline.failed;
    this.stopWatching = thread.died.on((cause) => this.recover(cause));
  }

  /** Gives the bindings the stored configuration, or else `first`, which is then stored. Says which it was. */
  start(bindings: readonly Binding[], first?: FirstConfiguration): Promise<'stored' | 'first' | 'empty'> {
    for (const binding of [...this.reader.bindings, ...bindings]) this.bindings.add(binding);
    return this.pipeline.inTurn(async () => {
      const { remembered, isNew } = await this.store.begin(this.bindings.watches);
      await inSlices(this.bindings.remember(remembered));
      const given = isNew ? first : undefined;
      try {
        await this.pipeline.start(await this.store.stageStart(given?.payload), { save: !isNew || !!given });
      } catch (error) {
        if (!(error instanceof RpcError)) throw error;
        const details = given ? await this.locate(given.payload, error.details) : error.details;
        throw startFailure(
          given?.name ?? `the configuration in ${this.options.dataDir ?? 'memory'}`,
          details,
          given ? '' : this.adviceOnStored(),
        );
      }
      await this.started();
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

  /** With its keys as the data would hold them. Rejects with an InputError for a value that a key cannot have. */
  canonical(pattern: PathPattern): Promise<PathPattern> {
    return this.store.canonical(pattern);
  }

  /** For each pattern, whether a request touches it. It changes nothing. */
  touches(subject: RequestSubject, patterns: readonly PathPattern[]): Promise<boolean[]> {
    return this.store.touches(subject, patterns);
  }

  /** What one subscriber gets of each event. Throws an RpcError if the filter is at fault. */
  selectEvents(request: SelectionRequest): EventSelection {
    const { schema, options, reader, bindings } = this;
    return eventSelection(
      { schema, limits: options.limits, access: reader.access, mentions: bindings.mentions },
      request,
    );
  }

  /** Checks access to an RPC or action, and its input. XML is the RPC's element, or the inside of `<action>`. */
  parseOperation(by: Requester, payload: XmlPayload | OperationRequest): Promise<OperationCall> {
    return this.supply.withNeededState((state) => this.store.parseOperation(by, payload, state));
  }

  /** Has a binding run what `parseOperation` gave. Returns the output as RFC 7951 data, which `outputXml` encodes. */
  async invoke(
    { path: { node, keys }, input }: OperationCall,
    signal: AbortSignal,
    by?: Requester,
  ): Promise<JsonObject | undefined> {
    const operation = this.bindings.operations.get(node);
    if (!operation)
      throw new RpcError({ type: 'protocol', tag: 'operation-not-supported', message: `Nothing implements ${node}` });
    this.reader.access.checkRevealed(by?.user, operation.reveals?.(input) ?? []);
    const output = await operation.invoke(input, keys, signal, by?.user);
    return output && this.store.checkOutput(node, output);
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
    this.stateChanges.emit({ node: path, keys });
  }

  /** From now on nothing is stored but a save that has begun. Call `close` next. */
  halt(): void {
    this.pipeline.failure ??= new RpcError({ tag: 'operation-failed', message: 'The node was killed' });
    this.thread.haltStore(this.id);
    // Whoever waits for it hears how it ends.
    this.close().catch(() => undefined);
  }

  protected async shutDown(): Promise<void> {
    this.stopWatching();
    this.reader.close();
    await this.thread.closeStore(this.id).finally(this.release);
  }

  /** A new thread reads the disk again. That is enough if the disk holds what the engine runs. */
  private recover(cause: string): void {
    const { dataDir, startup } = this.options;
    const isStored = dataDir !== undefined && !startup && !this.pendingCommit && !this.pipeline.flushing;
    this.log.error({ cause }, 'the datastore thread stopped');
    void this.pipeline
      .inTurn(async () => {
        // A confirmed commit that was still settling is pending only by now.
        if (!isStored || this.pendingCommit) throw new Error(`the datastore thread stopped: ${cause}`);
        // Together, or a read could come between them and find nothing.
        await Promise.all([this.thread.openStore(this.options, this.id), this.store.resume(this.bindings.watches)]);
      })
      .catch((error: Error) => this.failed.emit(error));
  }

  private adviceOnStored(): string {
    const off = this.schema.modules.flatMap(({ name, featuresOff = [] }) =>
      featuresOff.map((each) => `${name}:${each}`),
    );
    if (off.length === 0) return '';
    const advice = 'Nothing was dropped: if the data needs one of them, start with it on, and delete the data first';
    return `. These features are off: ${shortened(off.join(', '), 500)}. ${advice}`;
  }
}

function startFailure(source: string, [first, ...more]: readonly ErrorDetail[], advice: string): InputError {
  const { line, path, message } = first!;
  const others = more.length > 0 ? ` (and ${more.length} more)` : '';
  return new InputError(`${source}${line ? `:${line}` : ''}: ${path ? `${path}: ` : ''}${message}${others}${advice}`);
}
