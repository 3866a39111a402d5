/** The stores on the datastore thread. */
import type { Models, StoreOptions } from '../options.js';
import type { Schema } from '../schema/schema.js';
import { Compiled } from './compiled.js';
import type { ServiceName } from './messages.js';
import { Store } from './store.js';

export class Host {
  private readonly stores = new Map<number, Store>();
  private readonly compiled = new Map<string, Compiled>();
  private readonly otherSchemas = new Map<string, Schema>();

  service(id: number, name: ServiceName): object {
    if (name === 'host') return this;
    const store = this.stores.get(id);
    if (!store) throw new Error('the datastore is closed');
    return name === 'store' ? store : store.reads;
  }

  async open(id: number, options: StoreOptions): Promise<void> {
    const { dataDir, models, otherModels, yangDirs, readOnly = false } = options;
    const storageModule = dataDir === undefined ? undefined : await import('../storage/storage.js');
    // The store is probed in another process while the modules compile here.
    const opening = storageModule?.Storage.open(dataDir!, models.name, readOnly);
    let compiled;
    try {
      compiled = this.compile(models, yangDirs);
    } catch (error) {
      await (await opening)?.[0].close();
      throw error;
    }
    const other = otherModels && { name: otherModels.name, schema: () => this.otherSchema(otherModels) };
    this.stores.set(id, new Store(compiled, options, await opening, other));
  }

  describe(id: number): string {
    return this.stores.get(id)!.libyang.description;
  }

  async close(id: number): Promise<void> {
    const store = this.stores.get(id);
    this.stores.delete(id);
    await store?.close();
  }

  private compile(models: Models, yangDirs: readonly string[] | undefined): Compiled {
    const key = JSON.stringify([models, yangDirs]);
    if (!this.compiled.has(key)) this.compiled.set(key, new Compiled(models, yangDirs));
    return this.compiled.get(key)!;
  }

  private otherSchema(models: Models): Schema {
    const key = JSON.stringify(models);
    if (!this.otherSchemas.has(key)) this.otherSchemas.set(key, new Compiled(models).schema);
    return this.otherSchemas.get(key)!;
  }
}
