/**
 * The NETCONF server (RFC 6241). It takes authenticated channels from ssh/, reads their messages, runs each operation
 * against the datastore, and sends notifications. client.ts is the other end, for the command line and for tests.
 */
import type { Clock } from '../common/clock.js';
import type { Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import type { Binding, CommitEvent, Datastore } from '../datastore/index.js';
import type { Channel } from '../ssh/index.js';
import { printPath } from '../yang/index.js';
import { capabilitiesOf } from './hello.js';
import { getSchema, monitoringState, PENDING_COMMIT_STATE, SESSION_MENTIONS, SESSION_STATE } from './monitoring.js';
import { sessionEnd, sessionStart } from './notifications/base-events.js';
import { Notifications } from './notifications/index.js';
import { DatastoreNames } from './operations/datastore-names.js';
import { Dispatcher } from './operations/dispatcher.js';
import { readOperations } from './operations/read.js';
import { sessionOperations } from './operations/sessions.js';
import { writeOperations } from './operations/write.js';
import { Sessions } from './sessions.js';

export { netconfModules } from '../management/modules.js';

export interface NetconfServerOptions {
  /** Open, and not yet started: it needs the server's `bindings` for that. */
  readonly datastore: Datastore;
  /** For the replay log. */
  readonly dataDir: string;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
}

/** An audit line names this many of a commit's edits. */
const AUDITED_EDITS = 10;

export class NetconfServer {
  readonly bindings: readonly Binding[];
  private readonly sessions: Sessions;
  private readonly notifications: Notifications;
  private commits = 0;

  constructor(private readonly options: NetconfServerOptions) {
    const { datastore, limits, clock, log } = options;
    const { schema } = datastore;
    const names = new DatastoreNames(datastore.options.startup ?? false);
    const capabilities = capabilitiesOf(datastore.library);
    const dispatcher = new Dispatcher(datastore);
    const sessions = (this.sessions = new Sessions({
      ...{ limits, clock, log, schema, capabilities },
      intake: { isPayload: dispatcher.isPayload, unfinishedBytes: 0 },
      perform: (operation, session) => dispatcher.perform(operation, session),
      release: (session) => datastore.endSession(session.id),
    }));
    this.notifications = new Notifications(options);
    dispatcher.add([
      ...readOperations(datastore, names),
      ...writeOperations(datastore, names),
      ...sessionOperations(datastore, sessions),
      ...this.notifications.operations,
      getSchema(datastore),
    ]);
    const monitored = {
      datastore,
      datastores: names.conventional,
      sessions,
      capabilities,
      startTime: clock.wallTime(),
    };
    this.bindings = [{ state: monitoringState(monitored), mentions: SESSION_MENTIONS }, ...this.notifications.bindings];
    sessions.started.on(({ id, requester }) => this.report(id, sessionStart(requester)));
    sessions.ended.on(({ session, ending }) => this.report(session.id, sessionEnd(session.requester, ending)));
    datastore.committed.on((commit) => this.audit(commit));
    datastore.confirmEvents.on(() => datastore.stateChanged(PENDING_COMMIT_STATE));
  }

  accept(channel: Channel): void {
    this.sessions.accept(channel);
  }

  samples(): Sample[] {
    const { size, statistics } = this.sessions;
    return [
      { name: 'netconf_sessions', help: 'Open NETCONF sessions', value: size },
      { name: 'netconf_rpcs_total', help: 'Well-formed requests', value: statistics['in-rpcs'] },
      { name: 'netconf_bad_rpcs_total', help: 'Messages that were no request', value: statistics['in-bad-rpcs'] },
      { name: 'netconf_rpc_errors_total', help: 'Replies with an error', value: statistics['out-rpc-errors'] },
      { name: 'netconf_commits_total', help: 'Changes of running or startup', value: this.commits },
      { name: 'netconf_notifications_total', help: 'Notifications sent', value: statistics['out-notifications'] },
      ...this.notifications.samples(),
    ];
  }

  /** Ends every session. Call it while the datastore is still open. */
  async close(): Promise<void> {
    await this.sessions.close();
    this.notifications.close();
  }

  private report(sessionId: number, event: string): void {
    this.notifications.stream.publish(event);
    this.options.datastore.stateChanged(SESSION_STATE, [String(sessionId)]);
  }

  /** Paths and never values, which may be secret. */
  private audit({ by, datastore, edits }: CommitEvent): void {
    this.commits++;
    const who = { user: by.user, session: by.sessionId, host: by.sourceHost };
    const changes = edits
      .slice(0, AUDITED_EDITS)
      .map(({ operation, path }) => `${operation} ${printPath(this.options.datastore.schema, path)}`);
    this.options.log.info({ audit: 'commit', ...who, datastore, edits: edits.length, changes }, 'commit');
  }
}
