import type { Sample } from '../../common/metrics.js';
import type { SessionManager, StateCounts } from '../bfd/index.js';
import type { MonitoredPaths } from './monitored-paths.js';
import { SESSION_STATE_NAMES } from './names.js';
import type { ResponderCounts } from './node.js';

const REFUSALS = {
  malformed: 'malformed',
  'source-not-allowed': 'sourceNotAllowed',
  'rate-limited': 'rateLimited',
  'sessions-refused': 'sessionsRefused',
} as const;

const byState = (name: string, help: string, counts: StateCounts): Sample[] =>
  SESSION_STATE_NAMES.map((state, code) => ({ name, help, labels: { state }, value: counts[code]! }));

export function oamMetrics(
  manager: SessionManager,
  { counts }: MonitoredPaths,
  responder: ResponderCounts | undefined,
): Sample[] {
  return [
    ...byState('monitors', 'Sessions at the start of monitored paths', manager.count(['monitor', 'lsp-ingress'])),
    ...byState('egress_sessions', 'BFD sessions that other nodes set up by LSP ping', manager.count(['lsp-egress'])),
    ...Array.from(counts.failures, ([cause, value]) => ({
      name: 'monitor_failures_total',
      help: 'Failures of monitored tunnels and segment lists',
      labels: { cause },
      value,
    })),
    { name: 'reverse_path_redirects_total', help: 'Moves to another reverse path', value: counts.redirects },
    { name: 'lsp_ping_requests_total', help: 'Echo requests that were let in', value: responder?.requests ?? 0 },
    ...Object.entries(REFUSALS).map(([reason, count]) => ({
      name: 'lsp_ping_refused_total',
      help: 'Echo requests and echoes that were not served',
      labels: { reason },
      value: responder?.[count] ?? 0,
    })),
    {
      name: 'echoes_returned_total',
      help: 'Unaffiliated echoes of other nodes sent back over IP',
      value: responder?.echoesReturned ?? 0,
    },
  ];
}
