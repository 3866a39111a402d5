/** What the library takes and gives. It is plain data. */
import type { ErrorDetail, ErrorTag } from '../../yang/index.js';

export type InfoName = 'bad-element' | 'bad-attribute' | 'bad-namespace' | 'session-id';

/** An `rpc-error` of RFC 6241 §4.3. */
export interface InjectedError {
  readonly tag: ErrorTag;
  readonly message?: string;
  /** One that Appendix A allows for the tag. `application` if left out, where that is among them. */
  readonly type?: ErrorDetail['type'];
  readonly appTag?: string;
  readonly path?: string;
  /** The values of the error-info that the tag must have. Each has a default. */
  readonly info?: Readonly<Partial<Record<InfoName, string | number>>>;
}

export interface RpcFault {
  /**
   * The name of an RPC or an action, with its module or its path if need be. Or `login`. Or `apply`, which is any request
   * that has passed validation and is about to change running.
   */
  readonly operation: string;
  /** Only this user's. */
  readonly user?: string;
  /** Only requests that touch this node, such as `/interfaces/interface[name='to-B']`. */
  readonly path?: string;
  /** 1 if left out. `Infinity` is the same as `always`. */
  readonly times?: number | 'always';
  readonly error?: InjectedError;
  /** In milliseconds. */
  readonly delay?: number;
  /** The session ends without a reply, before or after the work. */
  readonly drop?: 'before' | 'after';
}

export interface InjectedFault extends RpcFault {
  /** The log names it by this. */
  readonly id: number;
  readonly times: number | 'always';
  /** How often it has applied. It is spent when this reaches `times`. */
  readonly fired: number;
}

export interface RpcFaultMethods {
  /** Resolves once the fault is in force. It outlives a restart of the node. */
  inject(fault: RpcFault): Promise<InjectedFault>;
  /** In the order in which they are tried, the spent ones included. */
  injected(): Promise<InjectedFault[]>;
  /** Forgets all of them, or the one with this id. A delay that has begun runs on. */
  clearInjected(id?: number): Promise<void>;
}
