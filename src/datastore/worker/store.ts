/**
 * The trees of one agent, on the datastore thread. The main thread calls the methods that change them one at a time:
 * first one that stages a tree, and then, if the bindings agree, one that adopts it.
 */
import type { Limits } from '../../common/limits.js';
import { stepsOf } from '../../common/steps.js';
import type { Libyang } from '../../libyang-wasm/index.js';
import {
  Branch,
  differences,
  type ErrorDetail,
  type InstancePath,
  type JsonObject,
  type PathPattern,
  type PartialKeys,
  type Schema,
  type SchemaPath,
} from '../../yang/index.js';
import type { WatchedNode } from '../binding.js';
import type { StoreOptions } from '../options.js';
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
import { DataAccess } from './access/index.js';
import type { Compiled, TimeLimit } from './compiled.js';
import { Drafter } from './drafter.js';
import { Editor, type Draft, type OtherModels } from './editor.js';
import { MappingEditor } from './mapping.js';
import { Merger } from './merge.js';
import { checkInput, checkOutput } from './operations.js';
import type {
  Adoption,
  Eventually,
  GroupEdit,
  Mapping,
  MappingClash,
  Remembered,
  Staged,
  StateNeeded,
  StoreCalls,
  WatchChanges,
} from './protocol.js';
import { ReadService } from './read/service.js';
import { Saved } from './saved.js';
import { Stage } from './stage.js';
import type { Contents } from './storage/lines.js';
import type { Storage } from './storage/storage.js';
import type { StoreView } from './store-view.js';
import { Touches } from './touches.js';
import { SuppliedChecker } from './supplied.js';
import { Trees } from './trees.js';
import { inOneGo, type Job, type Turns } from './turns.js';
import { Watches } from './watches.js';

export class Store implements StoreCalls, StoreView {
  readonly schema: Schema;
  readonly libyang: Libyang;
  readonly limits: Limits;
  readonly reads: ReadService;
  private readonly halting = new AbortController();
  /** Aborts when the node is killed. */
  readonly halted = this.halting.signal;
  private readonly access: DataAccess;
  private readonly editor: Editor;
  private readonly drafter: Drafter;
  private readonly mappings: MappingEditor;
  private readonly supplied: SuppliedChecker;
  private readonly storage: Storage | undefined;
  private readonly trees: Trees;
  private readonly stage: Stage;
  private readonly touching: Touches;
  /** What was read from the disk, until the first tree is staged. */
  private contents: Contents | undefined;

  constructor(
    private readonly compiled: Compiled,
    readonly turns: Turns,
    options: StoreOptions,
    stored: { readonly storage?: Storage; readonly contents?: Contents },
    other: OtherModels | undefined,
  ) {
    this.schema = compiled.schema;
    this.libyang = compiled.libyang;
    this.limits = options.limits;
    this.storage = stored.storage;
    this.contents = stored.contents;
    const saved = new Saved(new Branch(this.schema.root), this.storage, this.libyang.modules.fingerprint);
    const trees = (this.trees = new Trees(saved, compiled.validator, options.startup === true));
    this.editor = new Editor(compiled, this.limits, other);
    this.supplied = new SuppliedChecker(compiled, this.limits);
    const access = (this.access = new DataAccess(this.schema, () => trees.running));
    const drafter = (this.drafter = new Drafter(trees, this.editor, access));
    const guard = <Result>(task: () => Result): Result => this.attempt(task);
    const mappings = (this.mappings = new MappingEditor(compiled, this.limits, this.editor));
    this.stage = new Stage({ trees, drafter, mappings, access, turns, guard }, new Watches(this.schema, []));
    this.touching = new Touches(compiled, this.limits, trees, this.stage);
    this.reads = new ReadService(this, this.access);
  }

  tree(name: DatastoreName): Eventually<Branch> {
    return name === 'running' ? this.trees.running : this.run(this.trees.named(name));
  }

  guard<Result>(limit: TimeLimit, task: () => Result, spent?: number): Result {
    return this.compiled.guard(this.limits, limit, () => this.libyang.watched(true, task), spent);
  }

  /**
   * Runs a job that uses libyang in slices, whose time together the limit bounds. Another job may have libyang's
   * instance replaced between two slices, so nothing of it may be held across a `yield`.
   */
  inTurns<Result>(limit: TimeLimit, steps: Job<Result>, signal?: AbortSignal): Result | Promise<Result> {
    return this.turns.run(steps, {
      signal,
      around: (slice, spent) => this.compiled.guard(this.limits, limit, slice, spent),
    });
  }

