import type { Clock } from '../common/clock.js';
import { messageOf } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import type { Sample } from '../common/metrics.js';
import type { Binding, Ending, Management, ManagementSession } from '../management/index.js';
import type { Channel } from '../ssh/index.js';
import { capabilitiesOf } from './hello.js';
import { getSchema, newServerStatistics, protocolState } from './monitoring.js';
import { DatastoreNames } from './operations/datastore-names.js';
import { Dispatcher } from './operations/dispatcher.js';
import { readOperations } from './operations/read.js';
import { SESSION_OPERATIONS } from './operations/sessions.js';
import { subscriptionOperations } from './operations/subscriptions.js';
import { writeOperations } from './operations/write.js';
import { NetconfSession, type SessionContext } from './session.js';

export interface NetconfServerOptions {
  readonly management: Management;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
}

const TRANSPORT = 'ietf-netconf-monitoring:netconf-ssh';

/** It has nothing to close: its sessions end with their management. */
export class NetconfServer {
  readonly bindings: readonly Binding[];
  private readonly management: Management;
  private readonly context: SessionContext;
  private readonly statistics = newServerStatistics();
  private open = 0;

  constructor({ management, limits, clock, log }: NetconfServerOptions) {
    const { schema, library, conventional, readable, schemas } = (this.management = management);
    const names = new DatastoreNames(conventional);
    const capabilities = capabilitiesOf(library);
    const dispatcher = new Dispatcher(schema, [
      ...readOperations(names, readable),
      ...writeOperations(names),
      ...SESSION_OPERATIONS,
      ...subscriptionOperations(readable),
      getSchema,
    ]);
    const intake = { isPayload: dispatcher.isPayload, unfinishedBytes: 0 };
    this.context = { limits, clock, log, schema, capabilities, dispatcher, intake, totals: this.statistics };
    this.bindings = [{ state: protocolState(capabilities, schemas, this.statistics, clock.wallTime()) }];
  }

  accept(channel: Channel): void {
    let session: ManagementSession;
    try {
      session = this.management.sessions.admit({
        user: channel.user,
        host: channel.host || undefined,
        transport: TRANSPORT,
      });
    } catch (refusal) {
      return channel.end(messageOf(refusal));
    }
    this.open++;
    this.statistics['in-sessions']++;
    session.ended.on((ending) => this.countEnd(ending));
    new NetconfSession(session, channel, this.context).begin();
  }

  samples(): Sample[] {
    const { open, statistics } = this;
    return [
      { name: 'netconf_sessions', help: 'Open NETCONF sessions', value: open },
      { name: 'netconf_rpcs_total', help: 'Well-formed requests', value: statistics['in-rpcs'] },
      { name: 'netconf_bad_rpcs_total', help: 'Messages that were no request', value: statistics['in-bad-rpcs'] },
      { name: 'netconf_rpc_errors_total', help: 'Replies with an error', value: statistics['out-rpc-errors'] },
      { name: 'netconf_notifications_total', help: 'Notifications sent', value: statistics['out-notifications'] },
    ];
  }

  private countEnd({ reason }: Ending): void {
    this.open--;
    if (reason === 'bad-hello') this.statistics['in-bad-hellos']++;
    else if (reason !== 'closed' && reason !== 'killed') this.statistics['dropped-sessions']++;
  }
}
