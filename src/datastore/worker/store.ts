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
  RpcError,
  type ErrorDetail,
  type JsonObject,
  type Schema,
  type SchemaPath,
} from '../../yang/index.js';
import type { WatchedNode } from '../binding.js';
import type { StoreOptions } from '../options.js';
import type {
  DatastoreName,
  EditedNode,
  EditRequest,
  OperationCall,
  OperationRequest,
  Payload,
  Requester,
  XmlPayload,
} from '../types.js';
import { DataAccess } from './access/index.js';
import { Candidate } from './candidate.js';
import { Checkpoint } from './checkpoint.js';
import type { Compiled, TimeLimit } from './compiled.js';
import { Drafter } from './drafter.js';
import { editedNodes } from './edited-nodes.js';
import { Editor, type Draft, type OtherModels } from './editor.js';
import { endsGroup, ifSmall, overlaps } from './group.js';
import { checkInput, checkOutput } from './operations.js';
import type { Adoption, Eventually, GroupEdit, Remembered, Staged, StoreCalls, WatchChanges } from './protocol.js';
import { ReadService } from './read/service.js';
import { Saved } from './saved.js';
import type { Contents } from './storage/lines.js';
import type { Storage } from './storage/storage.js';
import type { StoreView } from './store-view.js';
import { inOneGo, type Job, type Turns } from './turns.js';
import { Watches } from './watches.js';

export class Store implements StoreCalls, StoreView {
  readonly schema: Schema;
  readonly libyang: Libyang;
  readonly limits: Limits;
  readonly reads: ReadService;
  private readonly access: DataAccess;
  private readonly editor: Editor;
  private readonly drafter: Drafter;
  private readonly storage: Storage | undefined;
  private readonly saved: Saved;
  private readonly candidate: Candidate;
  private readonly checkpoint: Checkpoint;
  /** What was read from the disk, until the first tree is staged. */
  private contents: Contents | undefined;
  private watches: Watches;

  private running: Branch;
  private staged: Branch;
  /** The tree after each edit of a staged group. */
  private group: Branch[] = [];

  constructor(
    private readonly compiled: Compiled,
    readonly turns: Turns,
    private readonly options: StoreOptions,
    stored: { readonly storage?: Storage; readonly contents?: Contents },
    other: OtherModels | undefined,
  ) {
    this.schema = compiled.schema;
    this.libyang = compiled.libyang;
    this.limits = options.limits;
    this.storage = stored.storage;
    this.contents = stored.contents;
    this.running = this.staged = new Branch(this.schema.root);
    this.saved = new Saved(this.running, this.storage, this.libyang.modules.fingerprint);
    this.candidate = new Candidate(compiled.validator);
    this.checkpoint = new Checkpoint(compiled.validator);
    this.watches = new Watches(this.schema, []);
    this.editor = new Editor(compiled, this.limits, other);
    this.access = new DataAccess(this.schema, () => this.running);
    const trees = { running: () => this.running, named: (name: DatastoreName) => this.named(name) };
    this.drafter = new Drafter(trees, this.editor, this.access);
    this.reads = new ReadService(this, this.access);
  }

  tree(name: DatastoreName): Eventually<Branch> {
    return name === 'running' ? this.running : this.run(this.named(name));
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
    this.watches = new Watches(this.schema, watches);
    return { remembered: this.contents?.remembered ?? new Map(), isNew: !this.contents?.configuration };
  }

  /** Stages `first`, or else the stored configuration. */
  stageStart(first: Payload | undefined): Eventually<Staged> {
    return this.stage(this.starting(first));
  }

  /** Takes over from a thread that died. The engine has the stored configuration already, and reads must wait for it. */
  resume(watches: readonly WatchedNode[]): void {
    this.running = this.attempt(() => inOneGo(this.starting(undefined, true))).tree;
    this.begin(watches);
    this.candidate.lose();
  }

  stageEdit(by: Requester, request: EditRequest): Eventually<Staged> {
    return this.stage(this.drafter.edit(by, request));
  }

