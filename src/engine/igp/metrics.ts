import type { Sample } from '../../common/metrics.js';
import type { IgpInterfaceStatus, InstanceView } from './status.js';

export function* samplesOf(view: InstanceView): Iterable<Sample> {
  const { fault, blind, entries, interfaces } = view.status();
  const labels = { protocol: view.instance.protocol, instance_name: view.instance.name };
  const ids = new Set(view.reachable().flatMap(({ id, router }) => (router.pseudonode ? [] : id)));
  yield { name: 'igp_database_entries', help: 'LSPs or LSAs held', labels, value: entries };
  yield { name: 'igp_routers', help: 'Other routers that can be reached', labels, value: ids.size };
  yield { name: 'igp_fault', help: 'Whether the instance has a fault', labels, value: Number(fault !== undefined) };
  yield {
    name: 'igp_blind',
    help: 'Whether the instance cannot vouch for the SIDs of its network',
    labels,
    value: Number(blind.length > 0),
  };
  for (const iface of interfaces) if (!iface.passive) yield* interfaceSamples(iface, labels);
}

function* interfaceSamples(iface: IgpInterfaceStatus, instanceLabels: Sample['labels']): Iterable<Sample> {
  const { name, neighbors, adjacencyChanges, drops } = iface;
  const labels = { ...instanceLabels, interface: name };
  const up = neighbors.some(({ adjacent }) => adjacent);
  yield { name: 'igp_adjacency_up', help: 'Whether the interface has an adjacency', labels, value: Number(up) };
  yield { name: 'igp_adjacency_changes_total', help: 'Adjacencies gained or lost', labels, value: adjacencyChanges };
  for (const [reason, value] of drops) {
    yield { name: 'igp_drops_total', help: 'Bad IS-IS and OSPF input', labels: { ...labels, reason }, value };
  }
}
