/** The metrics of IS-IS, and its topologies (RFC 9130 §2.2). */
import type { Family } from '../../../common/address.js';
import type { Steps } from '../../../common/steps.js';
import { rfc, type Commit } from '../../../datastore/index.js';
import type { IsisTopologyIntent } from '../../../engine/igp/index.js';
import type { Level } from '../../../igp/index.js';
import type { Config, DataAt } from '../../../yang/index.js';
import { tableOf } from '../../changes.js';
import type { ISIS } from '../paths.js';
import type { ConfigPlace } from '../place.js';

type Data = Config<typeof ISIS>;
type MetricData = DataAt<Data, 'interfaces/interface'>['metric'];
export type Metrics = Record<Level, number>;

export const RIB = rfc.watch('/ietf-routing:routing/ribs/rib');

export function readRibs(commit: Commit): Steps<Map<string, Family | undefined>> {
  return tableOf(commit, RIB, ({ value }) => value && (value['address-family'] === 'ietf-routing:ipv6' ? 6 : 4));
}

export function metricsOf(data: MetricData, fallback: Metrics): Metrics {
  const both = data?.value;
  return { 1: data?.['level-1']?.value ?? both ?? fallback[1], 2: data?.['level-2']?.value ?? both ?? fallback[2] };
}

/** A metric of the interface goes before a default, and of each kind the topology's goes before the common one. */
export function readTopologies(place: ConfigPlace<Data>, data: Data, defaults: Metrics): IsisTopologyIntent[] {
  const [topologies, interfaces] = [data.topologies?.topology ?? [], data.interfaces?.interface ?? []];
  for (const { name, topologies: own } of interfaces) {
    const stray = own?.topology?.find((each) => !topologies.some((topology) => topology.name === each.name));
    if (!stray) continue;
    const at = place.at('interfaces/interface').entry('name', name).at('topologies/topology').entry('name', stray.name);
    at.invalid(`the instance has no topology ${stray.name}; add it to the instance's topologies`);
  }
  return topologies.map(({ name, enabled = true, 'default-metric': defaultMetric }) => {
    const fallback = metricsOf(defaultMetric, defaults);
    const metrics = interfaces.map((iface): [string, Metrics] => {
      const own = iface.topologies?.topology?.find((each) => each.name === name);
      return [iface.name, metricsOf(own?.metric, metricsOf(iface.metric, fallback))];
    });
    return { rib: name, enabled, metrics: new Map(metrics) };
  });
}
