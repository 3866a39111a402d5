/**
 * The datastores of one agent, and all that other folders may import of them. The data, libyang and the disk are on the
 * datastore thread (worker/). The rest of this folder is the main thread's side: the commit pipeline and locks
 * (commit/), reads and the state that they ask for (read/). Bindings give the data its meaning (binding.ts).
 */
export { storedModelSet } from '../common/manifest.js';
export { selfContained, withModuleNames, type Filter, type WithDefaults } from '../yang/index.js';
export type * from './binding.js';
export { both, draft, rfc, type ModelReporter } from './checked.js';
export { Datastore, type DatastoreOptions } from './datastore.js';
export type { Models } from './options.js';
export type { OutgoingEvent } from './read/events.js';
export type { Library } from './read/library.js';
export type { ChangeType, PatchEdit, ReadableDatastore, ReadRequest } from './read/request.js';
export type { DataWatch } from './read/watch.js';
export { DatastoreThread } from './thread.js';
export * from './types.js';
