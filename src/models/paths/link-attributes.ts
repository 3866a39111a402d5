/** What configuration says of a link for traffic engineering. */
import { both, type ValueOf } from '../../datastore/index.js';
import type { TeIntent } from '../../engine/paths/index.js';

export const AFFINITY = both.watch('/sr-agent-topology:topology/affinity');
export const INTERFACE_TE = both.watch('/ietf-interfaces:interfaces/interface/sr-agent-topology:te');

export function readTe(data: ValueOf<typeof INTERFACE_TE> | undefined): TeIntent | undefined {
  return data && { teMetric: data['te-metric'], delay: data.delay, affinities: data.affinity, srlgs: data.srlg };
}
