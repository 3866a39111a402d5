import type { Limits } from '../common/limits.js';
import type { ModuleSpec } from './binding.js';

export interface Models {
  /** What `--models` calls the set. The data directory remembers it. */
  readonly name: string;
  readonly modules: readonly ModuleSpec[];
  /** Where the modules and their imports are. The first directory that has one wins. */
  readonly directories: readonly string[];
}

/** The options that reach the datastore thread. */
export interface StoreOptions {
  readonly models: Models;
  /** Data in the shape of this set gets an error that names it. It is compiled only when such an error is due. */
  readonly otherModels?: Models;
  /** Every module in these and their subfolders is served as well, with all its features. */
  readonly yangDirs?: readonly string[];
  /** Without one, everything is in memory. */
  readonly dataDir?: string;
  /** Load what the directory holds, also while another process has it, and store nothing. */
  readonly readOnly?: boolean;
  /** RFC 6241 §8.7: only the startup datastore survives a restart. */
  readonly startup?: boolean;
  readonly limits: Limits;
}

/** Stores with the same key share one compiled schema. */
export const schemaKeyOf = ({ models, yangDirs = [] }: StoreOptions): string => JSON.stringify([models, yangDirs]);
