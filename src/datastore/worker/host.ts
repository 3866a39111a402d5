/** The stores on the datastore thread. */
import type { PassedOver } from '../../libyang-wasm/index.js';
import type { Schema } from '../../yang/index.js';
import { schemaKeyOf, type Models, type StoreOptions } from '../options.js';
import { Compiled } from './compiled.js';
import type { HostCalls, WorkerServiceName } from './protocol.js';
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

  passedOver(options: StoreOptions): readonly PassedOver[] {
    return this.compile(options).libyang.modules.passedOver;
  }

  halt(id: number): void {
    this.stores.get(id)?.halt();
  }

  async close(id: number): Promise<void> {
    const store = this.stores.get(id);
    this.stores.delete(id);
    await store?.close();
  }

  private compile(options: StoreOptions): Compiled {
    const key = schemaKeyOf(options);
    if (!this.compiled.has(key)) this.compiled.set(key, new Compiled(options.models, options));
    return this.compiled.get(key)!;
  }

  private otherSchema(models: Models): Schema {
    const key = JSON.stringify(models);
    if (!this.otherSchemas.has(key)) this.otherSchemas.set(key, new Compiled(models).schema);
    return this.otherSchemas.get(key)!;
  }
}
