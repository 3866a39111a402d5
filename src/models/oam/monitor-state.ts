/** The state and the notifications of monitored tunnels and policies. */
import type { OamReport } from '../../dataplane/oam/messages.js';
import { both, type ModelReporter, type StateProvider } from '../../datastore/index.js';
import { SESSION_STATE_NAMES, type MonitoredPath, type Oam } from '../../engine/oam/index.js';
import type { EventData } from '../../yang/index.js';
import { rowsOf } from '../rows.js';
import { monitorData } from './data.js';
import { MONITORED_POLICY, TUNNEL_MONITORING } from './watches.js';

const TUNNEL_STATE = both.path(TUNNEL_MONITORING.path, 'state');
const LIST_STATE = both.path(MONITORED_POLICY.path, 'sr-agent-oam:monitoring/state/session');

/** The grouping path-name. */
export type PathName = Pick<
  EventData<'/sr-agent-oam:monitor-event'>,
  'tunnel' | 'policy' | 'candidate-path' | 'segment-list'
>;

function nameOf({ subject: { names } }: MonitoredPath): PathName {
  if (names.length === 1) return { tunnel: names[0] };
  return { policy: names[0], 'candidate-path': names[1], 'segment-list': names[2] };
}

function reportsOf({ monitors }: Oam, paths: readonly MonitoredPath[]): Promise<ReadonlyMap<number, OamReport>> {
  return monitors.sessions.reports(paths.map(({ monitor }) => monitor));
}

function notifyOf({ paths }: Oam, reporter: ModelReporter): void {
  paths.changed.on(({ subject: { names } }) => {
    if (names.length === 1) reporter.stateChanged(TUNNEL_STATE, names);
    else reporter.stateChanged(LIST_STATE, names);
  });
  paths.healthChanged.on(({ path, cause }) => {
    const state = SESSION_STATE_NAMES[path.monitor.state];
    reporter.notify('/sr-agent-oam:monitor-event', { ...nameOf(path), 'session-state': state, cause });
  });
  paths.redirected.on(({ path, redirect }) =>
    reporter.notify('/sr-agent-oam:reverse-path-redirected', { ...nameOf(path), ...redirect }),
  );
  paths.verificationFailed.on(({ path, problem }) =>
    reporter.notify('/sr-agent-oam:verification-failed', { ...nameOf(path), problem }),
  );
}

export function monitorState(oam: Oam, reporter: ModelReporter): StateProvider[] {
  notifyOf(oam, reporter);
  const tunnels = both.state(TUNNEL_STATE, 'all', async ({ keys: [name] }) => {
    const paths = oam.paths.list('tunnel', name);
    const reports = await reportsOf(oam, paths);
    return rowsOf(paths, ({ monitor, subject }) => ({
      keys: [subject.names[0]],
      value: monitorData(monitor, reports.get(monitor.id)),
    }));
  });
  const lists = both.state(LIST_STATE, 'all', async ({ keys: [name] }) => {
    const paths = oam.paths.list('policy', name);
    const reports = await reportsOf(oam, paths);
    return rowsOf(paths, ({ monitor, subject: { names } }) => {
      if (names.length === 1) return undefined;
      const state = monitorData(monitor, reports.get(monitor.id));
      return { keys: names, value: { 'candidate-path': names[1], 'segment-list': names[2], ...state } };
    });
  });
  return [tunnels, lists];
}
