/** The attributes of links for traffic engineering, in configuration and in the topology database. */
import { both, type ValueOf } from '../../datastore/index.js';
import type { TeIntent } from '../../engine/paths/index.js';
import { groupsOf, type AffinityNames } from '../../sr/topology/affinities.js';
import { PATH_USES, type PathAttributesByUse } from '../../sr/topology/attributes.js';
import type { State } from '../../yang/index.js';

type TeData = State<'/sr-agent-topology:topology/database/node/link/te'>;

export type Namer = Pick<AffinityNames, 'nameOf'>;

/** Of affinities, and of SRLGs. One LSA of another router may hold half a million. */
const MOST_SHOWN = 1024;

export const AFFINITY = both.watch('/sr-agent-topology:topology/affinity');
export const INTERFACE_TE = both.watch('/ietf-interfaces:interfaces/interface/sr-agent-topology:te');

export function readTe(data: ValueOf<typeof INTERFACE_TE> | undefined): TeIntent | undefined {
  return data && { teMetric: data['te-metric'], delay: data.delay, affinities: data.affinity, srlgs: data.srlg };
}

export function teState(byUse: PathAttributesByUse | undefined, names: Namer): TeData[] | undefined {
  if (!byUse) return undefined;
  return PATH_USES.flatMap((application): TeData[] => {
    const te = byUse[application];
    if (!te) return [];
    const groups = te.affinities && groupsOf(te.affinities.slice(0, MOST_SHOWN / 32));
    const [affinity, srlg] = [groups?.map((bit) => names.nameOf(bit) ?? bit), te.srlgs?.slice(0, MOST_SHOWN)];
    return [{ application, 'te-metric': te.teMetric, delay: te.minDelay, affinity, srlg }];
  });
}
