import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Datastore } from '../../datastore/index.js';
import type { UserModules } from './paths.js';

/** One start of a node, as its plugins see it. */
export interface Attachment {
  readonly datastore: Datastore;
  readonly modules: UserModules;
  readonly limits: Limits;
  readonly log: Logger;
  /** Once it has aborted, the node is down, and only the schema is of use. */
  readonly stopped: AbortSignal;
}
