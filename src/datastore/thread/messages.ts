/** What passes between the main thread and the datastore thread: calls one way, and their outcomes the other. */
import { InputError, messageOf } from '../../common/errors.js';
import { RpcError } from '../../yang/rpc-error.js';

/** `host` opens and closes stores. Each store has the other two. */
export type ServiceName = 'host' | 'store' | 'read';

export type Call = readonly [id: number, store: number, service: ServiceName, method: string, parameters: unknown[]];

export type Failure =
  | { readonly kind: 'rpc'; readonly details: RpcError['details'] }
  | { readonly kind: 'input' | 'internal'; readonly message: string; readonly stack?: string };

export type Outcome = readonly [id: number, result: unknown, failure?: Failure];

/** The methods of an object on the other thread. Their parameters and results must be plain data. */
export type Remote<Service> = {
  readonly [Name in keyof Service]: Service[Name] extends (...parameters: infer Parameters) => infer Result
    ? (...parameters: Parameters) => Promise<Awaited<Result>>
    : never;
};

export function toFailure(error: unknown): Failure {
  if (error instanceof RpcError) return { kind: 'rpc', details: error.details };
  if (error instanceof InputError) return { kind: 'input', message: error.message };
  return { kind: 'internal', message: messageOf(error), stack: (error as Error | undefined)?.stack };
}

export function fromFailure(failure: Failure): Error {
  if (failure.kind === 'rpc') return new RpcError(...failure.details);
  if (failure.kind === 'input') return new InputError(failure.message);
  return Object.assign(new Error(failure.message), { stack: failure.stack });
}
