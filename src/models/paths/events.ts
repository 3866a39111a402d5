/** The notifications of tunnels and policies. */
import { both, type Mention, type ModelReporter } from '../../datastore/index.js';
import type { PolicyEvent } from '../../sr/paths/policies.js';
import type { TunnelEvent } from '../../sr/paths/tunnels.js';
import type { EventData } from '../../yang/index.js';
import { POLICY, TUNNEL } from './path-config.js';

const TUNNELS_EVENT = '/ietf-spring:tunnels-event';
const POLICY_EVENT = '/sr-agent-paths:policy-event';
const MOST_TUNNELS_AN_EVENT = 1000;

type Entry = EventData<`${typeof TUNNELS_EVENT}/tunnel`>;

export const PATH_MENTIONS: readonly Mention[] = [
  both.mention(`${TUNNELS_EVENT}/tunnel`, ({ name }) => [both.mentioned(TUNNEL.path, [name])]),
  both.mention(POLICY_EVENT, (event) => [
    both.mentioned(POLICY.path, [event.name]),
    ...[event['previous-candidate-path'], event['active-candidate-path']]
      .filter((path) => path !== undefined)
      .map((path) => both.mentioned(`${POLICY.path}/candidate-path`, [event.name, path])),
    // The detail quotes its constraints.
    ...[event['unsolved-candidate-path'] ?? []]
      .flat()
      .map((path) => both.mentioned(`${POLICY.path}/candidate-path/dynamic`, [event.name, path])),
  ]),
];

function entryOf(event: TunnelEvent): Entry {
  const { name } = event;
  switch (event.kind) {
    case 'creation':
      return { name, creation: [null] };
    case 'deletion':
      return { name, deletion: [null] };
    case 'state':
      return { name, 'state-transition': { from: event.from, to: event.to } };
    case 'role':
      return { name, 'frr-status-change': { from: event.from, to: event.to } };
    case 'protection':
      return { name, 'path-protection-status-change': { from: event.from, to: event.to } };
  }
}

/** A notification has room for one event of each tunnel, so a tunnel's second event goes into the next. */
export function notifyTunnels(events: readonly TunnelEvent[], reporter: ModelReporter): void {
  const rounds: Entry[][] = [];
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
}

export function notifyPolicy({ name, previous, active, unsolved }: PolicyEvent, reporter: ModelReporter): void {
  reporter.notify(POLICY_EVENT, {
    name,
    'oper-state': active === undefined ? 'down' : 'up',
    'previous-candidate-path': previous,
    'active-candidate-path': active,
    'unsolved-candidate-path': unsolved?.candidatePath,
    'unmet-constraint': unsolved?.failure.constraints?.slice(),
    'down-detail': unsolved?.failure.detail,
  });
}
