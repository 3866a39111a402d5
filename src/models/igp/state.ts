/** The one view of both protocols in sr-agent-igp, and the metrics. */
import type { Sample } from '../../common/metrics.js';
import type { StateProvider } from '../../datastore/index.js';
import type { IgpInterface } from '../../igp/interface.js';
import type { LearnedRouter } from '../../igp/index.js';
import { lastLabel, type LabelBlock } from '../../sr/sids/label-block.js';
import { blindness } from '../../engine/igp/blindness.js';
import type { IgpConfig } from './config.js';
import type { IgpInstance } from '../../engine/igp/instance.js';
import { INSTANCE_STATE } from './paths.js';
import { holding, matches } from './state-parts.js';

/** The rfc set has one routing instance, which has no name. */
const keysOf = ({ shared, keys, protocol, name }: IgpInstance): string[] => [
  shared.set === 'rfc' ? 'default' : keys[0]!,
  protocol,
  name,
];

export function commonState(config: IgpConfig): StateProvider[] {
  const provider = (members: string[], valueOf: (instance: IgpInstance) => object): StateProvider => ({
    path: INSTANCE_STATE,
    members,
    read: (query) =>
      config.instances.flatMap((instance) => {
        const keys = keysOf(instance);
        if (!matches(keys, query.keys)) return [];
        return { keys, value: { 'routing-instance': keys[0], protocol: keys[1], name: keys[2], ...valueOf(instance) } };
      }),
  });
  return [
    provider(
      ['fault', 'blind', 'database-entries', 'multi-topology-advertiser', 'interfaces', 'neighbors'],
      (instance) => ({
        fault: instance.fault,
        blind: blindness(instance),
        'database-entries': instance.speaker?.entries ?? 0,
        'multi-topology-advertiser': instance.publisher.advertiser,
        interfaces: holding(
          'interface',
          instance.circuits.map((circuit) => interfaceData(instance, circuit)),
        ),
        neighbors: holding(
          'neighbor',
          instance.circuits.flatMap((circuit) => neighborData(instance, circuit)),
        ),
      }),
    ),
    provider(['routers'], ({ routers }) => {
      const others = [...routers.reachable()].filter(({ router }) => !router.local);
      return {
        routers: holding(
          'router',
          others.map(({ scope, id, router }) => ({ scope, id, ...routerData(router) })),
        ),
      };
    }),
  ];
}

function interfaceData(instance: IgpInstance, { name, drops, lastDrop }: IgpInterface): object {
  const drop = [...drops].map(([reason, count]) => ({ reason, count: String(count) }));
  return { name, fault: instance.faultOf(name), 'last-drop': lastDrop, drop };
}

function neighborData({ routers }: IgpInstance, { name, neighbor, hold }: IgpInterface): object[] {
  if (!neighbor) return [];
  const { id, addresses, state } = neighbor;
  return [
    { interface: name, id, hostname: routers.nameOf(id), address: addresses[0], state, 'hold-time': hold.secondsLeft },
  ];
}

function routerData(router: LearnedRouter): object {
  const ranges = (block: LabelBlock | undefined): object | undefined =>
    holding(
      'range',
      block?.map((range) => ({ 'lower-bound': range.first, 'upper-bound': lastLabel(range) })),
    );
  return {
    'router-id': router.routerId,
    hostname: router.name,
    overload: router.systemId === undefined ? undefined : router.overload,
    'maximum-sid-depth': router.maxSidDepth,
    'readable-label-depth': router.readableLabelDepth,
    srgb: ranges(router.srgb),
    srlb: ranges(router.srlb),
    link: router.links.map(({ to, metric, adjacencySids = [] }) => {
      return { to, metric, 'adjacency-label': [...new Set(adjacencySids.flatMap(({ label }) => label ?? []))] };
    }),
  };
}

export function* samples(config: IgpConfig): Iterable<Sample> {
  for (const instance of config.instances) {
    const labels = { protocol: instance.protocol, instance_name: instance.name };
    const ids = new Set(
      [...instance.routers.reachable()].flatMap(({ id, router }) => (router.local || router.pseudonode ? [] : id)),
    );
    yield { name: 'igp_database_entries', help: 'LSPs or LSAs held', labels, value: instance.speaker?.entries ?? 0 };
    yield { name: 'igp_routers', help: 'Other routers that can be reached', labels, value: ids.size };
    yield {
      name: 'igp_fault',
      help: 'Whether the instance has a fault',
      labels,
      value: Number(instance.fault !== undefined),
    };
    yield {
      name: 'igp_blind',
      help: 'Whether the instance cannot vouch for the SIDs of its network',
      labels,
      value: Number(blindness(instance).length > 0),
    };
    for (const circuit of instance.circuits) if (!circuit.config.passive) yield* circuitSamples(circuit, labels);
  }
}

function* circuitSamples(circuit: IgpInterface, instanceLabels: Sample['labels']): Iterable<Sample> {
  const labels = { ...instanceLabels, interface: circuit.name };
  yield {
    name: 'igp_adjacency_up',
    help: 'Whether the interface has an adjacency',
    labels,
    value: Number(circuit.adjacent),
  };
  yield {
    name: 'igp_adjacency_changes_total',
    help: 'Adjacencies gained or lost',
    labels,
    value: circuit.adjacencyChanges,
  };
  for (const [reason, value] of circuit.drops) {
    yield { name: 'igp_drops_total', help: 'Bad IS-IS and OSPF input', labels: { ...labels, reason }, value };
  }
}

/** An adjacency counts when the neighbour has advertised it, and has acknowledged all that we have to say. */
export function* waitingFor(config: IgpConfig): Iterable<string> {
  for (const instance of config.instances) {
    const { protocol, speaker, routers, fault } = instance;
    for (const circuit of instance.circuits.filter(({ active }) => active)) {
      const known = circuit.adjacent && routers.viewsOf(circuit.neighbor!.id).length > 0;
      if (known) continue;
      const progress = circuit.neighbor ? `the neighbour is ${circuit.neighbor.state}` : 'no neighbour is heard';
      const why =
        fault ?? instance.faultOf(circuit.name) ?? (circuit.adjacent ? undefined : circuit.lastDrop) ?? progress;
      yield `the ${protocol} adjacency on ${circuit.name}: ${why}`;
    }
    if (speaker?.identity.fault !== undefined) yield `the end of a ${speaker.identity.fault}`;
    if (speaker && !speaker.settled) yield `the flooding of ${protocol}`;
  }
}
