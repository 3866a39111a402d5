import type { Limits } from '../common/limits.js';
import type { YangOptions } from '../libyang-wasm/index.js';
import type { ModuleSpec } from './binding.js';

export interface Models {
  /** What `--models` calls the set. The data directory remembers it. */
  readonly name: string;
  readonly modules: readonly ModuleSpec[];
  /** Where the modules and their imports are. The first directory that has one wins. */
  readonly directories: readonly string[];
}

/** The options that reach the datastore thread. */
export interface StoreOptions extends YangOptions {
  readonly models: Models;
  /** Data in the shape of this set gets an error that names it. It is compiled only when such an error is due. */
  readonly otherModels?: Models;
  /** See ModuleSelection. `Datastore.open` sets it, so that a new thread reads the modules as the last one did. */
  readonly isPlain?: boolean;
  /** Without one, everything is in memory. */
  readonly dataDir?: string;
  /** Load what the directory holds, also while another process has it, and store nothing. */
  readonly readOnly?: boolean;
  /** RFC 6241 §8.7: only the startup datastore survives a restart. */
  readonly startup?: boolean;
  readonly limits: Limits;
}

/** Those of the options, and no others. */
export function userModulesOf({
  yangDirs = [],
  modules = [],
  excludeModules = [],
  features = {},
}: YangOptions): YangOptions {
  return { yangDirs, modules, excludeModules, features };
}

/** Stores with the same key share one compiled schema. */
export const schemaKeyOf = (options: StoreOptions): string =>
  JSON.stringify([options.models, userModulesOf(options), options.isPlain === true]);
