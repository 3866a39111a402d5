/** The YANG library (RFC 8525), in its present form and as `modules-state`. */
import { createHash } from 'node:crypto';

import type { DataAt, Module, Schema, State } from '../../yang/index.js';
import type { Binding, StateProvider } from '../binding.js';
import { both } from '../checked.js';

/** libyang puts this module of its own into every context. No published module imports it. */
const INTERNAL = 'yang';
const SET = 'complete';
const LIBRARY = '/ietf-yang-library:yang-library';
const LEGACY = '/ietf-yang-library:modules-state';

type LibraryData = State<typeof LIBRARY>;
type LegacyModule = DataAt<State<typeof LEGACY>, 'module'>;
type Listed = 'running' | 'candidate' | 'startup' | 'intended' | 'operational';

export class Library implements Binding {
  /** Implemented and imported ones, by name. */
  readonly modules: readonly Module[];
  /** Also the `module-set-id`. The same modules give the same id after a restart. */
  readonly contentId: string;
  readonly state: readonly StateProvider[];

  constructor(schema: Schema, startup: boolean) {
    this.modules = schema.modules.filter(({ name }) => name !== INTERNAL).sort((a, b) => (a.name < b.name ? -1 : 1));
    const library = this.library([
      'running',
      'candidate',
      ...(startup ? (['startup'] as const) : []),
      'intended',
      'operational',
    ]);
    this.contentId = createHash('sha256').update(JSON.stringify(library)).digest('hex').slice(0, 16);
    const module = this.legacyModules(schema);
    this.state = [
      both.state(LIBRARY, 'all', () => [{ keys: [], value: { ...library, 'content-id': this.contentId } }]),
      both.state(LEGACY, 'all', () => [{ keys: [], value: { 'module-set-id': this.contentId, module } }]),
    ].filter(({ path }) => schema.find(path));
  }

  private library(datastores: readonly Listed[]): LibraryData {
    const module = this.modules
      .filter(({ implemented }) => implemented)
      .map(
        ({ name, revision, namespace, submodules, features, deviations }): DataAt<LibraryData, 'module-set/module'> => {
          return { name, revision, namespace, submodule: submodules, feature: features, deviation: deviations };
        },
      );
    const imported = this.modules
      .filter(({ implemented }) => !implemented)
      .map(({ name, revision = '', namespace, submodules }): DataAt<LibraryData, 'module-set/import-only-module'> => ({
        name,
        revision,
        namespace,
        submodule: submodules,
      }));
    return {
      'module-set': [{ name: SET, module, 'import-only-module': imported }],
      schema: [{ name: SET, 'module-set': [SET] }],
      datastore: datastores.map((name): DataAt<LibraryData, 'datastore'> => ({
        name: `ietf-datastores:${name}`,
        schema: SET,
      })),
    };
  }

  private legacyModules(schema: Schema): LegacyModule[] {
    return this.modules.map(
      ({ name, revision = '', namespace, features, deviations, implemented, submodules }): LegacyModule => ({
        name,
        revision,
        namespace,
        feature: features,
        deviation: deviations.map((other) => ({ name: other, revision: schema.module(other)?.revision ?? '' })),
        'conformance-type': implemented ? 'implement' : 'import',
        submodule: submodules.map((submodule) => ({ name: submodule.name, revision: submodule.revision ?? '' })),
      }),
    );
  }
}
