import type { State } from '../../bfd/index.js';
import type { Sample } from '../../common/metrics.js';
import { SESSION_STATES } from './data.js';
import type { Monitors } from './monitor.js';
import type { MonitoredPaths } from './monitored-paths.js';
import { responderState } from './node-binding.js';

function byState(name: string, help: string, states: readonly State[]): Sample[] {
  return SESSION_STATES.map((state, code) => {
    return { name, help, labels: { state }, value: states.filter((each) => each === code).length };
  });
}

export async function oamMetrics(monitors: Monitors, { counts }: MonitoredPaths): Promise<Sample[]> {
  const { node } = monitors;
  const { 'echoes-returned': echoes = 0, ...requests } = (await responderState(node))?.counts ?? {};
  return [
    ...byState('monitors', 'Sessions at the start of monitored paths', monitors.states()),
    ...byState('egress_sessions', 'BFD sessions that other nodes set up by LSP ping', [...node.egressStates.values()]),
    ...[...counts.failures].map(([cause, value]) => {
      return {
        name: 'monitor_failures_total',
        help: 'Failures of monitored tunnels and segment lists',
        labels: { cause },
        value,
      };
    }),
    { name: 'reverse_path_redirects_total', help: 'Moves to another reverse path', value: counts.redirects },
    { name: 'lsp_ping_requests_total', help: 'Echo requests that were let in', value: requests.requests ?? 0 },
    ...['malformed', 'source-not-allowed', 'rate-limited', 'sessions-refused'].map((reason) => ({
      name: 'lsp_ping_refused_total',
      help: 'Echo requests and echoes that were not served',
      labels: { reason },
      value: requests[reason] ?? 0,
    })),
    { name: 'echoes_returned_total', help: 'Unaffiliated echoes of other nodes sent back over IP', value: echoes },
  ];
}
