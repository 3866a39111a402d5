/** The notifications of tunnels and policies. */
import type { Logger } from '../../common/log.js';
import type { Reporter } from '../../datastore/index.js';
import type { PolicyEvent } from '../../sr/paths/policies.js';
import type { TunnelEvent } from '../../sr/paths/tunnels.js';

const TUNNELS_EVENT = '/ietf-spring:tunnels-event';
const POLICY_EVENT = '/sr-agent-paths:policy-event';
const MOST_TUNNELS_AN_EVENT = 1000;

const CASES = { state: 'state-transition', role: 'frr-status-change', protection: 'path-protection-status-change' };

function entryOf(event: TunnelEvent): object {
  if (!('from' in event)) return { name: event.name, [event.kind]: [null] };
  return { name: event.name, [CASES[event.kind]]: { from: event.from, to: event.to } };
}

/** A notification has room for one event of each tunnel, so a tunnel's second event goes into the next. */
export function notifyTunnels(events: readonly TunnelEvent[], reporter: Reporter, log: Logger): void {
  const rounds: object[][] = [];
  const counts = new Map<string, number>();
  for (const event of events) {
    const round = counts.get(event.name) ?? 0;
    counts.set(event.name, round + 1);
    (rounds[round] ??= []).push(entryOf(event));
  }
  for (const entries of rounds) {
    for (let at = 0; at < entries.length; at += MOST_TUNNELS_AN_EVENT) {
      reporter.notify(TUNNELS_EVENT, { tunnel: entries.slice(at, at + MOST_TUNNELS_AN_EVENT) });
    }
  }
  const changes = events.filter((event) => 'from' in event);
  if (changes.length > MOST_TUNNELS_AN_EVENT) return log.info({ changes: changes.length }, 'many tunnels changed');
  for (const { name, kind, from, to } of changes) log.info({ tunnel: name, change: kind, from, to }, 'tunnel changed');
}

export function notifyPolicy({ name, previous, active }: PolicyEvent, reporter: Reporter, log: Logger): void {
  log.info({ policy: name, from: previous, to: active }, 'policy changed its active path');
  reporter.notify(POLICY_EVENT, {
    name,
    'oper-state': active === undefined ? 'down' : 'up',
    'previous-candidate-path': previous,
    'active-candidate-path': active,
  });
}