  /**
   * Stages the first edit of running, or throws, and after it as many as can share its commit. The changes of each
   * include those of the edits before it.
   */
  async stageGroup([first, ...others]: readonly GroupEdit[]): Promise<Staged[]> {
    const members = [await this.stageEdit(first!.by, first!.request)];
    this.group = [this.staged];
    for (const edit of others) {
      const next = !endsGroup(members.at(-1)!) && this.stageNext(edit);
      if (!next || members.some((member) => overlaps(member, next))) break;
      members.push(next);
      this.group.push(this.staged);
    }
    return members;
  }

  stageCopy(by: Requester, source: DatastoreName | Payload, target: 'running' | 'startup'): Eventually<Staged> {
    return this.stage(this.drafter.copy(by, source, target));
  }

  stageLoad(payload: Payload): Eventually<Staged> {
    return this.stage(this.editor.audit(this.running, payload));
  }

  stageCommit(by: Requester): Eventually<Staged> {
    this.candidate.checkKept();
    return this.stage(this.drafter.commit(by));
  }

  /** No deadline may stop it. */
  stageRollback(): Eventually<Staged> {
    return this.turns.run(this.stagingAnew(stepsOf({ tree: this.checkpoint.tree! })));
  }

  mayMakeStaged(user: string | undefined): Eventually<boolean> {
    return this.turns.run(this.access.mayMake(user, this.running, this.drafter.asked ?? this.staged));
  }

  mayMakeUnconfirmed(user: string | undefined): Eventually<boolean> {
    return this.turns.run(this.access.mayMake(user, this.checkpoint.tree!, this.running));
  }

  /**
   * Carries the staged change over to the checkpoint, so that it outlasts a rollback. Returns what differs from running
   * there, or `same` if nothing is unconfirmed. Undefined if the change depends on what is unconfirmed.
   */
  stageCheckpoint(): Eventually<WatchChanges | 'same' | undefined> {
    return this.run(this.stagingCheckpoint());
  }

  /**
   * Makes the staged tree running. Throws, and changes nothing, if it cannot be stored. Returns why a compaction has
   * failed meanwhile, if one has. The engine has agreed by now, so no deadline stops it.
   */
  adopt(remembered: Remembered, adoption: Adoption): Eventually<string | undefined> {
    return this.turns.run(this.adopting(remembered, adoption));
  }

  /** For what a rollback chose, such as a SID. A full disk must not fail that, so the next save may have to store it. */
  async saveRemembered(): Promise<void> {
    const { saved } = this;
    try {
      if (saved.unsaved.size > 0) await this.turns.run(saved.save(saved.tree, saved.unsaved));
    } catch {
      // The values stay put off.
    }
  }

  /** Takes the last save back. It serves only the next start: the trees here stay as they are. */
  retract(): Eventually<void> {
    return this.turns.run(this.saved.retract());
  }

  /** Returns what changed in startup. */
  async adoptAsStartup(): Promise<EditedNode[]> {
    const { saved, staged } = this;
    const before = saved.tree;
    // What the bindings remember is about running, and fits no other configuration.
    await this.turns.run(saved.save(staged, staged === this.running ? saved.unsaved : new Map()));
    return editedNodes(before, staged);
  }

  /** Returns the faults that continue-on-error passed over. */
  async editCandidate(by: Requester, request: EditRequest): Promise<ErrorDetail[]> {
    this.candidate.checkKept();
    const { tree, skipped } = await this.run(this.drafter.editCandidate(by, request));
    this.candidate.set(this.running, tree);
    return skipped;
  }

  async copyToCandidate(by: Requester, source: DatastoreName | Payload): Promise<void> {
    const { tree } = await this.run(this.drafter.copy(by, source, 'candidate'));
    this.candidate.set(this.running, tree);
  }

  discard(): void {
    this.candidate.discard();
  }

  /** Only the candidate can have any. Throws for a datastore that is not offered. */
  async hasUncommittedChanges(name: DatastoreName): Promise<boolean> {
    const tree = await this.tree(name);
    if (name !== 'candidate') return false;
    if (!differences(this.running, tree).next().done) return true;
    this.discard();
    return false;
  }

