/** The one view of both protocols, in sr-agent-igp. */
import { both, type StateProvider } from '../../datastore/index.js';
import type { IgpInterfaceStatus, Igps, InstanceView, OspfAreaStatus } from '../../engine/igp/index.js';
import { UNNAMED } from '../../engine/routing/index.js';
import type { DataAt, KeysOf, State } from '../../yang/index.js';
import { FLEX_ALGO, flexAlgoData } from './flex-algos.js';
import { routerData } from './routers.js';
import { filled, matches } from './state-parts.js';

const INSTANCE = '/sr-agent-igp:igp/instances/instance';
const ROUTER = `${INSTANCE}/routers/router`;
const ENTRY = `${INSTANCE}/database/entry`;

type InstanceData = State<typeof INSTANCE>;
type InterfaceData = DataAt<InstanceData, 'interfaces/interface'>;
type NeighborData = DataAt<InstanceData, 'neighbors/lan-neighbor'>;

function keysOf({ instance: { routingInstance, protocol, name } }: InstanceView): KeysOf<typeof INSTANCE> {
  return [routingInstance === UNNAMED ? 'default' : routingInstance, protocol, name];
}

export function commonState(igps: Igps): StateProvider[] {
  const chosen = (wanted: readonly (string | undefined)[]): InstanceView[] =>
    igps.instances().filter((view) => matches(keysOf(view), wanted));
  return [
    both.state(
      INSTANCE,
      ['fault', 'blind', 'database-entries', 'multi-topology-advertiser', 'areas', 'interfaces', 'neighbors'],
      (query) => chosen(query.keys).map((view) => ({ keys: keysOf(view), value: instanceData(view) })),
    ),
    both.state(ENTRY, 'all', function* (query) {
      for (const view of chosen(query.keys)) {
        for (const { malformed: fault, ...entry } of view.summaries()) {
          const keys = [...keysOf(view), entry.scope, entry.type, entry.id, entry.router] as const;
          if (matches(keys, query.keys)) yield { keys, value: { ...entry, fault } };
        }
      }
    }),
    both.state(FLEX_ALGO, 'all', function* (query) {
      for (const view of chosen(query.keys)) {
        for (const status of view.flexAlgoStatus()) {
          const keys = [...keysOf(view), status.scope, String(status.algorithm)] as const;
          if (matches(keys, query.keys)) yield { keys, value: flexAlgoData(status) };
        }
      }
    }),
    both.state(ROUTER, 'all', function* (query) {
      for (const view of chosen(query.keys)) {
        for (const reached of view.reachable()) {
          const keys = [...keysOf(view), reached.scope, reached.id] as const;
          if (matches(keys, query.keys)) yield { keys, value: routerData(reached) };
        }
      }
    }),
  ];
}

function instanceData(view: InstanceView): InstanceData {
  const [routingInstance, protocol, name] = keysOf(view);
  const { fault, blind, entries, multiTopologyAdvertiser, areas = [], interfaces } = view.status();
  return {
    'routing-instance': routingInstance,
    protocol,
    name,
    fault,
    blind,
    'database-entries': entries,
    'multi-topology-advertiser': multiTopologyAdvertiser,
    areas: filled({ area: areas.map(areaData) }),
    interfaces: filled({ interface: interfaces.map(interfaceData) }),
    // A published list keeps its key (RFC 7950 §11), so the many neighbours of a LAN have a list of their own.
    neighbors: filled({
      neighbor: interfaces.filter(({ isLan }) => !isLan).flatMap(neighborsData),
      'lan-neighbor': interfaces.filter(({ isLan }) => isLan).flatMap(neighborsData),
    }),
  };
}

function areaData({ id, type, isBorder, passedOn, translator }: OspfAreaStatus): DataAt<InstanceData, 'areas/area'> {
  return {
    id,
    type,
    role: isBorder ? 'border-router' : 'listener',
    'passed-on': passedOn,
    translator: translator?.state,
  };
}

function interfaceData(iface: IgpInterfaceStatus): InterfaceData {
  const { name, passive, isLan, scopes, metric, priority, role, designatedRouter, fault, drops, lastDrop } = iface;
  const networkType = isLan ? 'broadcast' : 'point-to-point';
  const drop = [...drops].map(([reason, count]): DataAt<InterfaceData, 'drop'> => ({ reason, count: `${count}` }));
  return {
    name,
    'network-type': passive ? undefined : networkType,
    scope: scopes,
    metric,
    priority,
    role,
    'designated-router': designatedRouter,
    fault,
    'last-drop': lastDrop,
    drop,
  };
}

function neighborsData({ name, neighbors }: IgpInterfaceStatus): NeighborData[] {
  return neighbors.map((neighbor): NeighborData => {
    const { id, hostname, address, scopes, state, holdTime, priority, role, restarting } = neighbor;
    const standing = { priority, role, restarting: restarting ? ([null] as const) : undefined };
    return { interface: name, id, hostname, address, scope: scopes, state, 'hold-time': holdTime, ...standing };
  });
}
