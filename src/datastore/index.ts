/**
 * The datastores of one agent, and all that other folders may import of them. The data, libyang and the disk are on the
 * datastore thread (worker/). The rest of this folder is the main thread's side: the commit pipeline and locks
 * (commit/), reads and the state that they ask for (read/), events and who gets them (events/).
 * Bindings give the data its meaning (binding.ts), and plugins have their say through handlers (handler.ts).
 */
export type { YangOptions } from '../libyang-wasm/index.js';
export { userModulesOf } from './options.js';
export { storedModelSet } from '../common/manifest.js';
export type { Filter, WithDefaults } from '../yang/index.js';
export type * from './binding.js';
export { both, draft, rfc, streamed, type ModelReporter } from './checked.js';
export { withChanges } from './commit/with-changes.js';
export { Datastore, type DatastoreOptions } from './datastore.js';
export { EventRecord } from './events/record.js';
export type { EventSelection } from './events/selection.js';
export type * from './handler.js';
export type { Models } from './options.js';
export type { Library } from './read/library.js';
export type { ChangeType, Encoding, PatchEdit, ReadableDatastore, ReadReply, ReadRequest } from './read/request.js';
export { StateUnavailable } from './read/cursor.js';
export type { DataWatch } from './read/watch.js';
export { DatastoreThread } from './thread.js';
export * from './types.js';
