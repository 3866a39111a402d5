/** What the operator's log says of monitors. */
import type { Logger } from '../../common/log.js';
import type { MonitoredPath, MonitoredPaths } from './monitored-paths.js';
import type { MonitoredPrefixes } from './monitored-prefixes.js';
import { SESSION_STATE_NAMES } from './names.js';

function pathNameOf({ subject: { names } }: MonitoredPath): Record<string, string> {
  if (names.length === 1) return { tunnel: names[0] };
  return { policy: names[0], 'candidate-path': names[1], 'segment-list': names[2] };
}

export function logMonitors(log: Logger, paths: MonitoredPaths, prefixes: MonitoredPrefixes): void {
  paths.healthChanged.on(({ path, cause }) => {
    const fields = { ...pathNameOf(path), 'session-state': SESSION_STATE_NAMES[path.monitor.state], cause };
    log.info(fields, 'monitored path changed state');
  });
  paths.redirected.on(({ path, redirect }) =>
    log.info({ ...pathNameOf(path), ...redirect }, 'reverse path redirected'),
  );
  paths.verificationFailed.on(({ path, problem }) =>
    log.info({ ...pathNameOf(path), problem }, 'path failed verification'),
  );
  prefixes.verificationFailed.on((failure) => log.warn(failure, 'path failed verification'));
}
