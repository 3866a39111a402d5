/** The data that the notifications of monitors name. */
import { both, rfc, type Mentioned } from '../../datastore/index.js';
import { BFD_TYPE } from '../bfd/paths.js';
import { GROUP } from './bfd-mpls-config.js';
import type { PathName } from './monitor-state.js';
import { MONITORED_POLICY, TUNNEL_MONITORING } from './watches.js';

const ANY = undefined;

function monitoredPath({ tunnel, policy, 'candidate-path': candidate, 'segment-list': list }: PathName): Mentioned {
  return tunnel === undefined
    ? both.mentioned(`${MONITORED_POLICY.path}/candidate-path/segment-list`, [policy, candidate, list])
    : both.mentioned('/ietf-spring:tunnel', [tunnel]);
}

function wayBack({ tunnel, policy }: PathName, name: string | undefined): Mentioned[] {
  if (name === undefined) return [];
  return tunnel === undefined
    ? [both.mentioned(`${MONITORED_POLICY.path}/sr-agent-oam:monitoring/bfd/reverse-path`, [policy, name])]
    : [both.mentioned(`${TUNNEL_MONITORING.path}/bfd/reverse-path`, [tunnel, name])];
}

export const MONITOR_MENTIONS = [
  both.mention('/sr-agent-oam:monitor-event', (event) => [monitoredPath(event)]),
  both.mention('/sr-agent-oam:verification-failed', (event) => [monitoredPath(event)]),
  both.mention('/sr-agent-oam:reverse-path-redirected', (event) => [
    monitoredPath(event),
    ...wayBack(event, event.from),
    ...wayBack(event, event.to),
  ]),
];

export const BFD_MPLS_MENTIONS = [
  // The event has the address of the group's prefix, but not its length.
  rfc.mention('/ietf-bfd-mpls:mpls-notification', () => [rfc.mentioned(GROUP.path, [BFD_TYPE, ANY, ANY])]),
];
