import type { ManagementSession, OperationName, Sink } from '../../management/index.js';
import type { ReplyParts } from '../outbox.js';
import type { RpcParameters } from './parameters.js';

/** What goes inside `<rpc-reply>`. */
export interface RpcAnswer extends ReplyParts {
  /** Runs once the reply is on its way. */
  readonly afterwards?: () => void;
}

/** The XML of one of management's own operations. That of a data model's is the datastore's to read. */
export interface StandardOperation {
  readonly name: OperationName;
  /** The names of its children, with a `*` after one that may repeat. */
  readonly parameters: readonly string[];
  /** No answer means `<ok/>`. Throws an RpcError to refuse. */
  run(parameters: RpcParameters, session: ManagementSession, sink: Sink): Promise<RpcAnswer | void>;
}
