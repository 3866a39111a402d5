import type { Sample } from '../../common/metrics.js';
import type { ControlPlane } from '../../sr/paths/index.js';

export function* pathMetrics(plane: ControlPlane, switchovers: Readonly<Record<string, number>>): Iterable<Sample> {
  const { graph } = plane.directory.network;
  yield { name: 'topology_nodes', help: 'Routers and LANs in the topology database', value: graph.size };
  yield {
    name: 'topology_links',
    help: 'Links in the topology database; each direction is one',
    value: graph.edgeCount,
  };
  yield { name: 'label_table_entries', help: 'Incoming labels', value: plane.table.labels.size };
  for (const { instance: source, scope, algorithm, type, total, link, node } of plane.table.coverage.rows) {
    for (const [protection, value] of Object.entries({ node, link: link - node, none: total - link })) {
      yield {
        name: 'repair_coverage',
        help: 'Prefix and adjacency SIDs by what their repair avoids',
        labels: { source, scope, algorithm: String(algorithm), type, protection },
        value,
      };
    }
  }
  for (const [state, value] of Object.entries(plane.tunnels.counts)) {
    yield { name: 'tunnels', help: 'Tunnels by their state', labels: { state }, value };
  }
  for (const [state, value] of Object.entries(plane.policies.counts)) {
    yield { name: 'policies', help: 'SR policies by their state', labels: { state }, value };
  }
  for (const [kind, value] of Object.entries(switchovers)) {
    yield {
      name: 'path_switchovers_total',
      help: 'Times that traffic moved to another tunnel or candidate path',
      labels: { kind },
      value,
    };
  }
}
