/** The words that the log, the metrics and the events share. */
import type { MonitoredPath } from './monitored-paths.js';

/** By BFD's code. */
export const SESSION_STATE_NAMES = ['admin-down', 'down', 'init', 'up'] as const;

type PathName = Partial<Record<'tunnel' | 'policy' | 'candidate-path' | 'segment-list', string>>;

export function pathNameOf({ kind, subject: { names } }: MonitoredPath): PathName {
  return kind === 'tunnel'
    ? { tunnel: names[0] }
    : { policy: names[0], 'candidate-path': names[1], 'segment-list': names[2] };
}