  begin(watches: readonly WatchedNode[]): { remembered: Remembered; isNew: boolean } {
    this.watch(watches);
    return { remembered: this.contents?.remembered ?? new Map(), isNew: !this.contents?.configuration };
  }

  watch(watches: readonly WatchedNode[]): void {
    this.stage.watches = new Watches(this.schema, watches);
  }

  /** What running has for these watches, as if it were new. */
  contentsOf(places: readonly number[]): Eventually<WatchChanges> {
    return this.turns.run(this.stage.watches.changes(new Branch(this.schema.root), this.trees.running, places));
  }

  unconfirmedOf(places: readonly number[]): Eventually<WatchChanges> {
    return this.turns.run(this.stage.watches.changes(this.trees.running, this.trees.checkpoint.tree!, places));
  }

  /** Stages `first`, or else the stored configuration. */
  stageStart(first: Payload | undefined): Eventually<Staged> {
    return this.put(this.starting(first));
  }

  /** Takes over from a thread that died. The engine has the stored configuration already, and reads must wait for it. */
  resume(watches: readonly WatchedNode[]): void {
    this.trees.running = this.attempt(() => inOneGo(this.starting(undefined, true))).tree;
    this.begin(watches);
    this.trees.candidate.lose();
  }

  stageEdit(by: Requester, request: EditRequest): Eventually<Staged> {
    const isWhole = replacesAll(request) || (request.target === 'candidate' && this.trees.candidate.isWhole);
    return this.put(this.drafter.edit(by, request), isWhole);
  }

  /** Throws the refusal of the first edit. */
  async stageGroup([first, ...others]: readonly GroupEdit[]): Promise<Staged[]> {
    return this.stage.extend(await this.stageEdit(first!.by, first!.request), others);
  }

  stageCopy(by: Requester, source: DatastoreName | Payload, target: 'running' | 'startup'): Eventually<Staged> {
    return this.put(this.drafter.copy(by, source, target), source !== 'candidate' || this.trees.candidate.isWhole);
  }

  stageLoad(payload: Payload): Eventually<Staged> {
    return this.put(this.editor.audit(this.trees.running, payload), true);
  }

  async stageMerge(request: MergeRequest, target: 'running' | 'startup'): Promise<[Staged, MergeFindings]> {
    const merger = new Merger(request.wholeLists);
    return [await this.put(this.drafter.merge(request, target, merger)), merger.findings(this.schema)];
  }

  stageCommit(by: Requester): Eventually<Staged> {
    this.trees.candidate.checkKept();
    return this.put(this.drafter.commit(by), this.trees.candidate.isWhole);
  }

  /** No deadline may stop it. */
  stageRollback(): Eventually<Staged> {
    return this.turns.run(this.stage.put(stepsOf({ tree: this.trees.checkpoint.tree! })));
  }

  stageMapping(mapping: Mapping): Eventually<Staged | MappingClash> {
    return this.run(this.stage.map(mapping));
  }

  readStaged(path: InstancePath): Eventually<unknown> {
    return this.run(this.mappings.dataAt(this.stage.tree(), path));
  }

  resolve(edits: readonly PathEdit[]): Eventually<InstancePath[]> {
    return this.run(this.mappings.resolve(edits));
  }

  mayMakeStaged(user: string | undefined): Eventually<boolean> {
    return this.turns.run(this.access.mayMake(user, this.trees.running, this.drafter.asked ?? this.stage.tree()));
  }

  mayMakeUnconfirmed(user: string | undefined): Eventually<boolean> {
    const { checkpoint, running } = this.trees;
    return this.turns.run(this.access.mayMake(user, checkpoint.tree!, checkpoint.unmapped ?? running));
  }

  stageCheckpoint(): Eventually<WatchChanges | 'same' | undefined> {
    return this.run(this.stage.carryToCheckpoint());
  }

  /**
   * Makes the staged tree running. Throws, and changes nothing, if it cannot be stored. Returns why a compaction has
   * failed meanwhile, if one has. The engine has agreed by now, so no deadline stops it.
   */
  async adopt(remembered: Remembered, adoption: Adoption): Promise<string | undefined> {
    const adopting = this.trees.adopt(this.stage.tree(adoption.edits), remembered, adoption, this.stage.unmapped);
    await this.turns.run(this.access.afterIndexing(adopting));
    return this.storage?.takeTrouble();
  }

  saveRemembered(): Eventually<void> {
    return this.turns.run(this.trees.saveRemembered());
  }

