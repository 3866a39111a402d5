import { InputError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Datastore } from '../../datastore/index.js';
import { RpcError } from '../../yang/index.js';
import type { ImplementableModules } from './paths.js';

/** One start of a node, as its plugins see it. */
export interface Attachment {
  readonly datastore: Datastore;
  readonly modules: ImplementableModules;
  readonly limits: Limits;
  readonly log: Logger;
  /** Once it has aborted, the node is down, and only the schema is of use. */
  readonly stopped: AbortSignal;
}

/** For a call of the library: a refusal becomes an InputError. Undefined if the node stops meanwhile. */
export async function asInput<Result>(
  { stopped }: Attachment,
  path: string,
  work: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return stopped.aborted ? undefined : await work();
  } catch (error) {
    if (stopped.aborted) return undefined;
    if (!(error instanceof RpcError)) throw error;
    throw new InputError(error.details[0].path === undefined ? `${path}: ${error.message}` : error.message);
  }
}
