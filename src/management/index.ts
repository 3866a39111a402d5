/**
 * What every front end shares: accounts (accounts/), sessions with their locks and operations (sessions/), the stream
 * of events (events/), and subscriptions to it (subscriptions/) and to a datastore (push/). Access control, limits, audit
 * lines and injected faults (faults/) are applied here, so a front end only decodes requests and encodes answers. All of
 * it is data: text in a front end's encoding may pass through, and is never read or built here.
 */
export { both } from '../datastore/index.js';
export type {
  Binding,
  ChangeType,
  DatastoreName,
  EditRequest,
  EventRecord,
  Filter,
  Library,
  ReadableDatastore,
  ReadReply,
  ReadRequest,
  StateProvider,
  WithDefaults,
  XmlPayload,
} from '../datastore/index.js';
export { Baseline } from './events/baseline.js';
export { ReplayLog } from './events/replay-log.js';
export { Management } from './management.js';
export { managementModules } from './modules.js';
export { refuseElement } from './refusals.js';
export type { Schemas } from './schemas.js';
export { newCounters, type Counters, type Ending } from './sessions/life.js';
export { OPERATION_MODULES, type OperationName } from './sessions/operation-names.js';
export type { ManagementSession } from './sessions/session.js';
export { NamedFilters } from './subscriptions/named-filters.js';
export { refuseSubscription, unsupportedFilter, type TermsOperation } from './subscriptions/refusals.js';
export type * from './subscriptions/requests.js';
export { StreamPublisher } from './subscriptions/stream-publisher.js';
export type { Sink } from './subscriptions/sink.js';
