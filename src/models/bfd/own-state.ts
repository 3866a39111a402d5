/** The state and the notification of sr-agent-bfd, which both model sets have. */
import { BFD_DROP_REASONS } from '../../bfd/index.js';
import { dateAndTime } from '../../common/yang-types.js';
import type { BfdReport, BfdTransition } from '../../dataplane/bfd/messages.js';
import { both, type Instance, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import { DIAGNOSTIC_NAMES, STATE_NAMES, type Bfd, type IpSession } from '../../engine/bfd/index.js';
import type { KeysOf, State } from '../../yang/index.js';
import { rowsOf } from '../rows.js';
import { uint32 } from './all-session.js';

const SESSION = '/sr-agent-bfd:bfd/session';
const DROPS = '/sr-agent-bfd:bfd/dropped';

type Session = State<typeof SESSION>;
type SessionRow = Instance<Session, KeysOf<typeof SESSION>>;
type DropRow = Instance<State<typeof DROPS>, KeysOf<typeof DROPS>>;
type Health = Pick<Session, 'fault' | 'echo-fault' | 'last-drop-reason' | 'echoes-sent' | 'echoes-returned'>;

/** The grouping that names a session. */
function identityData({
  id,
  type,
  interface: name,
  source,
  destination,
}: IpSession): Pick<Session, 'index' | 'type' | 'interface' | 'source' | 'destination'> {
  return { index: id, type, interface: name, source, destination };
}

/** The grouping health. */
export function healthOf({ ip }: Bfd, session: IpSession, report: BfdReport | undefined): Health {
  const statistics = report?.status.statistics;
  const echoes = statistics && statistics.echoesSent > 0 ? statistics : undefined;
  return {
    fault: ip.faultOf(session, report),
    'echo-fault': report?.echoFault,
    'last-drop-reason': statistics?.lastDrop,
    'echoes-sent': echoes && String(echoes.echoesSent),
    'echoes-returned': echoes && String(echoes.echoesReceived),
  };
}

export class OwnState {
  readonly providers: readonly StateProvider[] = [
    both.state(SESSION, 'all', ({ keys: [index] }) => this.readSessions(index)),
    both.state(DROPS, 'all', () => this.readDrops()),
  ];

  constructor(
    private readonly bfd: Bfd,
    private readonly reporter: ModelReporter,
  ) {
    bfd.ip.sessions.changed.on(({ id }) => reporter.stateChanged(SESSION, [String(id)]));
  }

  notify(session: IpSession, { state, diagnostic }: BfdTransition): void {
    const change = { state: STATE_NAMES[state], diagnostic: DIAGNOSTIC_NAMES[diagnostic] };
    this.reporter.notify('/sr-agent-bfd:bfd-state-change', { ...identityData(session), ...change });
  }

  private async readSessions(index: string | undefined): Promise<Iterable<SessionRow>> {
    const { sessions } = this.bfd.ip;
    const found = sessions.list(index === undefined ? undefined : Number(index));
    const reports = await sessions.reports(found);
    return rowsOf(found, (session): SessionRow | undefined => {
      if (session.requests.length === 0) return undefined;
      const report = reports.get(session.id);
      const value: Session = {
        ...identityData(session),
        client: [...new Set(session.requests.map(({ client }) => client))],
        state: STATE_NAMES[report?.status.state ?? session.state],
        ...(report && runningOf(report)),
        ...healthOf(this.bfd, session, report),
      };
      return { keys: [String(session.id)], value };
    });
  }

  private async readDrops(): Promise<DropRow[]> {
    const drops = await this.bfd.drops();
    return BFD_DROP_REASONS.filter((reason) => drops[reason] > 0).map((reason): DropRow => ({
      keys: [reason],
      value: { reason, packets: String(drops[reason]) },
    }));
  }
}

function runningOf({ status }: BfdReport): Partial<Session> {
  return {
    diagnostic: DIAGNOSTIC_NAMES[status.diagnostic],
    'remote-state': STATE_NAMES[status.remoteState],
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
