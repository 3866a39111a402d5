/** The requests that change or lock a datastore (RFC 6241 §7 and §8). Each has its turn in the pipeline. */
import type { Clock } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import type { Signal } from '../../common/signal.js';
import { RpcError, throwAll, type ErrorDetail, type SchemaPath } from '../../yang/index.js';
import type { Author } from '../access/errors.js';
import type { AccessControl } from '../access/index.js';
import type { ChangeHandler } from '../handler.js';
import {
  SYSTEM,
  type CommitEvent,
  type CommitRequest,
  type ConfirmEvent,
  type DatastoreName,
  type EditRequest,
  type LastWord,
  type Located,
  type Lock,
  type MergeFindings,
  type MergeRequest,
  type Payload,
  type PendingCommit,
  type Requester,
} from '../types.js';
import type { GroupEdit, RemoteCalls, Staged, StoreCalls } from '../worker/protocol.js';
import { Confirmation } from './confirmation.js';
import { EditGroups } from './groups.js';
import type { Handlers } from './handlers.js';
import { inUse, lockDenied, Locks } from './locks.js';
import type { Pipeline } from './pipeline.js';

interface WritingContext {
  readonly store: RemoteCalls<StoreCalls>;
  readonly pipeline: Pipeline;
  readonly handlers: Handlers;
  readonly access: AccessControl;
  readonly clock: Clock;
  readonly log: Logger;
  /** False with `--startup`. */
  readonly savesRunning: boolean;
}

export abstract class WritableDatastore {
  /** Running or startup changed. */
  readonly committed: Signal<CommitEvent>;
  readonly confirmEvents: Signal<ConfirmEvent>;

  protected readonly store: RemoteCalls<StoreCalls>;
  protected readonly pipeline: Pipeline;
  protected readonly log: Logger;
  private readonly access: AccessControl;
  private readonly handlers: Handlers;
  private readonly locks: Locks;
  private readonly confirmation: Confirmation;
  private readonly groups: EditGroups;
  /** Until the start. */
  private early: Map<SchemaPath, ChangeHandler | null> | undefined = new Map();
  private readonly hasStartup: boolean;
  private closing: Promise<void> | undefined;

  protected constructor({ store, pipeline, handlers, access, clock, log, savesRunning }: WritingContext) {
    this.store = store;
    this.pipeline = pipeline;
    this.handlers = handlers;
    this.access = access;
    this.log = log;
    this.hasStartup = !savesRunning;
    this.locks = new Locks(clock);
    this.confirmation = new Confirmation({
      ...{ store, pipeline, handlers, locks: this.locks, clock, savesRunning },
      unattended: (task) => this.unattended(task),
    });
    this.groups = new EditGroups({
      ...{ store, pipeline, handlers, savesRunning },
      isPlain: (edit) => this.isPlain(edit),
      alone: (edit) => this.editAlone(edit),
    });
    this.committed = pipeline.committed;
    this.confirmEvents = this.confirmation.events;
  }

  /** RFC 6241 §7.2. */
  edit(by: Requester, request: EditRequest, lastWord?: LastWord): Promise<void> {
    const edit = { by, request };
    const made = lastWord ? this.pipeline.inTurn(() => this.editAlone(edit, lastWord)) : this.groups.edit(edit);
    return this.access.concealing(by.user, 'own', made);
  }

  /** RFC 6241 §7.3. */
  copy(by: Requester, source: DatastoreName | Payload, target: DatastoreName, lastWord?: LastWord): Promise<void> {
    return this.change(by, authorOf(source), async () => {
      if (source === target) throw invalid('The source and the target of a copy must differ');
      this.locks.checkWritable(by, target);
      if (target === 'candidate') return this.store.copyToCandidate(by, source);
      if (target === 'startup' && this.pendingCommit) throw inUse(this.confirmation.obstacleFor(by));
      const staged = await sent(source, this.store.stageCopy(by, source, target));
      if (target === 'running') return this.confirmation.change(by, { ...staged, lastWord });
      // What the engine would refuse must not be left for the next start to find.
      await this.test(by, staged);
      this.pipeline.announce({ by, datastore: target, edits: await this.store.adoptAsStartup() });
    });
  }

  /** RFC 6241 §7.4. */
  delete(by: Requester, target: DatastoreName): Promise<void> {
    if (target !== 'startup') return Promise.reject(invalid(`Only startup can be deleted, not ${target}`));
    return this.copy(by, { xml: '' }, target);
  }

