/** All that a client can ask. Each operation first asks access control, and refuses by rejecting with an RpcError. */
import type { Clock } from '../../common/clock.js';
import type {
  CommitRequest,
  Datastore,
  DatastoreName,
  EditRequest,
  LastWord,
  OperationRequest,
  Payload,
  ReadReply,
  ReadRequest,
  RequestSubject,
  XmlPayload,
} from '../../datastore/index.js';
import { RpcError, type InstancePath, type JsonObject } from '../../yang/index.js';
import { underFaults } from '../faults/requests.js';
import type { FaultTable } from '../faults/table.js';
import { refuseElement } from '../refusals.js';
import type { Schemas } from '../schemas.js';
import type { NamedFilters } from '../subscriptions/named-filters.js';
import type { CreateRequest, Established, EstablishRequest, ModifyRequest } from '../subscriptions/requests.js';
import type { Sink } from '../subscriptions/sink.js';
import type { Subscriptions } from '../subscriptions/subscriptions.js';
import { SessionLife, type Login } from './life.js';
import { OPERATION_MODULES, type OperationName } from './operation-names.js';

export interface SessionServices {
  readonly datastore: Datastore;
  readonly subscriptions: Subscriptions;
  readonly schemas: Schemas;
  readonly filters: NamedFilters;
  readonly faults: FaultTable;
  readonly clock: Clock;
}

interface OpenSessions {
  find(id: number): SessionLife | undefined;
  released(): Promise<void>;
}

interface OperationResult {
  /** The RPC, or the action on its instance. */
  readonly path: InstancePath;
  /** RFC 7951 data. */
  readonly output: JsonObject | undefined;
}

type Work<Result> = (lastWord?: LastWord) => Result | Promise<Result>;

const CANDIDATE_CHANGES: RequestSubject = { kind: 'copy', source: 'candidate', target: 'running' };

export class ManagementSession extends SessionLife {
  private readonly datastore: Datastore;
  private readonly subscriptions: Subscriptions;
  private readonly schemas: Schemas;

  constructor(
    id: number,
    login: Login,
    private readonly services: SessionServices,
    private readonly others: OpenSessions,
  ) {
    super(id, login, services.clock.wallTime());
    const { datastore, subscriptions, schemas } = services;
    this.datastore = datastore;
    this.subscriptions = subscriptions;
    this.schemas = schemas;
  }

  /**
   * Every operation does this itself. A front end may ask before it decodes the parameters, so that a user without the
   * right hears of that and not of a fault in them.
   */
  authorize(operation: OperationName): void {
    this.checkOpen();
    this.datastore.checkRpc(this.user, OPERATION_MODULES[operation], operation);
  }

  /** `operation` is for a client that names one. Otherwise it is the first that can read the source. */
  read(request: ReadRequest, operation = readOperationFor(request)): Promise<ReadReply> {
    const { path, filter } = request;
    const subject: RequestSubject = path ? { kind: 'instance', path } : { kind: 'filter', filter };
    return this.perform(operation, () => this.datastore.read(this.requester, request, this.signal), subject);
  }

  edit(request: EditRequest, operation: 'edit-config' | 'edit-data' = 'edit-config'): Promise<void> {
    const work: Work<void> = (lastWord) => this.datastore.edit(this.requester, request, lastWord);
    return this.perform(operation, work, { kind: 'edit', request });
  }

  copy(source: DatastoreName | Payload, target: DatastoreName): Promise<void> {
    const work: Work<void> = (lastWord) => this.datastore.copy(this.requester, source, target, lastWord);
    return this.perform('copy-config', work, { kind: 'copy', source, target });
  }

  /** Empties a datastore. Data is deleted by an `edit`. */
  deleteConfig(target: DatastoreName): Promise<void> {
    const subject: RequestSubject = { kind: 'copy', source: { json: '{}' }, target };
    return this.perform('delete-config', () => this.datastore.delete(this.requester, target), subject);
  }

  validate(source: DatastoreName | Payload): Promise<void> {
    const subject: RequestSubject = { kind: 'copy', source, target: 'running' };
    return this.perform('validate', () => this.datastore.validate(this.requester, source), subject);
  }

  commit(request?: CommitRequest): Promise<void> {
    const work: Work<void> = (lastWord) => this.datastore.commit(this.requester, request, lastWord);
    return this.perform('commit', work, CANDIDATE_CHANGES);
  }

  cancelCommit(persistId?: string): Promise<void> {
    const work: Work<void> = () => this.datastore.cancelCommit(this.requester, persistId);
    return this.perform('cancel-commit', work, { kind: 'rollback' });
  }

