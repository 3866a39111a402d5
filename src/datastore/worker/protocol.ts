/**
 * What passes between the main thread and the datastore thread: calls one way, and their outcomes the other. These types
 * are all that the main thread imports from this folder. The classes that implement the calls say what each one does.
 */
import type { PassedOver, Rewrites } from '../../libyang-wasm/index.js';
import type {
  ErrorDetail,
  InstancePath,
  JsonObject,
  Keys,
  PartialKeys,
  PathPattern,
  RpcError,
  SchemaPath,
} from '../../yang/index.js';
import type { StateQuery, WatchedNode } from '../binding.js';
import type { MappedNode } from '../handler.js';
import type { StoreOptions } from '../options.js';
import type { PatchEdit, ReadRequest, WatchRequest } from '../read/request.js';
import type {
  DatastoreName,
  EditedNode,
  EditRequest,
  MergeFindings,
  MergeRequest,
  OperationCall,
  OperationRequest,
  PathEdit,
  Payload,
  Requester,
  StateAnswers,
  SuppliedData,
  RequestSubject,
  XmlPayload,
} from '../types.js';

/** `host` opens and closes stores. Each store has the other two. */
export type WorkerServiceName = 'host' | 'store' | 'read';

export type Call = readonly [
  id: number,
  store: number,
  service: WorkerServiceName,
  method: string,
  parameters: unknown[],
];

export type WorkerFailure =
  | { readonly kind: 'rpc'; readonly details: RpcError['details'] }
  | { readonly kind: 'input' | 'internal'; readonly message: string; readonly stack?: string };

export type Outcome = readonly [id: number, result: unknown, failure?: WorkerFailure];

/** The methods of an object on the other thread. Their parameters and results must be plain data. */
export type RemoteCalls<Service> = {
  readonly [Name in keyof Service]: Service[Name] extends (...parameters: infer Parameters) => infer Result
    ? (...parameters: Parameters) => Promise<Awaited<Result>>
    : never;
};

/** Small work gives its result at once. */
export type Eventually<Result> = Result | Promise<Result>;

export interface HostCalls {
  open(id: number, options: StoreOptions): void;
  describe(id: number): string;
  /** Why the user's modules must be read the plain way, if they must. */
  whyPlain(options: StoreOptions): Promise<string | undefined>;
  remarksOn(options: StoreOptions): { passedOver: readonly PassedOver[]; rewrites: readonly Rewrites[] };
  halt(id: number): void;
  close(id: number): Promise<void>;
}

/** For each watch with changes, its place and their pieces: see change-pieces.ts. Text crosses threads faster than objects do. */
export type WatchChanges = readonly (readonly [place: number, pieces: readonly string[]])[];

/** Values that the agent chose, by key. Undefined deletes one. */
export type Remembered = ReadonlyMap<string, string | undefined>;

/** What a staged tree would change in running. */
export interface Staged {
  readonly changes: WatchChanges;
  readonly edits: readonly EditedNode[];
  /** The faults that continue-on-error passed over. */
  readonly skipped: readonly ErrorDetail[];
}

/** What handlers add to the staged tree. The keys are canonical. */
export interface Mapping {
  /** Those of the instances that the request changes. */
  readonly nodes: readonly MappedNode[];
  /** Those of other instances, which it must leave as they are. */
  readonly kept: readonly MappedNode[];
  /** What the changed instances stood for until now. */
  readonly released: readonly InstancePath[];
  /** The places in `nodes` of those that may replace nothing. */
  readonly fresh: ReadonlySet<number>;
  /** Nobody could be refused, so the nodes replace whatever is in their way. */
  readonly areFacts?: boolean;
}

/** Why a node cannot be mapped. */
export interface MappingClash {
  /** The request itself changes it, it is configured already, or another case of its choice is set. */
  readonly clash: 'edited' | 'configured' | 'excluded';
  /** Its place in `nodes` and then `kept`. */
  readonly at: number;
}

export interface GroupEdit {
  readonly by: Requester;
  readonly request: EditRequest;
}

export interface Adoption {
  /** It is to be what the next start finds. */
  readonly save: boolean;
  /**
   * `keep` holds on to running as it was, for a rollback, unless an earlier tree is held. `advance` takes the tree of
   * `stageCheckpoint` for that, which is then also the one to save.
   */
  readonly checkpoint?: 'keep' | 'advance' | 'drop';
  readonly fromCandidate?: boolean;
  /** How many edits of the staged group it takes. */
  readonly edits?: number;
}

/** Constraints read the state at these paths. Call again with a reply of JSON for each. */
export interface StateNeeded {
  readonly needs: readonly string[];
}

export interface StoreCalls {
  begin(watches: readonly WatchedNode[]): { remembered: Remembered; isNew: boolean };
  resume(watches: readonly WatchedNode[]): void;
  watch(watches: readonly WatchedNode[]): void;
  contentsOf(places: readonly number[]): Eventually<WatchChanges>;
  /** What a rollback would change for these watches. */
  unconfirmedOf(places: readonly number[]): Eventually<WatchChanges>;

