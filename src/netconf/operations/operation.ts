import type { Parts } from '../outbox.js';
import type { Session } from '../session.js';
import type { Parameters } from './parameters.js';

/** What goes inside `<rpc-reply>`. */
export interface Answer extends Parts {
  /** Runs once the reply is on its way. */
  readonly afterwards?: () => void;
}

/** An operation of the protocol itself. Those of the data models are the datastore's to validate and run. */
export interface StandardOperation {
  readonly module: string;
  readonly name: string;
  /** The names of its children, with a `*` after one that may repeat. */
  readonly parameters: readonly string[];
  /** No answer means `<ok/>`. Throws an RpcError to refuse. */
  run(parameters: Parameters, session: Session): Promise<Answer | void> | Answer | void;
}
