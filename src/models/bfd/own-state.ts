/** The state and the notification of sr-agent-bfd, which both model sets have. */
import { DROP_REASONS } from '../../bfd/index.js';
import type { Report, Transition } from '../../dataplane/bfd/messages.js';
import type { Instance, Reporter, StateProvider } from '../../datastore/index.js';
import { dateAndTime, DIAGNOSTICS, STATES, uint32 } from './all-session.js';
import type { Sessions } from './sessions.js';
import type { SharedSession } from './shared-session.js';

const SESSION = '/sr-agent-bfd:bfd/session';
const DROPS = '/sr-agent-bfd:bfd/dropped';

export function identityOf(session: SharedSession): object {
  return {
    index: session.index,
    type: session.kind,
    interface: session.interface,
    source: session.source,
    destination: session.destination,
  };
}

export class OwnState {
  readonly providers: readonly StateProvider[] = [
    { path: SESSION, read: ({ keys }) => this.readSessions(keys[0]) },
    { path: DROPS, read: () => this.readDrops() },
  ];

  constructor(
    private readonly sessions: Sessions,
    private readonly reporter: Reporter,
  ) {}

  changed(session: SharedSession): void {
    this.reporter.stateChanged(SESSION, [String(session.index)]);
  }

  notify(session: SharedSession, { state, diagnostic }: Transition): void {
    const change = { state: STATES[state], diagnostic: DIAGNOSTICS[diagnostic] };
    this.reporter.notify('/sr-agent-bfd:bfd-state-change', { ...identityOf(session), ...change });
  }

  /** The grouping health. */
  healthOf(session: SharedSession, report: Report | undefined): object {
    const statistics = report?.status.statistics;
    const echoes = statistics && statistics.echoesSent > 0 ? statistics : undefined;
    return {
      fault: this.sessions.faultOf(session, report),
      'echo-fault': report?.echoFault,
      'last-drop-reason': statistics?.lastDrop,
      'echoes-sent': echoes && String(echoes.echoesSent),
      'echoes-returned': echoes && String(echoes.echoesReceived),
    };
  }

  private async readSessions(index: string | undefined): Promise<Instance[]> {
    const found =
      index === undefined ? [...this.sessions.all()] : [this.sessions.withIndex(Number(index)) ?? []].flat();
    const reports = await this.sessions.reports(found);
    return found.map((session) => {
      const report = reports.get(session.index);
      const value = {
        ...identityOf(session),
        client: [...new Set(session.requests.map(({ client }) => client))],
        state: STATES[report?.status.state ?? session.state],
        ...(report && runningOf(report)),
        ...this.healthOf(session, report),
      };
      return { keys: [String(session.index)], value };
    });
  }

  private async readDrops(): Promise<Instance[]> {
    const drops = await this.sessions.drops();
    return DROP_REASONS.filter((reason) => drops[reason] > 0).map((reason) => ({
      keys: [reason],
      value: { reason, packets: String(drops[reason]) },
    }));
  }
}

function runningOf({ status }: Report): object {
  return {
    diagnostic: DIAGNOSTICS[status.diagnostic],
    'remote-state': STATES[status.remoteState],
    'local-discriminator': status.localDiscriminator,
    'remote-discriminator': status.remoteDiscriminator,
    'tx-interval': status.txInterval,
    'rx-interval': status.rxInterval,
    'detection-time': uint32(status.detectionTime),
    'down-count': status.statistics.downs,
    'last-up-time': dateAndTime(status.statistics.lastUpAt),
    'last-down-time': dateAndTime(status.statistics.lastDownAt),
  };
}
