/** Which modules each model set has, and where their files are. */
import { fileURLToPath } from 'node:url';
import { InputError } from '../common/errors.js';
import { packageFile } from '../common/package-file.js';
import { storedModelSet, type DatastoreOptions, type Models } from '../datastore/index.js';
import type { ModelSet } from '../models/area.js';
import { engineModules } from '../models/modules.js';
import { managementModules } from '../management/modules.js';

const MODEL_SETS: readonly string[] = ['rfc', 'draft'] satisfies ModelSet[];

/** The set that was asked for, else the data directory's, else `rfc`. */
export function chooseModelSet(asked: string | undefined, dataDir: string | undefined): ModelSet {
  const set = asked ?? (dataDir === undefined ? undefined : storedModelSet(dataDir)) ?? 'rfc';
  if (!MODEL_SETS.includes(set))
    throw new InputError(`there is no model set ${JSON.stringify(set)}, only rfc and draft`);
  return set as ModelSet;
}

export function modelOptions(set: ModelSet, startup = false): Pick<DatastoreOptions, 'models' | 'otherModels'> {
  return { models: modelsOf(set, startup), otherModels: modelsOf(set === 'rfc' ? 'draft' : 'rfc', startup) };
}

function modelsOf(set: ModelSet, startup: boolean): Models {
  const folders = [`yang/${set}`, 'yang', 'assets/yang'];
  return {
    name: set,
    modules: [...managementModules({ startup }), ...engineModules(set)],
    directories: folders.map((folder) => fileURLToPath(packageFile(folder))),
  };
}
