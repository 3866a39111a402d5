/** The one form of a refusal, from any layer. It is plain data, so it crosses threads. netconf/ prints it. */

/** RFC 6241 Appendix A. */
export const ERROR_TAGS = [
  'in-use',
  'invalid-value',
  'too-big',
  'missing-attribute',
  'bad-attribute',
  'unknown-attribute',
  'missing-element',
  'bad-element',
  'unknown-element',
  'unknown-namespace',
  'access-denied',
  'lock-denied',
  'resource-denied',
  'rollback-failed',
  'data-exists',
  'data-missing',
  'operation-not-supported',
  'operation-failed',
  'malformed-message',
] as const;

export type ErrorTag = (typeof ERROR_TAGS)[number];

/** A child of `<error-info>`. Without a namespace, it is in NETCONF's or its parent's. */
export interface ErrorInfo {
  readonly name: string;
  readonly namespace?: string;
  readonly value: string | readonly ErrorInfo[];
}

export interface ErrorDetail {
  readonly tag: ErrorTag;
  /** What is wrong, and what would be right. */
  readonly message: string;
  /** `application` if left out. */
  readonly type?: 'transport' | 'rpc' | 'protocol' | 'application';
  readonly appTag?: string;
  /** An instance path with list keys, and module names as prefixes (RFC 7951 §6.11). */
  readonly path?: string;
  readonly info?: readonly ErrorInfo[];
  /** The line of the input, where it is known. */
  readonly line?: number;
}

export class RpcError extends Error {
  override readonly name = 'RpcError';
  readonly details: readonly [ErrorDetail, ...ErrorDetail[]];

  constructor(first: ErrorDetail, ...more: ErrorDetail[]) {
    super(first.path === undefined ? first.message : `${first.path}: ${first.message}`);
    this.details = [first, ...more];
  }
}

/** Does nothing if there are no faults. */
export function throwAll([first, ...more]: readonly ErrorDetail[]): void {
  if (first) throw new RpcError(first, ...more);
}
