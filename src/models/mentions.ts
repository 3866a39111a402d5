/** The data that each of the engine's notifications names, so that a user who may not read it does not hear of it. */
import type { Mention, Mentioned } from '../datastore/index.js';
import type { ModelSet } from './area.js';
import { BFD_TYPE, MULTIHOP, SINGLE_HOP } from './bfd/paths.js';
import { GROUP } from './oam/bfd-mpls-config.js';

type Leaves = Parameters<Mention['instances']>[0];
type Table = Readonly<Record<string, Mention['instances']>>;

const ANY = undefined;
const TUNNEL = '/ietf-spring:tunnel';
const POLICY = '/sr-agent-paths:policies/policy';
const INTERFACE = '/ietf-interfaces:interfaces/interface';

const at = (path: string, ...keys: Mentioned['keys']): Mentioned => ({ path, keys });

/** One instance for each of these last keys that the event has. */
const each = (path: string, above: Mentioned['keys'], ...keys: Mentioned['keys']): Mentioned[] =>
  keys.flatMap((key) => (key === undefined ? [] : at(path, ...above, key)));

const forAll = (module: string, names: readonly string[], instances: Mention['instances']): Table =>
  Object.fromEntries(names.map((name) => [`/${module}:${name}`, instances]));

/** The grouping path-name of sr-agent-oam. */
function monitoredPath(event: Leaves): Mentioned[] {
  const { tunnel, policy } = event;
  const monitoring = `${tunnel === undefined ? POLICY : TUNNEL}/sr-agent-oam:monitoring`;
  const waysBack = each(`${monitoring}/bfd/reverse-path`, [tunnel ?? policy], event.from, event.to);
  if (tunnel !== undefined) return [at(TUNNEL, tunnel), ...waysBack];
  return [
    at(`${POLICY}/candidate-path/segment-list`, policy, event['candidate-path'], event['segment-list']),
    ...waysBack,
  ];
}

const BOTH: Table = {
  ...forAll('sr-agent-oam', ['monitor-event', 'reverse-path-redirected', 'verification-failed'], monitoredPath),
  '/sr-agent-bfd:bfd-state-change': (event) => [
    at('/sr-agent-bfd:bfd/session', event.index),
    ...each(INTERFACE, [], event.interface),
  ],
};

const RFC: Table = {
  '/ietf-bfd-ip-sh:singlehop-notification': (event) => [
    at(SINGLE_HOP, BFD_TYPE, ANY, event.interface, event['dest-addr']),
  ],
  '/ietf-bfd-ip-mh:multihop-notification': (event) => [
    at(MULTIHOP, BFD_TYPE, ANY, event['source-addr'], event['dest-addr']),
  ],
  // The event has the address of the group's prefix, but not its length.
  '/ietf-bfd-mpls:mpls-notification': () => [at(GROUP.path, BFD_TYPE, ANY, ANY)],
};

export function engineMentions(set: ModelSet): Mention[] {
  const table = { ...BOTH, ...(set === 'rfc' && RFC) };
  return Object.entries(table).map(([path, instances]) => ({ path, instances }));
}
