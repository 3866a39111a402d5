/**
 * How YANG data gets a meaning. The datastore knows nothing of what it stores: a binding says which nodes it wants,
 * hears of their changes, and supplies state. All data here is RFC 7951 JSON with canonical values.
 * Watches, providers, operations and mentions are made by checked.ts, so that the compiler checks their paths and data.
 */
import type { Stepped, Steps } from '../common/steps.js';
import type { Descendant, Keys, SchemaPath } from '../yang/index.js';

export type { Keys, SchemaPath };

/**
 * A container or a list entry. Its members are named as they would be inside it, so only those of other modules
 * have a prefix. An entry holds its own keys. Identities always have their module's name. As RFC 7951 has it, 64-bit
 * numbers are strings and an empty leaf is `[null]`.
 */
export interface Instance<Value = object, Tuple extends Keys = Keys> {
  readonly keys: Tuple;
  readonly value: Value;
}

declare const checked: unique symbol;
declare const delivers: unique symbol;

/** A path that the compiler has found in the schema. */
export type CheckedPath = SchemaPath & { readonly [checked]: true };

/** A container or list of configuration. Each of its instances is delivered whole, with its defaults. */
export interface WatchedNode {
  readonly path: SchemaPath;
  /**
   * Descendants to leave out, relative to `path`. Name every list here that can grow large, and watch it by itself,
   * so that the cost of an edit does not grow with it.
   */
  readonly except?: readonly string[];
  /** For a handler: each change also has the instance as it was, and anydata is data. */
  readonly withBefore?: boolean;
}

export interface Watch<Value = object, Tuple extends Keys = Keys> extends WatchedNode {
  /** For the compiler only. */
  readonly [delivers]: Change<Value, Tuple>;
}

/**
 * An instance that was created or changed at any depth, or deleted. Deleting an ancestor deletes each instance.
 * A container without presence that holds only defaults may be reported as absent, or never be reported.
 * Take those of a user-ordered list in turn: an entry stays where it is, or comes last if new, unless it has `previous`.
 */
export interface Change<Value = object, Tuple extends Keys = Keys> {
  readonly keys: Tuple;
  /** Undefined if it was deleted. */
  readonly value: Value | undefined;
  /** The own keys of the entry that it now follows, or none if it is now first. It may be all that changed. */
  readonly previous?: Keys;
  /** See `withBefore`. */
  readonly before?: Value;
}

export type ChangeOf<Watched extends Watch> = Watched[typeof delivers];

/** What a watch delivers of an instance that exists. */
export type ValueOf<Watched extends Watch> = NonNullable<ChangeOf<Watched>['value']>;

/** What one commit changes. At start-up it is the whole stored configuration. */
export interface Commit {
  /** libyang has validated the data against the schema. For a list that can be long, use `each`. */
  changes<Watched extends Watch>(watch: Watched): readonly ChangeOf<Watched>[];
  /** Goes through the same changes in steps, and never holds many of them. */
  each<Watched extends Watch>(watch: Watched, visit: (change: ChangeOf<Watched>) => void): Steps;
  /** Whether it has any changes. */
  touches(watch: Watch): boolean;
  /** The instance path of a watched instance or of a descendant, for an error. `keys` may go on to the lists between. */
  pathOf<Watched extends Watch>(watch: Watched, keys: Keys, descendant?: Descendant<ValueOf<Watched>>): string;
  /** Stores a value that the agent chose, such as an allocated SID, in this commit's flush. Undefined deletes it. */
  remember(key: string, value: string | undefined): void;
  /**
   * The remembered values to bring back, of those whose keys start so. At start-up that is all of them. In a rollback it
   * is those that have changed since, as they were, and every binding is asked to prepare. Otherwise there are none.
   */
  recall(prefix: string): ReadonlyMap<string, string | undefined>;
  /** True while the stored configuration is loaded. */
  readonly startingUp: boolean;
  /** True while a confirmed commit is undone. What it goes back to was accepted once, and must be again. */
  readonly rollingBack: boolean;
}

/** What a filter pins down. A provider may return more than this, but should not compute much more. */
export interface StateQuery<Tuple extends Keys = Keys, Leaf extends string = string> {
  /** Parallel to `Keys`; undefined where any value will do. */
  readonly keys: Partial<Tuple>;
  /** Other leaves of the instance that the filter matches by value. */
  readonly leaves: Readonly<Partial<Record<Leaf, string>>>;
  /** Of leaves of whole numbers, keys too. Only a provider with a `counter` is given these. */
  readonly bounds?: Readonly<Partial<Record<Leaf, { readonly least?: number; readonly most?: number }>>>;
}