  parseOperation(by: Requester, payload: XmlPayload | OperationRequest): Eventually<OperationCall> {
    return this.run(
      checkInput(this.compiled, this.limits, this.running, payload, (operation, keys) => {
        if (by.user !== undefined) this.access.checkOperation(by.user, operation, keys);
      }),
    );
  }

  checkOutput(operation: SchemaPath, output: object): Eventually<JsonObject> {
    return this.run(checkOutput(this.compiled, this.limits, this.schema.node(operation), output));
  }

  linesOf(payload: Payload, paths: readonly (string | undefined)[]): Eventually<(number | undefined)[]> {
    return this.run(this.editor.linesOf(payload, paths));
  }

  async close(): Promise<void> {
    this.reads.close();
    await this.storage?.close();
  }

  private *named(name: DatastoreName): Job<Branch> {
    if (name === 'running') return this.running;
    if (name === 'candidate') return yield* this.candidate.over(this.running);
    if (this.options.startup) return this.saved.tree;
    throw new RpcError({
      type: 'protocol',
      tag: 'invalid-value',
      message: 'There is no startup datastore; the agent offers one with --startup',
    });
  }

  private stage(drafting: Job<Draft>): Eventually<Staged> {
    return this.run(this.stagingAnew(drafting));
  }

  private stagingAnew(drafting: Job<Draft>): Job<Staged> {
    this.drafter.asked = this.checkpoint.staged = undefined;
    this.group = [];
    this.saved.settle();
    return this.staging(drafting, this.running);
  }

  /** Undefined if the edit is large or refused. Its own turn then says why, and counts a denial. */
  private stageNext({ by, request }: GroupEdit): Staged | undefined {
    const [before, denied] = [this.group.at(-1)!, { ...this.access.denied }];
    try {
      return this.attempt(() => ifSmall(this.staging(this.drafter.editOn(before, by, request), before)));
    } catch {
      Object.assign(this.access.denied, denied);
      return undefined;
    }
  }

  private *staging(drafting: Job<Draft>, before: Branch): Job<Staged> {
    const { tree, skipped = [] } = yield* drafting;
    const changes = yield* this.watches.changes(this.running, tree);
    this.staged = tree;
    void this.turns.run(this.access.foresee(tree));
    return { changes, edits: editedNodes(before, tree), skipped };
  }

  private *starting(first: Payload | undefined, inPlace = false): Job<Draft> {
    const { configuration = {}, modules } = this.contents ?? {};
    this.contents = undefined;
    if (first) return yield* this.drafter.first(first);
    const draft = yield* this.drafter.stored(configuration, modules === this.libyang.modules.fingerprint, inPlace);
    this.saved.tree = draft.tree;
    return draft;
  }

  private *stagingCheckpoint(): Job<WatchChanges | 'same' | undefined> {
    const { checkpoint, running } = this;
    if (!(yield* checkpoint.stage(running, this.staged))) return undefined;
    return checkpoint.tree === running ? 'same' : yield* this.watches.changes(running, checkpoint.staged!);
  }

  /** Reads see the old tree until the new one is on the disk. */
  private *adopting(
    remembered: Remembered,
    { save, checkpoint, fromCandidate, edits }: Adoption,
  ): Job<string | undefined> {
    if (edits) this.staged = this.group[edits - 1]!;
    if (!save) yield* this.saved.putOff(remembered);
    else if (checkpoint === 'advance') yield* this.saved.save(this.checkpoint.staged!, remembered);
    else yield* this.saved.saveAll(this.staged, remembered);
    this.checkpoint.adopt(checkpoint, this.running);
    if (fromCandidate) this.candidate.discard();
    this.running = this.staged;
    return this.storage?.takeTrouble();
  }

  private run<Result>(job: Job<Result>): Eventually<Result> {
    return this.inTurns('datastore-seconds', job);
  }

  private attempt<Result>(task: () => Result): Result {
    return this.compiled.guard(this.limits, 'datastore-seconds', task);
  }
}
