/** The management of one node, put together. */
import type { Clock } from '../common/clock.js';
import type { Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import type {
  Binding,
  Datastore,
  DatastoreName,
  Library,
  ModelReporter,
  ReadableDatastore,
} from '../datastore/index.js';
import type { Schema } from '../yang/index.js';
import { Accounts } from './accounts/index.js';
import { auditCommit } from './audit.js';
import { configChange, confirmedCommit, SESSION_MENTIONS, sessionEnd, sessionStart } from './events/base-events.js';
import { Baseline } from './events/baseline.js';
import { ReplayLog } from './events/replay-log.js';
import { EventStream } from './events/stream.js';
import { FaultTable } from './faults/index.js';
import { monitoringState, PENDING_COMMIT_STATE, SESSION_STATE } from './monitoring.js';
import { Schemas } from './schemas.js';
import { Sessions } from './sessions/sessions.js';
import { NamedFilters } from './subscriptions/named-filters.js';
import { SUBSCRIPTION_STATE, subscriptionState } from './subscriptions/state.js';
import { Subscriptions } from './subscriptions/subscriptions.js';

export interface ManagementOptions {
  /** Open, and not yet started: it needs `bindings` for that. */
  readonly datastore: Datastore;
  /** For the accounts and the replay log. */
  readonly dataDir: string;
  /** Those of `dataDir`, if they were needed earlier. */
  readonly accounts?: Accounts;
  /** It outlives the node. */
  readonly faults?: FaultTable;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
}

export class Management {
  readonly accounts: Accounts;
  readonly sessions: Sessions;
  readonly schema: Schema;
  readonly library: Library;
  readonly schemas: Schemas;
  /** RFC 8342 §5.1: those of running, the candidate and startup that this node has. */
  readonly conventional: readonly DatastoreName[];
  readonly readable: readonly ReadableDatastore[];
  readonly bindings: readonly Binding[];
  readonly baseline: Baseline;
  private readonly stream: EventStream;
  private readonly subscriptions: Subscriptions;
  private readonly stopListening: readonly (() => void)[];
  private commits = 0;

  constructor({ datastore, dataDir, limits, clock, log, ...given }: ManagementOptions) {
    const { accounts = new Accounts(dataDir), faults = new FaultTable() } = given;
    const { schema, library, options } = datastore;
    this.schema = schema;
    this.library = library;
    this.accounts = accounts;
    this.conventional = options.startup ? ['running', 'candidate', 'startup'] : ['running', 'candidate'];
    this.readable = [...this.conventional, 'intended', 'operational'];
    const replayLog = new ReplayLog(dataDir, limits, clock, log);
    this.baseline = new Baseline(dataDir, clock, log, () => replayLog.history.saveNow());
    const stream = (this.stream = new EventStream(schema, clock, replayLog));
    const filters = new NamedFilters(datastore);
    const common = { datastore, limits, clock, log };
    const subscriptions = (this.subscriptions = new Subscriptions({
      ...common,
      stream,
      filters,
      readable: this.readable,
    }));
    const schemas = (this.schemas = new Schemas(datastore));
    const sessions = (this.sessions = new Sessions({ ...common, subscriptions, schemas, filters, faults }));
    const state = [
      ...monitoringState(datastore, this.conventional, sessions),
      ...subscriptionState(replayLog, subscriptions),
    ];
    this.bindings = [...filters.bindings, { state, mentions: SESSION_MENTIONS }];

    const reporter: ModelReporter = datastore;
    this.stopListening = [
      faults.attach(datastore, accounts, log),
      datastore.notifications.on((event) => stream.publish(event)),
      datastore.committed.on((commit) => {
        this.commits++;
        auditCommit(log, schema, commit);
        stream.notify(configChange(schema, commit));
      }),
      datastore.confirmEvents.on((event) => {
        stream.notify(confirmedCommit(event));
        reporter.stateChanged(PENDING_COMMIT_STATE);
      }),
      sessions.started.on(({ id, requester }) => {
        stream.notify(sessionStart(requester));
        reporter.stateChanged(SESSION_STATE, [String(id)]);
      }),
      sessions.ended.on(({ session: { id, requester }, ending }) => {
        stream.notify(sessionEnd(requester, ending));
        reporter.stateChanged(SESSION_STATE, [String(id)]);
      }),
      subscriptions.changed.on(({ id }) => reporter.stateChanged(SUBSCRIPTION_STATE, [String(id)])),
    ];
  }

  samples(): Sample[] {
    return [
      { name: 'netconf_commits_total', help: 'Changes of running or startup', value: this.commits },
      { name: 'netconf_subscriptions', help: 'Subscriptions of all sessions', value: this.subscriptions.all.length },
      { name: 'netconf_events_total', help: 'Events on the NETCONF stream', value: this.stream.published },
    ];
  }

  /** From now on no event is stored. */
  halt(): void {
    this.baseline.halt();
    this.stream.replayLog.halt();
  }

  /** Ends every session. Call it while the datastore is still open. */
  async close(): Promise<void> {
    await this.sessions.close();
    for (const stop of this.stopListening) stop();
    this.baseline.close();
    this.stream.replayLog.close();
  }
}
