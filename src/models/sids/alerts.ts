/** The leaves that the notifications of conflicts have in both model sets. */
import type { SidAlert } from '../../engine/sids/index.js';
import type { EventData } from '../../yang/index.js';

type Alert<Kind> = Extract<SidAlert, { kind: Kind }>;

export function collisionData({
  received,
  original,
}: Alert<'collision'>): EventData<'/ietf-segment-routing:segment-routing-global-sid-collision'> {
  return {
    'received-target': received.target,
    'original-target': original.target,
    index: received.sid,
    'routing-protocol': received.binding.source.protocol,
  };
}

export function outOfRangeData({
  conflict,
}: Alert<'out-of-range'>): EventData<'/ietf-segment-routing:segment-routing-index-out-of-range'> {
  const { target, sid, binding } = conflict.loser;
  return { 'received-target': target, 'received-index': sid, 'routing-protocol': binding.source.protocol };
}
