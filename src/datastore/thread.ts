/** The main thread's end of the datastore thread. */
import { Worker, type ResourceLimits } from 'node:worker_threads';

import { InputError, messageOf } from '../common/errors.js';
import type { Logger } from '../common/log.js';
import { packageFile } from '../common/package-file.js';
import { Signal } from '../common/signal.js';
import { RpcError, Schema } from '../yang/index.js';
import { schemaKeyOf, type StoreOptions } from './options.js';
import type { Call, WorkerFailure, HostCalls, Outcome, RemoteCalls, WorkerServiceName } from './worker/protocol.js';

interface Pending {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** Create it early: it loads its code while the main thread loads the rest. */
const READ_PLAINLY =
  "--yang-dir is read without its subfolders, without its copies of the agent's modules, and without allowance for " +
  "vendors' patterns and conditions; to get those, mend or delete what the cause names, and start again";

export class DatastoreThread {
  /** The thread died, as it does when it runs out of memory. The next call starts another, which has no stores. */
  readonly died = new Signal<string>();
  private worker: Worker | undefined;
  private closed = false;
  private readonly pending = new Map<number, Pending>();
  private readonly schemas = new Map<string, Schema>();
  private readonly warnedOf = new Set<string>();
  private readonly host = this.remote<HostCalls>(0, 'host');
  private lastCall = 0;
  private lastStore = 0;

  constructor(private readonly resourceLimits: ResourceLimits = {}) {
    this.worker = this.spawn();
  }

  async openStore(options: StoreOptions, id = ++this.lastStore): Promise<{ id: number; schema: Schema }> {
    const key = schemaKeyOf(options);
    await this.host.open(id, options);
    if (!this.schemas.has(key)) {
      const description = await this.host.describe(id);
      if (!this.schemas.has(key)) this.schemas.set(key, new Schema(description));
    }
    return { id, schema: this.schemas.get(key)! };
  }

  /** The options to open a store with. Only the commands that the first release took may need the plain reading. */
  async settleReading(options: StoreOptions, log: Logger | undefined): Promise<StoreOptions> {
    const { yangDirs = [], modules = [], excludeModules = [], features = {}, dataDir } = options;
    if (yangDirs.length === 0 || modules.length + excludeModules.length + Object.keys(features).length > 0)
      return options;
    const cause = await this.host.whyPlain(options);
    if (cause === undefined) return options;
    log?.warn({ dataDir, cause }, READ_PLAINLY);
    return { ...options, isPlain: true };
  }

  /** Says what of `yangDirs` is not served, or not as it is written, once for all the stores that share them. */
  async warnOfFiles(options: StoreOptions, log: Logger | undefined): Promise<void> {
    const key = schemaKeyOf(options);
    if (!log || !options.yangDirs?.length || this.warnedOf.has(key)) return;
    this.warnedOf.add(key);
    const { passedOver, rewrites } = await this.host.remarksOn(options);
    for (const fields of passedOver) log.warn(fields, `a YANG ${fields.line ? 'statement' : 'file'} is passed over`);
    for (const { isGuess, ...fields } of rewrites)
      log[isGuess ? 'warn' : 'info'](fields, 'YANG statements are not read as they are written');
  }

  haltStore(id: number): void {
    // A thread that has died stores nothing either.
    if (this.worker) this.host.halt(id).catch(() => undefined);
  }

  async closeStore(id: number): Promise<void> {
    if (this.worker) await this.host.close(id);
  }

  remote<Service>(store: number, service: WorkerServiceName): RemoteCalls<Service> {
    const methods: Record<string, unknown> = {};
    const method =
      (name: string) =>
      (...parameters: unknown[]) =>
        this.call([++this.lastCall, store, service, name, parameters]);
    return new Proxy(methods, { get: (_, name: string) => (methods[name] ??= method(name)) }) as RemoteCalls<Service>;
  }

  /** Close its datastores first. */
  async close(): Promise<void> {
    this.closed = true;
    await this.worker?.terminate();
  }

  private call(call: Call): Promise<unknown> {
    if (this.closed) return Promise.reject(stopped('it was closed'));
    return new Promise((resolve, reject) => {
      this.worker ??= this.spawn();
      this.worker.postMessage(call);
      if (this.pending.size === 0) this.worker.ref();
      this.pending.set(call[0], { resolve, reject });
    });
  }

  private spawn(): Worker {
    // Flags of the embedding program, such as --input-type, may not suit a worker.
    const worker = new Worker(packageFile('dist/datastore/worker/launch.js'), {
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 12, ...this.resourceLimits },
    });
    let cause = 'it was closed';
    worker.on('message', ([id, result, failure]: Outcome) => {
      const pending = this.pending.get(id);
      this.pending.delete(id);
      if (this.pending.size === 0 && !this.closed) worker.unref();
      if (failure) pending?.reject(fromFailure(failure));
      else pending?.resolve(result);
    });
    worker.on('error', (error) => (cause = messageOf(error)));
    worker.on('exit', () => {
      this.worker = undefined;
      for (const pending of this.pending.values()) pending.reject(stopped(cause));
      this.pending.clear();
      if (!this.closed) this.died.emit(cause);
    });
    worker.unref();
    return worker;
  }
}

function stopped(cause: string): RpcError {
  return new RpcError({ tag: 'operation-failed', message: `The datastore thread stopped: ${cause}` });
}

function fromFailure(failure: WorkerFailure): Error {
  if (failure.kind === 'rpc') return new RpcError(...failure.details);
  if (failure.kind === 'input') return new InputError(failure.message);
  return Object.assign(new Error(failure.message), { stack: failure.stack });
}
