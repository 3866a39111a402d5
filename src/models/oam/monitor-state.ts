/** The state and the notifications of monitored tunnels and policies. */
import type { Instance, Reporter, StateProvider } from '../../datastore/index.js';
import { pathNameOf, SESSION_STATE_NAMES, type MonitoredKind, type Oam } from '../../engine/oam/index.js';
import { MODULE, POLICY, TUNNEL_MONITORING } from './config.js';
import { monitorData } from './data.js';

const STATE_PATHS = {
  tunnel: `${TUNNEL_MONITORING.path}/state`,
  policy: `${POLICY.path}/${MODULE}:monitoring/state/session`,
};

async function read({ paths, monitors }: Oam, kind: MonitoredKind, name: string | undefined): Promise<Instance[]> {
  const entries = paths.list(kind, name);
  const reports = await monitors.sessions.reports(entries.map(({ monitor }) => monitor));
  return entries.map(({ monitor, subject: { names } }) => ({
    keys: names,
    value: { 'candidate-path': names[1], 'segment-list': names[2], ...monitorData(monitor, reports.get(monitor.id)) },
  }));
}

export function monitorState(oam: Oam, reporter: Reporter): StateProvider[] {
  const { paths } = oam;
  paths.changed.on(({ kind, subject }) => reporter.stateChanged(STATE_PATHS[kind], subject.names));
  paths.healthChanged.on(({ path, cause }) => {
    const state = SESSION_STATE_NAMES[path.monitor.state];
    reporter.notify(`/${MODULE}:monitor-event`, { ...pathNameOf(path), 'session-state': state, cause });
  });
  paths.redirected.on(({ path, redirect }) =>
    reporter.notify(`/${MODULE}:reverse-path-redirected`, { ...pathNameOf(path), ...redirect }),
  );
  paths.verificationFailed.on(({ path, problem }) =>
    reporter.notify(`/${MODULE}:verification-failed`, { ...pathNameOf(path), problem }),
  );
  return [
    { path: STATE_PATHS.tunnel, read: ({ keys }) => read(oam, 'tunnel', keys[0]) },
    { path: STATE_PATHS.policy, read: ({ keys }) => read(oam, 'policy', keys[0]) },
  ];
}
