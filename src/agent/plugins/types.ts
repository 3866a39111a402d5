/** What gives users' modules a behaviour. These names are a promise to programs. See docs/plugins.md. */
import type { Logger } from '../../common/log.js';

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
export type OperationFunction = {
  // A method's parameters may be narrowed, so users can state the type of their own input.
  call(input: YangData, context: OperationContext): object | undefined | void | Promise<object | undefined | void>;
}['call'];

/** One container or list entry that a commit creates, changes at any depth, moves or deletes. */
export interface ConfigChange extends CallContext {
  /** With defaults. Undefined if it is new. */
  readonly before: YangData | undefined;
  /** Undefined if it is deleted. */
  readonly after: YangData | undefined;
  /** Of an entry that gets a place in a user-ordered list: the keys of the one before it, or null if it is first. */
  readonly follows: NamedKeys | null | undefined;
  /** Undefined for the agent itself. */
  readonly user: string | undefined;
  /** Only a `request` can be refused. What is `existing` was in running at a start, or when the handler was given. */
  readonly cause: 'request' | 'rollback' | 'existing';
  /** Running will not change, as with `<validate>`. */
  readonly trial: boolean;
  /**
   * Sets a node of the agent's own modules in the same commit. What the instance mapped before, and no longer does, goes.
   * A node that is configured already refuses the request, unless `replace` is given.
   */
  map(path: string, value: YangValue, options?: { readonly replace?: boolean }): void;
  /** Other configuration, as the request leaves it. */
  read(path: string): Promise<YangValue | undefined>;
  /** Runs once running has the change, before the reply. */
  onCommit(listener: () => unknown): void;
  /** Runs instead if it will not: after any refusal or failure, and after a trial. */
  onAbort(listener: () => unknown): void;
}

/** It refuses by throwing. A promise is waited for, and no other result counts. */
export type ChangeFunction = (change: ConfigChange) => unknown;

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
  readonly state?: Readonly<Record<string, StateFunction | YangValue | null>>;
  readonly operations?: Readonly<Record<string, OperationFunction | null>>;
  readonly changes?: Readonly<Record<string, ChangeFunction | null>>;
}

export interface ModelMethods {
  /** Takes all or nothing. It lasts through the node's restarts, and may be given while the node is down. */
  implement(implementation: Implementation): Promise<void>;
  /**
   * The keys above a nested notification are in its path, or in `keys`. Resolves with false if the node is down, and
   * nothing was sent. A refusal is also logged, so the call need not be awaited.
   */
  notify(path: string, data?: object, keys?: NamedKeys): Promise<boolean>;
  /** Has on-change subscriptions ask for the state at the path now, and not at their next poll. */
  stateChanged(path: string): Promise<void>;
}

/** A node, as a plugin gets it. */
export interface PluginAgent extends ModelMethods {
  /** In a lab. */
  readonly name: string | undefined;
  readonly log: Logger;
  /** Aborts when the agent is closed, or the node leaves its lab. */
  readonly signal: AbortSignal;
  /** The value that running has at a path of any module, with its defaults. Undefined if it has none. */
  config<Value = YangData>(path?: string): Promise<Value | undefined>;
  /** The same in the operational datastore, at a path of the agent's own modules. */
  operational<Value = YangData>(path: string): Promise<Value | undefined>;
  /** Runs an RPC or action of the agent's own modules, and gives its output. */
  invoke(path: string, input?: object, options?: { readonly signal?: AbortSignal }): Promise<YangData | undefined>;
  /** For a notification of the agent's own modules, through the node's restarts. The result ends it. */
  onNotification(path: string, listener: NotificationListener): () => void;
}

export type NotificationListener = (data: YangData, context: CallContext) => unknown;

/** The default export of a plugin's file. A function that it returns is called to clean up. */
export type Plugin = (agent: PluginAgent) => unknown;