export type Instances<Each = Instance> = Iterable<Each> | AsyncIterable<Each>;

/**
 * The state at one container or list. It is asked only when a filter can select something in it. Instances are merged
 * with the configuration and with other providers' instances; missing ancestors are created from the keys.
 */
export interface StateProvider {
  readonly path: CheckedPath;
  /** The members that it supplies, if the node has others: a filter for those others then does not wake it. */
  readonly members?: readonly string[];
  /**
   * Make it a generator if the list can be long. It is pulled in slices, as fast as the datastore takes them, and ended
   * with `return` if the read is given up. Commits and all else go on between slices, so look each instance up when it
   * is its turn, and walk what can change by a Map's own iterator or by a copy of its keys. What stays all the while must
   * come; an instance that comes twice is merged with itself.
   */
  read(query: StateQuery): Instances | Promise<Instances>;
  /** See `streamed` in checked.ts. */
  readonly parents?: () => readonly Keys[];
  readonly counter?: EntryCounter;
  /**
   * It is a user's. Its path may be that of a leaf, whose instances are those of the parent. It wins over the providers
   * above it. While it `isVolatile`, it may change without a word, so on-change subscriptions ask it again and again.
   */
  readonly supplied?: { isVolatile(): boolean };
}

/** For a list whose provider can tell which entries pass a test, and how many, without making them. */
export interface EntryCounter<Query = StateQuery> {
  /** The leaves, keys too, whose values and bounds `count` takes into account. It is asked of no others. */
  readonly leaves: readonly string[];
  /** Exactly how many entries have all that the query gives, for each parent. The keys are those of the lists above. */
  count(query: Query): Promise<readonly Instance<{ readonly count: number }>[]>;
}

/** An RPC or an action. Its input is validated and has its defaults; `keys` say which instance an action is on. */
export interface Operation {
  readonly path: CheckedPath;
  /** The data that its answer tells of. A user who may not read all of that is refused. */
  reveals?(input: object): readonly Mentioned[];
  /** Throws an RpcError to refuse. `signal` aborts when the session ends. */
  invoke(
    input: object,
    keys: Keys,
    signal: AbortSignal,
    user?: string,
  ): object | undefined | Promise<object | undefined>;
}

/** An instance of data. A key that the event does not give is undefined, and then stands for all of its values. */
export interface Mentioned {
  readonly path: CheckedPath;
  readonly keys: StateQuery['keys'];
}

/**
 * The data that a notification names, or an entry of a list in one. A user who may not read all of that data does not
 * get the notification or the entry. Leafrefs and instance identifiers need no Mention.
 */
export interface Mention {
  readonly path: CheckedPath;
  /** A leaf in a container is `container/leaf`. */
  instances(leaves: Readonly<Record<string, string | undefined>>): readonly Mentioned[];
}

export interface Binding {
  readonly watches?: readonly Watch[];
  /**
   * Judges a commit that changes a watched node, and returns the function that applies it. This is the last step
   * that may refuse, by throwing an RpcError. It must change nothing: the commit may be a mere `<validate>`, or fail
   * later. Applying must not fail: if it does, the agent stops. Commits never overlap, and bindings are prepared and
   * applied in their given order. Either function may be a generator, and other requests are served between its steps.
   */
  prepare?(commit: Commit): Stepped<() => Stepped>;
  /**
   * Runs after every binding has applied a commit: the place to recompute once. `<ok/>`, the commit's events and the
   * next commit wait for a promise, while other requests are served. Like applying, it must not fail.
   */
  settle?(): Promise<void> | void;
  readonly state?: readonly StateProvider[];
  readonly operations?: readonly Operation[];
  readonly mentions?: readonly Mention[];
}

/** Where bindings send what happens. */
export interface Reporter {
  /** `keys` are those of the lists above a nested notification. */
  notify(path: SchemaPath, value: object, keys?: Keys): void;
  /**
   * State under a provider's path changed, other than a counter. Cheap unless an on-change subscription covers it,
   * which then reads it again. Fewer keys than the path has lists mean any instance below them.
   */
  stateChanged(path: SchemaPath, keys?: Keys): void;
}

/** A module to implement. Its imports are found by name. */
export interface ModuleSpec {
  readonly name: string;
  /** The features that are on. */
  readonly features?: readonly string[];
}
