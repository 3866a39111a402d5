/** The stores on the datastore thread. */
import { InputError } from '../../common/errors.js';
import { RpcError, type Schema } from '../../yang/index.js';
import { schemaKeyOf, type Models, type StoreOptions } from '../options.js';
import { Compiled } from './compiled.js';
import type { HostCalls, WorkerServiceName } from './protocol.js';
import type { Contents } from './storage/lines.js';
import { Storage } from './storage/storage.js';
import { Store } from './store.js';
import { Turns } from './turns.js';

export class StoreHost implements HostCalls {
  private readonly stores = new Map<number, Store>();
  private readonly compiled = new Map<string, Compiled>();
  private readonly otherSchemas = new Map<string, Schema>();
  private readonly turns = new Turns();

  service(id: number, name: WorkerServiceName): object {
    if (name === 'host') return this;
    const store = this.stores.get(id);
    if (!store) throw new Error('the datastore is closed');
    if (name === 'store') store.halted.throwIfAborted();
    return name === 'store' ? store : store.reads;
  }

  open(id: number, options: StoreOptions): void {
    const { dataDir, models, otherModels, readOnly = false } = options;
    const compiled = this.compile(options);
    const stored = dataDir === undefined ? {} : Storage.open(dataDir, models.name, readOnly);
    const other = otherModels && { name: otherModels.name, schema: () => this.otherSchema(otherModels) };
    this.stores.set(id, new Store(compiled, this.turns, options, stored, other));
  }

  describe(id: number): string {
    return this.stores.get(id)!.libyang.modules.description;
  }

  /** What worked before subfolders were read and texts rewritten must go on working. */
  async whyPlain(options: StoreOptions): Promise<string | undefined> {
    const { dataDir, models } = options;
    const contents = dataDir === undefined ? undefined : Storage.open(dataDir, models.name, true).contents;
    const fault = await this.faultWith(options, contents);
    if (fault === undefined) return undefined;
    if ((await this.faultWith({ ...options, isPlain: true }, contents)) === undefined) return fault;
    // It may take seconds to find a fault in the modules, so that is not left to be done again.
    if (!this.compiled.has(schemaKeyOf(options))) throw new InputError(fault);
    return undefined;
  }

  remarksOn(options: StoreOptions): ReturnType<HostCalls['remarksOn']> {
    const { passedOver, rewrites } = this.compile(options).libyang.modules;
    return { passedOver, rewrites };
  }

  halt(id: number): void {
    this.stores.get(id)?.halt();
  }

  async close(id: number): Promise<void> {
    const store = this.stores.get(id);
    this.stores.delete(id);
    await store?.close();
  }

  /** What a start would find wrong with the modules, or with what is stored. */
  private async faultWith(options: StoreOptions, contents: Contents | undefined): Promise<string | undefined> {
    try {
      const compiled = this.compile(options);
      if (!contents?.configuration || contents.modules === compiled.libyang.modules.fingerprint) return undefined;
      const store = new Store(compiled, this.turns, options, { contents }, undefined);
      try {
        await store.stageStart(undefined);
      } finally {
        await store.close();
      }
      return undefined;
    } catch (error) {
      if (error instanceof InputError) return error.message;
      if (!(error instanceof RpcError)) throw error;
      const [{ path, message }] = error.details;
      return `the stored configuration would be refused: ${path ? `${path}: ` : ''}${message}`;
    }
  }

  private compile(options: StoreOptions): Compiled {
    const key = schemaKeyOf(options);
    if (!this.compiled.has(key)) this.compiled.set(key, new Compiled(options.models, options, options.isPlain));
    return this.compiled.get(key)!;
  }

  private otherSchema(models: Models): Schema {
    const key = JSON.stringify(models);
    if (!this.otherSchemas.has(key)) this.otherSchemas.set(key, new Compiled(models).schema);
    return this.otherSchemas.get(key)!;
  }
}