  stageStart(first: Payload | undefined): Eventually<Staged>;
  stageEdit(by: Requester, request: EditRequest): Eventually<Staged>;
  stageGroup(edits: readonly GroupEdit[]): Eventually<Staged[]>;
  stageCopy(by: Requester, source: DatastoreName | Payload, target: 'running' | 'startup'): Eventually<Staged>;
  stageLoad(payload: Payload): Eventually<Staged>;
  stageMerge(request: MergeRequest, target: 'running' | 'startup'): Promise<[Staged, MergeFindings]>;
  stageCommit(by: Requester): Eventually<Staged>;
  stageRollback(): Eventually<Staged>;
  stageMapping(mapping: Mapping): Eventually<Staged | MappingClash>;
  readStaged(path: InstancePath): Eventually<unknown>;
  resolve(edits: readonly PathEdit[]): Eventually<InstancePath[]>;
  stageCheckpoint(): Eventually<WatchChanges | 'same' | undefined>;
  mayMakeStaged(user: string | undefined): Eventually<boolean>;
  mayMakeUnconfirmed(user: string | undefined): Eventually<boolean>;

  adopt(remembered: Remembered, adoption: Adoption): Eventually<string | undefined>;
  adoptAsStartup(): Eventually<EditedNode[]>;
  saveRemembered(): Eventually<void>;
  retract(): Eventually<void>;

  editCandidate(by: Requester, request: EditRequest): Eventually<ErrorDetail[]>;
  copyToCandidate(by: Requester, source: DatastoreName | Payload): Eventually<void>;
  discard(): void;
  hasUncommittedChanges(name: DatastoreName): Eventually<boolean>;

  parseOperation(
    by: Requester,
    payload: XmlPayload | OperationRequest,
    state?: readonly string[],
  ): Eventually<OperationCall | StateNeeded>;
  checkOutput(operation: SchemaPath, output: object): Eventually<JsonObject>;
  canonical(pattern: PathPattern): PathPattern;
  touches(subject: RequestSubject, patterns: readonly PathPattern[]): Eventually<boolean[]>;
  checkMessage(
    node: SchemaPath,
    data: SuppliedData,
    state?: readonly string[],
  ): Eventually<{ value: JsonObject } | StateNeeded>;
  checkState(answers: StateAnswers): Eventually<string>;
  parseState(payload: Payload): Eventually<string>;
  canonicalKeys(node: SchemaPath, keys: PartialKeys): PartialKeys;
  linesOf(payload: Payload, paths: readonly (string | undefined)[]): Eventually<(number | undefined)[]>;
}

/** The providers, in the order of their indexes. */
export type SourceList = readonly {
  readonly path: SchemaPath;
  readonly members: readonly string[] | undefined;
  readonly streams: boolean;
  readonly isSupplied?: boolean;
  /** The leaves of its counter. */
  readonly countsBy: readonly string[] | undefined;
}[];

export type Questions = readonly (readonly [provider: number, query: StateQuery, isCount?: boolean])[];

/** Some instances for some of the questions, by their places. JSON text crosses threads much faster than objects do. */
export type Slice = readonly (readonly [question: number, instances: string])[];

/** A read waits for state. */
export interface Waiting {
  readonly questions: Questions;
  /** The providers whose entries it can take later, as the reply gets to them, if they prove to be many. */
  readonly streamable: readonly number[];
}

/** One of those that did. */
export interface LongList {
  readonly provider: number;
  readonly parents: readonly Keys[];
}

/** Some entries of a long list, as a JSON array. */
export interface StateRows {
  readonly instances: string;
  readonly isLast: boolean;
}

export interface Piece {
  /** It may be empty though more follows. */
  readonly text: string;
  /** What the next call brings, if the reply goes on: nothing, the first rows that answer a question, or further ones. */
  readonly next?: 'text' | Questions[number] | 'rows';
}

/** A question that reads anew the instances of a provider whose keys start so. */
export interface Refresh {
  readonly provider: number;
  readonly keys: Keys;
}

/** The refusals that the datastore thread has counted. */
export type Denials = Readonly<Record<'denied-operations' | 'denied-data-writes', number>>;

/** The main thread chooses the id of a read or a selection, so that it can `forget` one whose first call is under way. */
export interface ReadCalls {
  introduce(sources: SourceList): void;
  /** Undefined if the read has state in it, and `introduce` has not been called on this thread. */
  begin(id: number, user: string | undefined, request: ReadRequest): Promise<Piece | Waiting | undefined>;
  /** State for a read that waits, or for a selection's next sample. The last slice goes with `finish` or `sample`. */
  supply(id: number, slice: Slice): void;
  finish(id: number, last: Slice, long: readonly LongList[]): Promise<Piece>;
  more(id: number, rows: StateRows | undefined): Promise<Piece>;
  /** Also stops what is under way for it. */
  forget(id: number): void;

  /** Starts to follow a selection. Its first `sample` brings the state that it asks for. Undefined as for `begin`. */
  observe(id: number, user: string, request: WatchRequest): Promise<Questions | undefined>;
  /** What it asks for now that there are more providers. */
  observeAgain(id: number): Promise<Questions>;
  /** The questions that the slices of the next sample answer. */
  refresh(id: number, refreshes: readonly Refresh[]): void;
  sample(id: number, last: Slice): Promise<boolean>;
  takeEdits(id: number): Promise<PatchEdit[]>;
  takeContents(id: number, most: number): Promise<string>;

  moduleText(name: string, revision: string | undefined): string | undefined;
  denials(): Denials;
}