  /** RFC 6241 §8.6. The handlers and the bindings are asked too. */
  validate(by: Requester, source: DatastoreName | Payload): Promise<void> {
    return this.change(by, authorOf(source), async () =>
      this.test(by, await sent(source, this.store.stageCopy(SYSTEM, source, 'running'))),
    );
  }

  /** RFC 6241 §8.3.4.1 and §8.4. */
  commit(by: Requester, request: CommitRequest = {}, lastWord?: LastWord): Promise<void> {
    return this.change(by, 'anyone', () => this.confirmation.commit(by, request, lastWord));
  }

  cancelCommit(by: Requester, persistId?: string): Promise<void> {
    return this.pipeline.inTurn(() => this.confirmation.cancel(by, persistId));
  }

  discardChanges(by: Requester): Promise<void> {
    return this.pipeline.inTurn(() => {
      this.locks.checkWritable(by, 'candidate');
      return this.store.discard();
    });
  }

  /** RFC 6241 §7.5. */
  lock(by: Requester, target: DatastoreName): Promise<void> {
    return this.pipeline.inTurn(async () => {
      this.locks.checkFree(target);
      const owner = this.pendingCommit?.by.sessionId ?? by.sessionId;
      if (target === 'running' && owner !== by.sessionId) throw lockDenied(this.confirmation.obstacleFor(by), owner);
      if (await this.store.hasUncommittedChanges(target))
        throw lockDenied('The candidate has changes; commit or discard them first', 0);
      this.locks.take(by, target);
    });
  }

  /** RFC 6241 §8.3.5.2: the candidate's changes go with its lock. */
  unlock(by: Requester, target: DatastoreName): Promise<void> {
    return this.pipeline.inTurn(async () => {
      this.locks.release(by, target);
      if (target === 'candidate') await this.store.discard();
      await this.catchUp();
    });
  }

  lockOn(target: DatastoreName): Lock | undefined {
    return this.locks.of(target);
  }

  /** Or about to be. */
  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  get pendingCommit(): PendingCommit | undefined {
    return this.confirmation.pending;
  }

  /** Refuses if the end of that session would undo what the requester may not make. End it at once afterwards. */
  checkKill(by: Requester, sessionId: number): Promise<void> {
    if (this.access.rightsOf(by.user) === undefined) return Promise.resolve();
    return this.pipeline.inTurn(() => this.confirmation.checkKill(by, sessionId));
  }

  /** Releases the session's locks, and rolls back its confirmed commit unless that persists. It never rejects. */
  endSession(sessionId: number): Promise<void> {
    const ending = this.unattended(async () => {
      if (this.locks.releaseAll(sessionId).includes('candidate')) await this.store.discard();
      await this.confirmation.endSession(sessionId);
      await this.catchUp();
    });
    // The handler may be the one that waits, to close a session in which it has read.
    const holdsNothing = !this.locks.anyOf(sessionId) && this.pendingCommit?.by.sessionId !== sessionId;
    return this.handlers.isAsking && holdsNothing ? Promise.resolve() : ending;
  }

  /**
   * Gives handlers a say, and tells them of the data that running has. Each takes the place of an earlier one of its path,
   * and null withdraws that. Those that come before the start are told at its end.
   */
  async handle(handlers: ReadonlyMap<SchemaPath, ChangeHandler | null>): Promise<void> {
    if (this.early) for (const [path, handler] of handlers) this.early.set(path, handler);
    else await this.pipeline.inTurn(() => this.addHandlers(handlers));
  }

  /** Makes a whole configuration the running one if it is sound. Otherwise returns every fault, with its line. */
  load(payload: Payload): Promise<readonly ErrorDetail[]> {
    return this.pipeline.inTurn(async () => {
      try {
        await this.confirmation.change(SYSTEM, await this.store.stageLoad(payload));
        return [];
      } catch (error) {
        if (!(error instanceof RpcError)) throw error;
        return this.locate(payload, error.details);
      }
    });
  }