  discardChanges(): Promise<void> {
    return this.perform('discard-changes', () => this.datastore.discardChanges(this.requester), CANDIDATE_CHANGES);
  }

  lock(target: DatastoreName): Promise<void> {
    return this.perform('lock', () => this.datastore.lock(this.requester, target));
  }

  unlock(target: DatastoreName): Promise<void> {
    return this.perform('unlock', () => this.datastore.unlock(this.requester, target));
  }

  getSchema(identifier: string, version?: string): Promise<string | undefined> {
    return this.perform('get-schema', () => this.schemas.textOf(identifier, version));
  }

  /** An RPC or an action of a data model. The right to run it is judged with its input, which says what it is. */
  async invoke(request: OperationRequest | XmlPayload): Promise<OperationResult> {
    this.checkOpen();
    const call = await this.datastore.parseOperation(this.requester, request);
    this.checkOpen();
    const { path } = call;
    const work: Work<JsonObject | undefined> = () => this.datastore.invoke(call, this.signal, this.requester);
    return { path, output: await this.attempt(path.node, work, { kind: 'instance', path }) };
  }

  /** RFC 6241 §7.8: frees its locks and undoes what it has not confirmed, so that the client can be told before `end`. */
  release(): Promise<void> {
    return this.perform('close-session', () => this.datastore.endSession(this.id));
  }

  /** RFC 6241 §7.9. Resolves once the other session's locks are free. */
  kill(id: number): Promise<void> {
    return this.perform('kill-session', async () => {
      const victim = this.others.find(id);
      if (!victim || victim === this) {
        const message = victim ? 'a session cannot kill itself; use <close-session>' : `there is no session ${id}`;
        throw refuseElement('invalid-value', 'session-id', message);
      }
      await this.datastore.checkKill(this.requester, id);
      victim.end({ reason: 'killed', killedBy: this.id, complaint: `killed by session ${this.id}` });
      await this.others.released();
    });
  }

  /** RFC 5277. It lasts until its stop time or the session's end. */
  createSubscription(request: CreateRequest, sink: Sink): Promise<void> {
    return this.perform('create-subscription', () => this.subscriptions.create(this, request, sink));
  }

  /** RFC 8639 §2.4 and RFC 8641, as are the four that follow. */
  establishSubscription(request: EstablishRequest, sink: Sink): Promise<Established> {
    const work: Work<Established> = () => this.subscriptions.establish(this, request, sink);
    return this.perform('establish-subscription', work, this.selectionOf(request));
  }

  modifySubscription(id: number, request: ModifyRequest): Promise<void> {
    return this.perform('modify-subscription', () => this.subscriptions.modify(this, id, request));
  }

  resyncSubscription(id: number): Promise<void> {
    return this.perform('resync-subscription', () => this.subscriptions.resync(this, id));
  }

  deleteSubscription(id: number): Promise<void> {
    return this.perform('delete-subscription', () => this.subscriptions.delete(this, id));
  }

  /** Of any session. */
  killSubscription(id: number): Promise<void> {
    return this.perform('kill-subscription', () => this.subscriptions.kill(id));
  }

  private async perform<Result>(
    operation: OperationName,
    work: Work<Result>,
    subject?: RequestSubject,
  ): Promise<Result> {
    this.authorize(operation);
    return await this.attempt(operation, work, subject);
  }

  private attempt<Result>(operation: string, work: Work<Result>, subject?: RequestSubject): Result | Promise<Result> {
    const { faults, clock } = this.services;
    if (faults.isIdle) return work();
    const ifOpen: Work<Result> = (lastWord) => {
      this.checkOpen();
      return work(lastWord);
    };
    return underFaults(faults, clock, { session: this, operation, subject, work: ifOpen });
  }

  /** A stream has none, and nor has a filter that does not exist. */
  private selectionOf(request: EstablishRequest): RequestSubject | undefined {
    if (!('datastore' in request)) return undefined;
    const { filter } = request;
    const chosen = filter?.type === 'named' ? this.services.filters.selection.find(filter.name) : { filter };
    return chosen && { kind: 'filter', filter: chosen.filter };
  }

  /** Nothing would free a lock that it took now, or abort an operation that it started. */
  private checkOpen(): void {
    if (this.hasStarted && !this.signal.aborted) return;
    throw new RpcError({ type: 'protocol', tag: 'operation-failed', message: `session ${this.id} is not open` });
  }
}

function readOperationFor({ source }: ReadRequest): 'get' | 'get-config' | 'get-data' {
  if (source === 'running-and-state') return 'get';
  return source === 'intended' || source === 'operational' ? 'get-data' : 'get-config';
}
