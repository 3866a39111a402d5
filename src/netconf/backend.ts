import type { Signal } from '../common/signal.js';
import type { Keys, SchemaPath } from '../datastore/binding.js';
import type { Filter, NotificationAudience, ReadReply, ReadRequest } from '../datastore/read/request.js';
import type { Schema } from '../datastore/schema/schema.js';
import type { CommitEvent, CommitRequest, ConfirmEvent, DatastoreName, EditRequest, Lock, Payload, Requester, XmlPayload } from '../datastore/types.js';

export interface Datastore {
  readonly schema: Schema;
  readonly startup: boolean;
  readonly contentId: string;
  readonly committed: Signal<CommitEvent>;
  readonly confirmEvents: Signal<ConfirmEvent>;
  moduleText(name: string, revision?: string): Promise<string | undefined>;
  locks(): Promise<Partial<Record<DatastoreName, Lock>>>;
  read(by: Requester, request: ReadRequest): Promise<ReadReply>;
  editConfig(by: Requester, request: EditRequest): Promise<void>;
  copyConfig(by: Requester, source: DatastoreName | Payload, target: DatastoreName): Promise<void>;
  deleteConfig(by: Requester, target: DatastoreName): Promise<void>;
  validate(by: Requester, source: DatastoreName | Payload): Promise<void>;
  commit(by: Requester, request: CommitRequest): Promise<void>;
  cancelCommit(by: Requester, persistId?: string): Promise<void>;
  discardChanges(by: Requester): Promise<void>;
  lock(by: Requester, target: DatastoreName): Promise<void>;
  unlock(by: Requester, target: DatastoreName): Promise<void>;
  endSession(by: Requester): Promise<void>;
  invoke(by: Requester, payload: XmlPayload, signal: AbortSignal): Promise<string>;
  checkExecute(by: Requester, path: SchemaPath): Promise<void>;
  checkFilter(filter: Filter): Promise<void>;
  renderNotification(path: SchemaPath, value: object, keys?: Keys): Promise<string>;
  selectNotification(xml: string, audiences: NotificationAudience[]): Promise<boolean[]>;
}
