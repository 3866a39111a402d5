/** The topology, the label table, tunnels, policies and FEC mappings. sr/paths computes them; this area is their YANG side. */
import type { BfdClients } from '../../bfd/client.js';
import type { Sample } from '../../common/metrics.js';
import type { Signal } from '../../common/signal.js';
import type { Binding, Reporter } from '../../datastore/index.js';
import type { Switchover } from '../../sr/fib.js';
import { ControlPlane, type News } from '../../sr/paths/index.js';
import type { Area, AreaContext } from '../area.js';
import { AdjacencySids } from './adjacency-sids.js';
import { notifyPolicy, notifyTunnels } from './events.js';
import { FecMappings } from './fec-mappings.js';
import { LABEL_ENTITY, LABEL_ENTRY, labelState } from './label-state.js';
import { LinkStatus } from './link-status.js';
import { LocalNode, type LocalSurroundings } from './local-node.js';
import { PathConfig } from './path-config.js';
import { LIST_STATE, POLICY_STATE, policyState, TUNNEL_STATE, tunnelState } from './path-state.js';
import { StateKit } from './route-state.js';
import type { PathServices } from './service.js';
import { TopologyConfig } from './topology-config.js';
import { DATABASE, DATABASE_NODE, topologyState } from './topology-state.js';

interface Surroundings extends LocalSurroundings {
  readonly switched: Signal<Switchover>;
  readonly bfd: BfdClients;
}

/** Past this, saying that any instance may have changed is cheaper than naming each. */
const MOST_NAMED_CHANGES = 100;

export function bindPaths(context: AreaContext & Surroundings): Area & PathServices {
  const { clock, sids, fib, interfaces, reporter, log } = context;
  const plane = new ControlPlane({
    clock,
    tasks: context.scheduler,
    sids: sids.database,
    segments: sids.segments,
    fib,
  });
  const { directory } = plane;
  const localNode = new LocalNode(plane, context);
  const linkStatus = new LinkStatus(directory, context);
  const adjacencies = new AdjacencySids(sids, directory, context);
  const topology = new TopologyConfig({ ...context, directory, localNode, linkStatus, adjacencies });
  const config = new PathConfig(plane, sids);
  const kit = new StateKit(plane, interfaces, fib);
  const mappings = new FecMappings(kit);
  const switchovers = { tunnel: 0, policy: 0 };
  let startingUp = false;

  context.switched.on((switchover) => plane.steerings.switched(switchover));
  plane.settled.on((news) => {
    reportState(news, reporter);
    mappings.report(news.mappings, reporter);
    // The tunnels and policies of the stored configuration are no news.
    if (startingUp) return;
    notifyTunnels(news.tunnelEvents, reporter, log);
    for (const event of news.policyEvents) notifyPolicy(event, reporter, log);
    switchovers.tunnel += news.tunnelEvents.filter((event) => event.kind === 'role' && event.to === 'master').length;
    switchovers.policy += news.policyEvents.filter(({ previous, active }) => previous && active).length;
  });
  const whole: Binding = {
    prepare: (commit) => () => void (startingUp = commit.startingUp),
    settle: () => {
      adjacencies.settle();
      if (startingUp) plane.settle();
      startingUp = false;
    },
    state: [
      linkStatus.state,
      adjacencies.state,
      ...[topologyState, labelState, tunnelState, policyState].flatMap((state) => state(kit)),
    ],
  };
  return {
    paths: plane.service,
    topology,
    adjacencies,
    bindings: [topology, config, mappings, whole],
    metrics: () => samples(plane, switchovers),
    close: () => {
      plane.close();
      linkStatus.close();
    },
  };
}

function reportState({ tunnels, policies, mappings, labels, topology, sids }: News, reporter: Reporter): void {
  const report = (path: string, keys: ReadonlySet<string | number>): void => {
    if (keys.size > MOST_NAMED_CHANGES) reporter.stateChanged(path);
    else for (const key of keys) reporter.stateChanged(path, [String(key)]);
  };
  report(TUNNEL_STATE, tunnels);
  report(POLICY_STATE, policies);
  report(LIST_STATE, policies);
  report(LABEL_ENTRY, labels);
  if (labels.size > 0 || mappings.size > 0) reporter.stateChanged(LABEL_ENTITY);
  if (topology || sids) for (const path of [DATABASE, DATABASE_NODE]) reporter.stateChanged(path);
}

function* samples(plane: ControlPlane, switchovers: Readonly<Record<string, number>>): Iterable<Sample> {
  plane.settle();
  const { graph } = plane.directory.network;
  yield { name: 'topology_nodes', help: 'Routers and LANs in the topology database', value: graph.vertices.length };
  yield {
    name: 'topology_links',
    help: 'Links in the topology database; each direction is one',
    value: graph.edgeCount,
  };
  yield { name: 'label_table_entries', help: 'Incoming labels', value: plane.table.labels.size };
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