  /** Takes the last save back. It serves only the next start: the trees here stay as they are. */
  retract(): Eventually<void> {
    return this.turns.run(this.trees.saved.retract());
  }

  adoptAsStartup(): Eventually<EditedNode[]> {
    return this.turns.run(this.trees.adoptAsStartup(this.stage.tree()));
  }

  /** Returns the faults that continue-on-error passed over. */
  async editCandidate(by: Requester, request: EditRequest): Promise<ErrorDetail[]> {
    this.trees.candidate.checkKept();
    const { tree, skipped } = await this.run(this.drafter.editCandidate(by, request));
    this.trees.candidate.set(this.trees.running, tree);
    this.trees.candidate.isWhole ||= replacesAll(request);
    return skipped;
  }

  async copyToCandidate(by: Requester, source: DatastoreName | Payload): Promise<void> {
    const { tree } = await this.run(this.drafter.copy(by, source, 'candidate'));
    this.trees.candidate.set(this.trees.running, tree);
    this.trees.candidate.isWhole = source !== 'running';
  }

  discard(): void {
    this.trees.candidate.discard();
  }

  /** Only the candidate can have any. Throws for a datastore that is not offered. */
  async hasUncommittedChanges(name: DatastoreName): Promise<boolean> {
    const tree = await this.tree(name);
    if (name !== 'candidate') return false;
    if (!differences(this.trees.running, tree).next().done) return true;
    this.discard();
    return false;
  }

  parseOperation(
    by: Requester,
    payload: XmlPayload | OperationRequest,
    state?: readonly string[],
  ): Eventually<OperationCall | StateNeeded> {
    return this.run(
      checkInput(this.compiled, this.limits, this.trees.running, payload, state, (operation, keys) => {
        if (by.user !== undefined) this.access.checkOperation(by.user, operation, keys);
      }),
    );
  }

  checkOutput(operation: SchemaPath, output: object): Eventually<JsonObject> {
    return this.run(checkOutput(this.compiled, this.limits, this.schema.node(operation), output));
  }

  canonical(pattern: PathPattern): PathPattern {
    return this.attempt(() => this.touching.canonical(pattern));
  }

  touches(subject: RequestSubject, patterns: readonly PathPattern[]): Eventually<boolean[]> {
    return this.run(this.touching.judge(subject, patterns));
  }

  checkMessage(
    node: SchemaPath,
    data: SuppliedData,
    state?: readonly string[],
  ): Eventually<{ value: JsonObject } | StateNeeded> {
    return this.run(this.supplied.message(this.trees.running, this.schema.node(node), data, state));
  }

  checkState(answers: StateAnswers): Eventually<string> {
    return this.run(this.supplied.state(this.trees.running, answers));
  }

  parseState(payload: Payload): Eventually<string> {
    return this.run(this.supplied.document(payload));
  }

  canonicalKeys(node: SchemaPath, keys: PartialKeys): PartialKeys {
    return this.guard('xpath-seconds', () => this.supplied.canonicalKeys(this.schema.node(node), keys));
  }

  linesOf(payload: Payload, paths: readonly (string | undefined)[]): Eventually<(number | undefined)[]> {
    return this.run(this.editor.linesOf(payload, paths));
  }

  /** Ends the jobs that stage a tree. A save that has begun is finished. */
  halt(): void {
    this.halting.abort(new Error('the node was killed'));
    this.storage?.halt();
  }

  async close(): Promise<void> {
    this.reads.close();
    await this.storage?.close();
  }

  private put(drafting: Job<Draft>, isWhole = false): Eventually<Staged> {
    return this.run(this.stage.put(drafting, isWhole));
  }

  private *starting(first: Payload | undefined, inPlace = false): Job<Draft> {
    const { configuration = {}, modules } = this.contents ?? {};
    this.contents = undefined;
    if (first) return yield* this.drafter.first(first);
    const draft = yield* this.drafter.stored(configuration, modules === this.libyang.modules.fingerprint, inPlace);
    this.trees.saved.tree = draft.tree;
    return draft;
  }

  private run<Result>(job: Job<Result>): Eventually<Result> {
    return this.inTurns('datastore-seconds', job, this.halted);
  }

  private attempt<Result>(task: () => Result): Result {
    return this.compiled.guard(this.limits, 'datastore-seconds', task);
  }
}

function replacesAll({ payload, defaultOperation }: EditRequest): boolean {
  if (!('edits' in payload)) return defaultOperation === 'replace';
  return payload.edits.some(({ operation, path }) => operation === 'replace' && path.node === '');
}
