/** `show bfd`. */
import type { InAll } from '../../yang/index.js';
import type { Entry, NodeDataAt } from './entry.js';
import { defineView, stateTone } from './view.js';

/** Times are in microseconds, as in the models. */
interface BfdRow {
  readonly type: string | undefined;
  /** An address, a tunnel, or a segment list of a policy. */
  readonly target: string | undefined;
  readonly source?: string;
  readonly interface?: string;
  readonly state: string | undefined;
  readonly 'local-discriminator': number | undefined;
  readonly 'remote-discriminator': number | undefined;
  readonly 'tx-interval': number | undefined;
  readonly 'detection-time': number | undefined;
  readonly 'down-count': number | undefined;
  readonly note?: string;
}

type IpData = NodeDataAt<'bfd/session'>;
type MonitorData = NodeDataAt<'tunnel/monitoring/state' | 'policies/policy/monitoring/state/session'>;
type LspData = MonitorData | NodeDataAt<'oam/egress/session'>;
type Session = Omit<BfdRow, 'type' | 'target'>;

function sessionOf(
  entry: Entry<InAll<IpData | LspData>>,
  state: string | undefined,
  interval: number | undefined,
): Session {
  return {
    state,
    'local-discriminator': entry.number('local-discriminator'),
    'remote-discriminator': entry.number('remote-discriminator'),
    'tx-interval': interval,
    'detection-time': entry.number('detection-time'),
    'down-count': entry.number('down-count'),
  };
}

const lspSession = (entry: Entry<InAll<LspData>>): Session =>
  sessionOf(entry, entry.text('session-state'), entry.number('transmit-interval'));

function ipSession(entry: Entry<IpData>): BfdRow {
  const session = sessionOf(entry, entry.text('state'), entry.number('tx-interval'));
  const isOutOfService = entry.text('type') === 'sbfd' && entry.text('remote-state') === 'adminDown';
  const cause = isOutOfService ? 'the reflector is out of service' : entry.text('diagnostic');
  const diagnostic = session.state === 'up' ? undefined : cause;
  return {
    type: entry.text('type'),
    target: entry.text('destination'),
    source: entry.text('source'),
    interface: entry.text('interface'),
    ...session,
    note: entry.text('fault') ?? entry.text('echo-fault') ?? (diagnostic === 'none' ? undefined : diagnostic),
  };
}

function pathMonitor(type: string, target: string | undefined, entry: Entry<InAll<MonitorData>>): BfdRow {
  return {
    type,
    target,
    interface: entry.text('forward-path/interface'),
    ...lspSession(entry),
    note: entry.text('problem'),
  };
}

function policyMonitors(policy: Entry<NodeDataAt<'policies/policy'>>): BfdRow[] {
  return policy.all('monitoring/state/session').map((session) => {
    const names = [policy.text('name'), session.text('candidate-path'), session.text('segment-list')];
    return pathMonitor('policy', names.join('/'), session);
  });
}

const AFTER_IP: readonly BfdRow['type'][] = ['tunnel', 'policy', 'egress'];

const inMilliseconds = (microseconds: number | undefined): number | undefined => microseconds && microseconds / 1000;

export const bfd = defineView<BfdRow>({
  name: 'bfd',
  none: 'No BFD sessions.',
  summary: 'BFD sessions: over IP, along our tunnels and policies, and at the far end of those of others',
  paths: ['bfd/session', 'tunnel/monitoring/state', 'policies/policy/monitoring/state', 'oam/egress/session'],
  lists: ['bfd/session', 'tunnel', 'policies/policy', 'oam/egress/session'],
  order: (a, b) => AFTER_IP.indexOf(a.type) - AFTER_IP.indexOf(b.type),
  rows: (data) => [
    ...data.all('bfd/session').map(ipSession),
    ...data
      .all('tunnel')
      .flatMap((tunnel) =>
        tunnel.all('monitoring/state').map((state) => pathMonitor('tunnel', tunnel.text('name'), state)),
      ),
    ...data.all('policies/policy').flatMap(policyMonitors),
    ...data
      .all('oam/egress/session')
      .map((entry) => ({ type: 'egress', target: entry.text('ingress'), ...lspSession(entry) })),
  ],
  columns: [
    { heading: 'TYPE', cell: (row) => row.type },
    { heading: 'TARGET', cell: (row) => row.target },
    { heading: 'SOURCE', cell: (row) => row.source, optional: true },
    { heading: 'INTERFACE', cell: (row) => row.interface, optional: true },
    { heading: 'STATE', cell: (row) => row.state, tone: (row) => stateTone(row.state) },
    { heading: 'LOCAL DISC', cell: (row) => row['local-discriminator'] },
    { heading: 'REMOTE DISC', cell: (row) => row['remote-discriminator'] },
    { heading: 'TX MS', cell: (row) => inMilliseconds(row['tx-interval']) },
    { heading: 'DETECT MS', cell: (row) => inMilliseconds(row['detection-time']) },
    { heading: 'DOWNS', cell: (row) => row['down-count'] },
    { heading: 'NOTE', cell: (row) => row.note, optional: true },
  ],
});