  /**
   * Carries a change of plan into running, and into startup if there is one. Once nothing here refuses it, `decide` gets
   * what it found in each, and may still call it off by rejecting. No other change comes between, so several agents can agree.
   */
  merge(request: MergeRequest, decide: (findings: readonly MergeFindings[]) => Promise<void>): Promise<void> {
    return this.pipeline.inTurn(async () => {
      this.locks.checkWritable(SYSTEM, 'running');
      // Its rollback would take the change along.
      if (this.pendingCommit) throw inUse(this.confirmation.obstacleFor(SYSTEM));
      const findings = new Map<string, MergeFindings>();
      const stage = async (target: 'running' | 'startup'): Promise<Staged> => {
        const [staged, found] = await this.store.stageMerge(request, target);
        findings.set(JSON.stringify(found), found);
        return staged;
      };
      if (this.hasStartup) {
        this.locks.checkWritable(SYSTEM, 'startup');
        await this.test(SYSTEM, await stage('startup'));
      }
      await this.handlers.judge(SYSTEM, await stage('running'), false, async (staged) => {
        await this.pipeline.test(staged);
        await decide([...findings.values()]);
        await this.confirmation.make(SYSTEM, staged);
      });
      if (!this.hasStartup) return;
      await this.test(SYSTEM, await stage('startup'));
      this.pipeline.announce({ by: SYSTEM, datastore: 'startup', edits: await this.store.adoptAsStartup() });
    });
  }

  /** Gives each item that has a `path` the `line` of that node in the payload, or of its nearest ancestor there. */
  async locate<Item extends Located>(payload: Payload, items: readonly Item[]): Promise<Item[]> {
    const lines = await this.store.linesOf(
      payload,
      items.map(({ path, line }) => (line === undefined ? path : undefined)),
    );
    return items.map((item, index) => ({ ...item, line: item.line ?? lines[index] }));
  }

  /** Waits for the commits under way. */
  close(): Promise<void> {
    return (this.closing ??= this.pipeline.inTurn(() => {
      this.confirmation.close();
      return this.shutDown();
    }));
  }

  /** Runs once, after the last commit. */
  protected abstract shutDown(): Promise<void>;

  /** In the turn of the start, once running has its configuration. */
  protected async started(): Promise<void> {
    const early = this.early!;
    this.early = undefined;
    if (early.size > 0) await this.addHandlers(early);
  }

  private async addHandlers(handlers: ReadonlyMap<SchemaPath, ChangeHandler | null>): Promise<void> {
    await this.handlers.add(handlers);
    await this.catchUp();
  }

  /** What a new handler maps would change running, so it waits for a lock on that to go. */
  private async catchUp(): Promise<void> {
    if (!this.lockOn('running')) await this.handlers.catchUp((mapped) => this.confirmation.make(SYSTEM, mapped));
  }

  private async editAlone({ by, request }: GroupEdit, lastWord?: LastWord): Promise<void> {
    const { target, testOption } = request;
    if (target === 'startup') throw invalid('Startup cannot be edited; copy a configuration to it');
    if (testOption !== 'test-only') this.locks.checkWritable(by, target);
    if (target === 'candidate' && testOption !== 'test-only')
      return throwAll(await this.store.editCandidate(by, request));
    const staged = await sent(request.payload, this.store.stageEdit(by, request));
    if (testOption === 'test-only') await this.test(by, staged);
    else await this.confirmation.change(by, { ...staged, lastWord });
    throwAll(staged.skipped);
  }

  private test(by: Requester, own: Staged): Promise<void> {
    return this.handlers.judge(by, own, true, (staged) => this.pipeline.test(staged));
  }

  private isPlain({ by, request: { target, testOption } }: GroupEdit): boolean {
    const isFree = (this.lockOn(target) ?? by).sessionId === by.sessionId;
    return target === 'running' && testOption !== 'test-only' && isFree && !this.pendingCommit;
  }

  private change(by: Requester, author: Author, task: () => Promise<void>): Promise<void> {
    return this.access.concealing(by.user, author, this.pipeline.inTurn(task));
  }

  /** For work that no client waits for. */
  private async unattended(task: () => Promise<void> | undefined): Promise<void> {
    if (this.closing || this.pipeline.failure) return;
    await this.pipeline.inTurn(task).catch((error: unknown) => {
      if (!this.closing || !this.pipeline.failure) this.log.error({ err: error }, 'the datastore failed to clean up');
    });
  }
}

const authorOf = (source: DatastoreName | Payload): Author => (typeof source === 'string' ? 'anyone' : 'own');

/** A call has copied its parameters by the time that it returns. */
function sent<Call>(source: DatastoreName | EditRequest['payload'], call: Call): Call {
  if (typeof source === 'object' && 'xml' in source && source.disposable) Object.assign(source, { xml: '' });
  return call;
}

function invalid(message: string): RpcError {
  return new RpcError({ type: 'protocol', tag: 'invalid-value', message });
}
