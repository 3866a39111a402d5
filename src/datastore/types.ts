/** The requests that change a datastore, and the events that follow. All of it is plain data, so it crosses threads. */
import type { Filter, InstancePath, Keys, SchemaPath } from '../yang/index.js';

export type DatastoreName = 'running' | 'candidate' | 'startup';

/** Who asks. Locks belong to the session, and access control goes by the user. */
export interface Requester {
  readonly sessionId: number;
  /** Undefined for the agent itself, which no access rule binds. */
  readonly user: string | undefined;
  readonly sourceHost?: string;
}

export const SYSTEM: Requester = { sessionId: 0, user: undefined };

/** Any number of elements. A `<config>`, `<data>` or `<rpc-reply>` around them is unwrapped. */
export interface XmlPayload {
  readonly xml: string;
  /** The declarations in scope around it, by prefix. The default namespace has the empty prefix. */
  readonly namespaces?: Readonly<Record<string, string>>;
  /** The datastore may empty `xml` once its thread has a copy. A large one then takes no room during the commit. */
  readonly disposable?: boolean;
}

/** RFC 7951 text. */
interface JsonPayload {
  readonly json: string;
}

export type Payload = XmlPayload | JsonPayload;

const STRING_OR_COMMENT = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|(\/\/.*|\/\*[^]*?(?:\*\/|$))/g;

