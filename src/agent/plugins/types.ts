/** What gives users' modules a behaviour. These names are a promise to programs. See docs/plugins.md. */

/** A value as RFC 7951 has it: 64-bit numbers and decimals are strings, and an empty leaf is `[null]`. */
export type YangValue = string | number | boolean | object;

/** The members of a container, a list entry, an input, an output or a notification. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- Users' modules have no generated types.
export type YangData = Record<string, any>;

/** The keys of the lists above a node, by name. A name that several lists have is also there as `list/name`. */
export type NamedKeys = Readonly<Record<string, string | number | boolean>>;

export interface CallContext {
  /** The instance, such as `/fan:fans/fan[name='a']/state`. */
  readonly path: string;
  readonly keys: NamedKeys;
  /** Aborts when nobody waits for the result any longer. */
  readonly signal: AbortSignal;
}

export interface OperationContext extends CallContext {
  readonly user: string;
}

/** `null` says that there is no such state. */
export type StateFunction = (keys: NamedKeys, context: CallContext) => YangValue | null | Promise<YangValue | null>;

/** Gives the output, if there is any. To choose the rpc-error, throw a `ChosenError`. */
export type OperationFunction = (
  input: YangData,
  context: OperationContext,
) => object | undefined | void | Promise<object | undefined | void>;

/** An object or an Error with a `tag` of RFC 6241 Appendix A. */
export interface ChosenError {
  readonly tag: string;
  readonly message?: string;
  readonly type?: 'transport' | 'rpc' | 'protocol' | 'application';
  readonly appTag?: string;
  readonly path?: string;
  /** The children of `<error-info>`. */
  readonly info?: Readonly<Record<string, string>>;
}

/** By path. Each replaces what its path had, and `null` withdraws that. */
export interface Implementation {
  readonly operations?: Readonly<Record<string, OperationFunction | null>>;
}

export interface ModelMethods {
  /** Takes all or nothing. It lasts through the node's restarts, and may be given while the node is down. */
  implement(implementation: Implementation): Promise<void>;
}
