/** What a node of a lab needs to run IS-IS or OSPF on its links, as RFC 7951 data. */
import { familyOf, type Family } from '../common/address.js';
import type { DataAt, ForAll } from '../yang/index.js';
import type { LabEdit, LabPart } from './data.js';
import { bfdTiming, MAPPING_POLICY } from './node-config.js';
import { attachmentsOf, isBorderRouter, LEVEL_1 } from './plan.js';
import type { FlexAlgoPlan, LabPlan, LanEnd, LinkEnd, Loopback, NodePlan, PrefixPlan } from './plan.js';

type RfcProtocol = LabPart<'/ietf-routing:routing/control-plane-protocols/control-plane-protocol'>;
type DraftProtocol = LabPart<'/ietf-routing:routing/routing-instance/routing-protocols/routing-protocol'>;

type Isis = DataAt<RfcProtocol, 'ietf-isis:isis'> | DataAt<DraftProtocol, 'ietf-isis:isis/instance'>;
type IsisInterface = DataAt<Isis, 'interfaces/interface'>;
type RfcArea = DataAt<RfcProtocol, 'ietf-ospf:ospf/areas/area'>;
type DraftArea = DataAt<DraftProtocol, 'ospf:ospf/instance/areas/area'>;
type OspfInterface = DataAt<RfcArea | DraftArea, 'interfaces/interface'>;

type AnyInterface = Pick<ForAll<IsisInterface | OspfInterface>, 'name' | 'passive' | 'bfd' | 'interface-type'>;
type OfLoopback = (
  prefix: PrefixPlan,
) => Pick<
  DataAt<RfcProtocol, 'ietf-isis:isis/interfaces/interface' | 'ietf-ospf:ospf/areas/area/interfaces/interface'>,
  'node-flag'
>;

/** In seconds. A lab's links are fast and few, so it can come up, and find a silent neighbour, sooner than a network. */
const TIMERS = { hello: 1, hold: 10, retransmit: 1 };
/** OSPF waits for this long before its first election (RFC 2328 §9.3). */
const LAN_DEAD_INTERVAL = 3;
const IPV6_RIB = 'ipv6';

/** OSPFv3 has an instance for each address family (RFC 5838). */
const OSPF_INSTANCES = {
  ospf: [{ name: 'ospf', version: 'ospfv2', family: undefined }],
  ospfv3: [
    { name: 'ospfv3', version: 'ospfv3', family: 6 },
    { name: 'ospfv3-ipv4', version: 'ospfv3', family: 4 },
  ],
} as const;

const ospfInstancesOf = ({ igp }: LabPlan): readonly (typeof OSPF_INSTANCES)['ospf' | 'ospfv3'][number][] =>
  OSPF_INSTANCES[igp === 'ospfv3' ? igp : 'ospf'];

export function igpConfig(lab: LabPlan, node: NodePlan): LabEdit<'rfc'> | LabEdit<'draft'> {
  const { leak } = node.scopes;
  const igp: LabPart<'/sr-agent-igp:igp'> = {
    // All that crosses a lab's node is labelled, so it can carry transit traffic without kernel routes.
    transit: true,
    'border-router': isBorderRouter(node) ? { 'level-2-to-1': leak && { prefix: leak } } : undefined,
    'multi-topology-sids': lab.mrt && {},
    'flex-algo': node.flexAlgos.length > 0 ? node.flexAlgos.map(flexAlgo) : undefined,
  };
  if (node.models === 'rfc') {
    return {
      'ietf-routing:routing': {
        ribs: lab.multiTopology ? { rib: [{ name: IPV6_RIB, 'address-family': 'ietf-routing:ipv6' }] } : undefined,
        'control-plane-protocols': { 'control-plane-protocol': rfcProtocols(lab, node) },
      },
      'sr-agent-igp:igp': igp,
    };
  }
  const protocols = draftProtocols(lab, node);
  return {
    'ietf-routing:routing': {
      'routing-instance': [{ name: 'default', 'routing-protocols': { 'routing-protocol': protocols } }],
    },
    'sr-agent-igp:igp': igp,
  };
}

function flexAlgo({ algorithm, participates, definition }: FlexAlgoPlan): LabPart<'/sr-agent-igp:igp/flex-algo'> {
  return { algorithm, participate: participates ? undefined : false, definition };
}

function rfcProtocols(lab: LabPlan, node: NodePlan): RfcProtocol[] {
  const isAnycast = (prefix: string): boolean =>
    lab.nodes.some((other) => other !== node && other.prefixes.some((each) => each.prefix === prefix));
  // RFC 8402 §3.3: an anycast SID names no node. The draft says so with the SID.
  const ofLoopback: OfLoopback = ({ prefix, nodeFlag }): ReturnType<OfLoopback> => ({
    'node-flag': nodeFlag ?? (isAnycast(prefix) ? false : undefined),
  });
  const segmentRouting = {
    enabled: node.segmentRouting,
    bindings: node.mappings.length > 0 ? { advertise: { policies: [MAPPING_POLICY] } } : undefined,
  };
  if (lab.igp === 'isis') {
    const sr = { 'ietf-isis-sr-mpls:segment-routing': segmentRouting };
    return [{ name: lab.igp, type: 'ietf-isis:isis', 'ietf-isis:isis': { ...isis(lab, node, ofLoopback), ...sr } }];
  }
  return ospfInstancesOf(lab).map(({ name, version, family }): RfcProtocol => {
    const areas = node.scopes.all.map((id): RfcArea => ({
      'area-id': id,
      'area-type': lab.areaTypes.has(id) ? `ietf-ospf:${lab.areaTypes.get(id)!}-area` : undefined,
      'ietf-ospf-sr-mpls:segment-routing': node.segmentRouting ? {} : undefined,
      interfaces: { interface: ospfInterfaces(node, id, family, ofLoopback) },
    }));
    return {
      name,
      type: `ietf-ospf:${version}`,
      'ietf-ospf:ospf': {
        'address-family': family && `ipv${family}`,
        'ietf-ospfv3-extended-lsa:extended-lsa-support': family && true,
        areas: { area: areas },
        'ietf-ospf-sr-mpls:segment-routing': segmentRouting,
      },
    };
  });
}

