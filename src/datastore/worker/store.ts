/**
 * The trees of one agent, on the datastore thread. The main thread calls the methods that change them one at a time:
 * first one that stages a tree, and then, if the bindings agree, one that adopts it.
 */
import { attempt } from '../../common/files.js';
import type { Limits } from '../../common/limits.js';
import type { Libyang } from '../../libyang-wasm/index.js';
import {
  Branch,
  differences,
  fromJson,
  RpcError,
  share,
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
import type { Compiled, TimeLimit } from './compiled.js';
import { editedNodes } from './edited-nodes.js';
import { Editor, typesOf, type OtherModels, type Permit } from './editor.js';
import { checkInput, checkOutput } from './operations.js';
import type { Adoption, Remembered, Staged, StoreCalls, WatchChanges } from './protocol.js';
import { ReadService } from './read/service.js';
import { rebase, rebaseAlone } from './rebase.js';
import type { Contents } from './storage/lines.js';
import type { Storage } from './storage/storage.js';
import type { StoreView } from './store-view.js';
import type { Steps, Turns } from './turns.js';
import { Watches } from './watches.js';

export class Store implements StoreCalls, StoreView {
  readonly schema: Schema;
  readonly libyang: Libyang;
  readonly limits: Limits;
  readonly reads: ReadService;
  private readonly access: DataAccess;
  private readonly editor: Editor;
  private readonly storage: Storage | undefined;
  /** What was read from the disk, until the first tree is staged. */
  private contents: Contents | undefined;
  private watches: Watches;

  private running: Branch;
  /** What the next start will find. With `--startup`, this is the startup datastore. */
  private saved: Branch;
  private staged: Branch;
  /** What the staged tree's author asked for. What validation then removed needs no right. */
  private asked: Branch | undefined;
  private checkpoint: Branch | undefined;
  private stagedCheckpoint: Branch | undefined;
  /** What the disk held before the last save, until something else is staged. */
  private replaced: { readonly tree: Branch; readonly remembered: Remembered } | undefined;
  /** The candidate's changes are the difference between these two. Without any, it is running. */
  private candidate: { readonly base: Branch; readonly tree: Branch } | 'lost' | undefined;
  /** The values that bindings asked us to remember, and that the disk does not have yet. */
  private unsaved = new Map<string, string | undefined>();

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
    this.running = this.saved = this.staged = new Branch(this.schema.root);
    this.watches = new Watches(this.schema, []);
    this.editor = new Editor(compiled, this.limits, other);
    this.access = new DataAccess(this.schema, () => this.running);
    this.reads = new ReadService(this, this.access);
  }

  tree(name: DatastoreName): Branch {
    if (name === 'running') return this.running;
    if (name === 'candidate') return this.candidateTree();
    if (this.options.startup) return this.saved;
    throw new RpcError({
      type: 'protocol',
      tag: 'invalid-value',
      message: 'There is no startup datastore; the agent offers one with --startup',
    });
  }

  guard<Result>(limit: TimeLimit, task: () => Result, spent?: number): Result {
    return this.compiled.guard(this.limits, limit, () => this.libyang.watched(true, task), spent);
  }

  inTurns<Result>(limit: TimeLimit, steps: Steps<Result>, signal?: AbortSignal): Result | Promise<Result> {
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
  stageStart(first: Payload | undefined): Staged {
    const { configuration = {}, modules } = this.contents ?? {};
    this.contents = undefined;
    return this.stage(() => {
      let wanted;
      if (first) wanted = this.editor.parse(this.running, first);
      else if (modules === this.libyang.modules.fingerprint) wanted = fromJson(this.schema.root, configuration);
      else wanted = this.editor.parseStored(this.running, configuration);
      const tree = this.editor.judge(this.running, wanted, {
        first: true,
        ...(first ? typesOf(first) : { jsonTypes: true }),
      });
      if (!first) this.saved = tree;
      return { tree };
    });
  }

  /** Takes over from a thread that died. The engine has the stored configuration already. */
  resume(watches: readonly WatchedNode[]): void {
    this.stageStart(undefined);
    this.begin(watches);
    this.running = this.staged;
    this.candidate = 'lost';
  }

  stageEdit(by: Requester, request: EditRequest): Staged {
    const before = this.tree(request.target);
    return this.stage(() => {
      const permit = this.permit(by, before);
      if (before === this.running) return this.editor.edit(before, request, permit, {});
      const { tree, skipped } = this.editor.edit(before, request, permit, { conditionsOnly: true });
      return { tree: this.editor.judge(this.running, tree), skipped };
    });
  }

  stageCopy(by: Requester, source: DatastoreName | Payload, target: 'running' | 'startup'): Staged {
    return this.stage(() => {
      const before = this.tree(target);
      // RFC 8341 §3.2.6: saving running takes only the right to the operation.
      if (source === 'running') return { tree: this.running };
      const options = typeof source === 'string' ? {} : typesOf(source);
      return { tree: this.editor.judge(this.running, this.copied(by, source, before), options) };
    });
  }

  stageLoad(payload: Payload): Staged {
    return this.stage(() => ({ tree: this.editor.audit(this.running, payload) }));
  }

  stageCommit(by: Requester): Staged {
    this.checkCandidateKept();
    return this.stage(() => {
      const wanted = this.candidateTree();
      this.permit(by, this.running)(wanted);
      return { tree: this.editor.judge(this.running, wanted) };
    });
  }

  stageRollback(): Staged {
    return this.stage(() => ({ tree: this.checkpoint! }));
  }

  mayMakeStaged(user: string | undefined): boolean {
    return this.access.mayMake(user, this.running, this.asked ?? this.staged);
  }

  mayMakeUnconfirmed(user: string | undefined): boolean {
    return this.access.mayMake(user, this.checkpoint!, this.running);
  }

  /**
   * Carries the staged change over to the checkpoint, so that it outlasts a rollback. Returns what differs from running
   * there, or `same` if nothing is unconfirmed. Undefined if the change depends on what is unconfirmed.
   */
  stageCheckpoint(): WatchChanges | 'same' | undefined {
    const { running, staged } = this;
    const checkpoint = this.checkpoint!;
    this.stagedCheckpoint = staged;
    if (checkpoint === running) return 'same';
    return this.attempt(() => {
      const wanted = rebaseAlone(running, staged, checkpoint);
      const verdict = wanted && this.compiled.validator.validate(checkpoint, wanted);
      if (!verdict || verdict.errors.length + verdict.removals.length > 0) return undefined;
      this.stagedCheckpoint = verdict.tree;
      return this.watches.changes(running, verdict.tree);
    });
  }

  /**
   * Makes the staged tree running. Throws, and changes nothing, if it cannot be stored. Returns why a compaction has
   * failed meanwhile, if one has.
   */
  adopt(remembered: Remembered, { save, checkpoint, fromCandidate }: Adoption): string | undefined {
    if (!save) for (const [key, value] of remembered) this.unsaved.set(key, value);
    else if (checkpoint === 'advance') this.save(this.stagedCheckpoint!, remembered);
    else this.save(this.staged, this.unsaved.size > 0 ? new Map([...this.unsaved, ...remembered]) : remembered);
    if (checkpoint === 'keep') this.checkpoint ??= this.running;
    else if (checkpoint) this.checkpoint = checkpoint === 'advance' ? this.stagedCheckpoint : undefined;
    if (fromCandidate) this.candidate = undefined;
    this.running = this.staged;
    return this.storage?.takeTrouble();
  }

  /** For what a rollback chose, such as a SID. A full disk must not fail that, so the next save may have to store it. */
  saveRemembered(): void {
    if (this.unsaved.size > 0) attempt(() => this.save(this.saved, this.unsaved));
  }

  /** Takes the last save back. It serves only the next start: the trees here stay as they are. */
  retract(): void {
    const { tree, remembered } = this.replaced!;
    this.save(tree, remembered);
  }

  /** Returns what changed in startup. */
  adoptAsStartup(): EditedNode[] {
    const before = this.saved;
    // What the bindings remember is about running, and fits no other configuration.
    this.save(this.staged, this.staged === this.running ? this.unsaved : new Map());
    return editedNodes(before, this.saved);
  }

  /** Returns the faults that continue-on-error passed over. */
  editCandidate(by: Requester, request: EditRequest): ErrorDetail[] {
    this.checkCandidateKept();
    const { tree, skipped } = this.attempt(() => {
      const before = this.candidateTree();
      return this.editor.edit(before, request, this.permit(by, before), { conditionsOnly: true });
    });
    this.candidate = { base: this.running, tree };
    return skipped;
  }

  copyToCandidate(by: Requester, source: DatastoreName | Payload): void {
    const tree = this.attempt(() => {
      const wanted = this.copied(by, source, this.candidateTree());
      return this.editor.judge(this.running, wanted, { conditionsOnly: true });
    });
    this.candidate = { base: this.running, tree };
  }

  discard(): void {
    this.candidate = undefined;
  }

  /** Only the candidate can have any. Throws for a datastore that is not offered. */
  hasUncommittedChanges(name: DatastoreName): boolean {
    const tree = this.tree(name);
    if (name !== 'candidate') return false;
    if (!differences(this.running, tree).next().done) return true;
    this.discard();
    return false;
  }

  parseOperation(by: Requester, payload: XmlPayload | OperationRequest): OperationCall {
    return this.attempt(() =>
      checkInput(this.compiled, this.limits, this.running, payload, (operation, keys) => {
        if (by.user !== undefined) this.access.checkOperation(by.user, operation, keys);
      }),
    );
  }

  checkOutput(operation: SchemaPath, output: object): JsonObject {
    return this.attempt(() => checkOutput(this.compiled, this.limits, this.schema.node(operation), output));
  }

  linesOf(payload: Payload, paths: readonly (string | undefined)[]): (number | undefined)[] {
    return this.attempt(() => this.editor.linesOf(payload, paths));
  }

  async close(): Promise<void> {
    this.reads.close();
    await this.storage?.close();
  }

  private stage(make: () => { readonly tree: Branch; readonly skipped?: readonly ErrorDetail[] }): Staged {
    this.asked = this.stagedCheckpoint = this.replaced = undefined;
    return this.attempt(() => {
      const { tree, skipped = [] } = make();
      this.staged = tree;
      void this.turns.run(this.access.foresee(tree));
      return { changes: this.watches.changes(this.running, tree), edits: editedNodes(this.running, tree), skipped };
    });
  }

  /** The steps of the task that may take long are watched where they are taken. */
  private attempt<Result>(task: () => Result): Result {
    return this.compiled.guard(this.limits, 'datastore-seconds', task);
  }

  private save(tree: Branch, remembered: Remembered): void {
    this.replaced = { tree: this.saved, remembered: this.storage?.recall(remembered.keys()) ?? remembered };
    this.storage?.save(this.saved, tree, remembered, this.libyang.modules.fingerprint);
    this.saved = tree;
    for (const key of this.unsaved.size > 0 ? remembered.keys() : []) this.unsaved.delete(key);
  }

  private permit({ user }: Requester, before: Branch): Permit {
    return (wanted, stated) => {
      if (user !== undefined) this.access.checkWrite(user, before, wanted, stated);
      this.asked = wanted;
    };
  }

  /** The tree that a copy puts in the place of `before`, if the user may. */
  private copied(by: Requester, source: DatastoreName | Payload, before: Branch): Branch {
    const permit = this.permit(by, before);
    if (typeof source !== 'string') return this.editor.parse(this.running, source, permit);
    const tree = this.tree(source);
    const wanted = share(this.running, by.user === undefined ? tree : this.access.readable(by.user, tree));
    permit(wanted);
    return wanted;
  }

  /** The candidate follows running: its changes are carried over when it is next needed. */
  private candidateTree(): Branch {
    const { candidate, running } = this;
    if (typeof candidate !== 'object') return running;
    if (candidate.base === running) return candidate.tree;
    const wanted = rebase(candidate.base, candidate.tree, running);
    const { tree } = this.attempt(() => this.compiled.validator.validate(running, wanted, { conditionsOnly: true }));
    this.candidate = { base: running, tree };
    return tree;
  }

  private checkCandidateKept(): void {
    if (this.candidate !== 'lost') return;
    const message =
      'The datastore restarted, and any changes in the candidate were lost; send discard-changes to go on';
    throw new RpcError({ tag: 'operation-failed', message });
  }
}