/** The payload that a file's text is. People put comments in JSON files too; their lines are kept, empty. */
export function payloadOf(text: string): Payload {
  if (!/^\s*([{[]|\/[/*])/.test(text)) return { xml: text };
  const blank = (token: string, comment?: string): string => comment?.replace(/.+/g, ' ') ?? token;
  return { json: /\/[/*]/.test(text) ? text.replace(STRING_OR_COMMENT, blank) : text };
}

/** An operation of RFC 6241 §7.2 on one node. The ancestors that a node lacks are made, unless it is to go. */
export interface PathEdit {
  readonly operation: 'create' | 'merge' | 'replace' | 'delete' | 'remove';
  readonly path: InstancePath;
  /**
   * RFC 7951 data: the value of a leaf or an item, or the members of a container, an entry or the root. It need not
   * repeat the keys or the item that the path gives. What is to go has none.
   */
  readonly value?: unknown;
  /** Where an entry or an item goes, in a list that the user orders (RFC 7950 §7.7.9 and §7.8.6). */
  readonly insert?: 'first' | 'last' | 'before' | 'after';
  /** The neighbour, for `before` and `after`. */
  readonly point?: InstancePath;
}

/**
 * Each edit works on what the one before has left, and only the result is validated (RFC 8072 §2.7). All are made or
 * none, whatever the error option. The `line` of an error is the number of its edit, from 1.
 */
export interface PathEdits {
  readonly edits: readonly PathEdit[];
}

/** RFC 6241 §7.2. */
export interface EditRequest {
  readonly target: DatastoreName;
  readonly payload: Payload | PathEdits;
  /** Edits by path each have their own. */
  readonly defaultOperation?: 'merge' | 'replace' | 'none';
  /** Running is validated even with `set`, and the candidate only with `test-only` (RFC 7950 §8.3.3). */
  readonly testOption?: 'test-then-set' | 'set' | 'test-only';
  /** With `continue-on-error` the sound part is applied, if it is valid. Otherwise an error changes nothing. */
  readonly errorOption?: 'stop-on-error' | 'continue-on-error' | 'rollback-on-error';
}

/** The plan that a configuration was made from has changed. Each version of it is a list of edits of nothing. */
export interface MergeRequest {
  readonly before: readonly Payload[];
  /** The `line` of an error in one of these is its number, from 1. */
  readonly after: readonly Payload[];
  /** What so many of the first edits of `before` made goes with the plan, even if it was edited. */
  readonly firm: number;
  /** The names of lists whose entries make one value together, so that two versions must not be mixed. */
  readonly wholeLists: readonly string[];
}

/** A node that both a user and the plan have changed. The values are RFC 7951 data, and undefined for none. */
export interface Collision {
  readonly path: string;
  readonly edited: unknown;
  readonly planned: unknown;
  readonly kept: 'edited' | 'planned';
}

/** What a merge ran into in one datastore. */
export interface MergeFindings {
  readonly collisions: readonly Collision[];
  /** The XML of an edit that makes again what the collisions drop, secrets included. Empty if they drop nothing. */
  readonly dropped: string;
}

/** RFC 6241 §8.4.5.1. */
export interface CommitRequest {
  readonly confirmed?: boolean;
  /** In seconds. 600 if left out. */
  readonly confirmTimeout?: number;
  readonly persist?: string;
  readonly persistId?: string;
}

/** What a request is about, so that one can ask whether it touches a path. */
export type RequestSubject =
  /** What it names, and what it would change. */
  | { readonly kind: 'edit'; readonly request: EditRequest }
  /** What differs between the two. */
  | { readonly kind: 'copy'; readonly source: DatastoreName | Payload; readonly target: DatastoreName }
  /** What the rollback of the pending commit would change in running. Or the tree that waits for a `LastWord`. */
  | { readonly kind: 'rollback' | 'staged' }
  /** All that it may look at, whatever the data is. */
  | { readonly kind: 'filter'; readonly filter: Filter | undefined }
  | { readonly kind: 'instance'; readonly path: InstancePath };

/**
 * Asked when a request would change running, and all else has agreed. It refuses by rejecting. Other commits wait
 * meanwhile. It alone stays on the main thread.
 */
export type LastWord = () => Promise<void>;

/** An `edit` of RFC 6470's netconf-config-change. */
export interface EditedNode {
  readonly operation: 'create' | 'delete' | 'replace' | 'merge';
  readonly path: InstancePath;
}

export interface CommitEvent {
  readonly by: Requester;
  readonly datastore: 'running' | 'startup';
  /** The topmost nodes that changed. A very large change is summed up as a `merge` of their common ancestors. */
  readonly edits: readonly EditedNode[];
}

/** RFC 6470's netconf-confirmed-commit. */
export interface ConfirmEvent {
  readonly event: 'start' | 'cancel' | 'timeout' | 'extend' | 'complete';
  /** Undefined for a timeout. */
  readonly by?: Requester;
  /** In seconds, for `start` and `extend`. */
  readonly timeout?: number;
}

/** A confirmed commit that waits for its confirmation. */
export interface PendingCommit {
  /** Who gave it, or its last follow-up. */
  readonly by: Requester;
  /** It has a token, and outlasts its session. */
  readonly persistent: boolean;
  /** When it is rolled back, in milliseconds since 1970. */
  readonly deadline: number;
}

export interface Lock {
  readonly sessionId: number;
  /** Milliseconds since 1970. */
  readonly since: number;
}

/** An RPC or action as a client asks for it. `input` is RFC 7951 data: the members of the input, without a wrapper. */
export interface OperationRequest {
  readonly path: InstancePath;
  readonly input?: unknown;
}

/** The input of an RPC or action, validated and with its defaults. anydata is its XML, as a string. */
export interface OperationCall {
  readonly path: InstancePath;
  readonly input: object;
}

/** A configuration to start with, if the data directory has none. */
export interface FirstConfiguration {
  readonly payload: Payload;
  /** What errors call it, such as its file. */
  readonly name: string;
}

/** Something that is said about a node of a payload. */
export interface Located {
  readonly path?: string;
  readonly line?: number;
}

/** RFC 7951 text that a plugin gave, and the keys of the lists above its node. */
export interface SuppliedData {
  readonly keys: Keys;
  readonly json: string;
}

/** The values that one node of state has. Of an answer that lacks keys, only the syntax is judged. */
export interface StateAnswers {
  readonly node: SchemaPath;
  readonly answers: readonly SuppliedData[];
  /** The nodes below it whose state comes from elsewhere. */
  readonly others: readonly SchemaPath[];
  /** Constraints that read the configuration are let off. */
  readonly alone?: boolean;
}