function draftProtocols(lab: LabPlan, node: NodePlan): DraftProtocol[] {
  const common: ForAll<DataAt<DraftProtocol, 'ietf-isis:isis/instance' | 'ospf:ospf/instance'>> = {
    'routing-instance': 'default',
    'ietf-segment-routing:segment-routing': { enabled: node.segmentRouting },
  };
  if (lab.igp === 'isis')
    return [
      { name: lab.igp, type: 'ietf-isis:isis', 'ietf-isis:isis': { instance: [{ ...common, ...isis(lab, node) }] } },
    ];
  return ospfInstancesOf(lab).map(({ name, version, family }): DraftProtocol => {
    const areas = node.scopes.all.map((id): DraftArea => ({
      'area-id': id,
      'area-type': lab.areaTypes.has(id) ? `${lab.areaTypes.get(id)!}-area` : undefined,
      interfaces: { interface: ospfInterfaces(node, id, family) },
    }));
    const own = { af: `ietf-routing:ipv${family ?? 4}`, 'extended-lsa-support': family && true } as const;
    return {
      name,
      type: `ospf:${version}`,
      'ospf:ospf': { instance: [{ ...common, ...own, areas: { area: areas } }] },
    };
  });
}

const loopback = (prefix: Loopback): AnyInterface => ({
  name: prefix.interface,
  passive: true,
  'interface-type': 'point-to-point',
});

const link = (end: LinkEnd | LanEnd): AnyInterface => ({
  name: end.interface,
  bfd: end.bfd && { enabled: true, ...bfdTiming(end) },
  'interface-type': 'lan' in end ? 'broadcast' : 'point-to-point',
});

const levelType = (levels: readonly string[]): 'level-1' | 'level-2' | 'level-all' =>
  levels.length > 1 ? 'level-all' : levels[0] === LEVEL_1 ? 'level-1' : 'level-2';

/** RFC 9902 and RFC 9903 add the container, and the draft set's modules have it themselves. */
function fastReroute(
  { tiLfa, models }: NodePlan,
  module: 'ietf-isis-sr-mpls' | 'ietf-ospf-sr-mpls',
): { lfa: object } | undefined {
  return tiLfa && { lfa: { [models === 'rfc' ? `${module}:ti-lfa` : 'ti-lfa']: tiLfa.config } };
}

function isis({ multiTopology }: LabPlan, node: NodePlan, ofLoopback?: OfLoopback): ForAll<Isis> {
  const loopbacks = node.prefixes.map((prefix): ForAll<IsisInterface> => ({
    ...loopback(prefix),
    metric: { value: prefix.metric ?? 0 },
    ...ofLoopback?.(prefix),
  }));
  const links = attachmentsOf(node).map((end): ForAll<IsisInterface> => ({
    ...link(end),
    'level-type': isBorderRouter(node) ? levelType(end.scopes) : undefined,
    priority: 'lan' in end && end.priority !== undefined ? { value: end.priority } : undefined,
    metric: { value: end.metric },
    'fast-reroute': fastReroute(node, 'ietf-isis-sr-mpls'),
    'hello-interval': { value: TIMERS.hello },
    'hello-multiplier': { value: TIMERS.hold / TIMERS.hello },
    'hello-padding': { enabled: false },
    'lsp-retransmit-interval': TIMERS.retransmit,
    // A LAN has no acknowledgements: the DIS repeats these instead.
    'csnp-interval': 'lan' in end ? TIMERS.retransmit : undefined,
    'lsp-pacing-interval': 1,
  }));
  return {
    'level-type': levelType(node.scopes.all),
    'system-id': node.systemId,
    'area-address': [node.scopes.areaAddress],
    topologies: multiTopology ? { topology: [{ name: IPV6_RIB }] } : undefined,
    interfaces: { interface: [...loopbacks, ...links] },
  };
}

/** With a `family`, only the loopbacks of that one. */
function ospfInterfaces(
  node: NodePlan,
  area: string,
  family: Family | undefined,
  ofLoopback?: OfLoopback,
): ForAll<OspfInterface>[] {
  const belongs = ({ prefix }: PrefixPlan): boolean =>
    node.scopes.home.includes(area) && (!family || family === familyOf(prefix));
  const loopbacks = node.prefixes.flatMap((prefix): ForAll<OspfInterface>[] =>
    belongs(prefix) ? [{ ...loopback(prefix), cost: prefix.metric, ...ofLoopback?.(prefix) }] : [],
  );
  const ends = attachmentsOf(node).filter(({ scopes }) => scopes.includes(area));
  const links = ends.map((end): ForAll<OspfInterface> => ({
    ...link(end),
    cost: end.metric,
    'fast-reroute': fastReroute(node, 'ietf-ospf-sr-mpls'),
    priority: 'lan' in end ? end.priority : undefined,
    'hello-interval': TIMERS.hello,
    'dead-interval': 'lan' in end ? LAN_DEAD_INTERVAL : TIMERS.hold,
    'retransmit-interval': TIMERS.retransmit,
  }));
  return [...loopbacks, ...links];
}
