/** What a node of a lab needs to run IS-IS or OSPF on its links, as RFC 7951 data. */
import type { DataAt, ForAll } from '../yang/index.js';
import type { LabEdit, LabPart } from './data.js';
import { bfdTiming, loopbackName } from './node-config.js';
import type { LabPlan, LinkEnd, NodePlan, PrefixPlan } from './plan.js';

type RfcProtocol = LabPart<'/ietf-routing:routing/control-plane-protocols/control-plane-protocol'>;
type DraftProtocol = LabPart<'/ietf-routing:routing/routing-instance/routing-protocols/routing-protocol'>;

type Isis = DataAt<RfcProtocol, 'ietf-isis:isis'> | DataAt<DraftProtocol, 'ietf-isis:isis/instance'>;
type IsisInterface = DataAt<Isis, 'interfaces/interface'>;
type OspfInterface =
  | DataAt<RfcProtocol, 'ietf-ospf:ospf/areas/area/interfaces/interface'>
  | DataAt<DraftProtocol, 'ospf:ospf/instance/areas/area/interfaces/interface'>;

type AnyInterface = Pick<ForAll<IsisInterface | OspfInterface>, 'name' | 'passive' | 'bfd' | 'interface-type'>;
type OfLoopback = (
  prefix: PrefixPlan,
) => Pick<
  DataAt<RfcProtocol, 'ietf-isis:isis/interfaces/interface' | 'ietf-ospf:ospf/areas/area/interfaces/interface'>,
  'node-flag'
>;

/** In seconds. A lab's links are fast and few, so it can come up, and find a silent neighbour, sooner than a network. */
const TIMERS = { hello: 1, hold: 10, retransmit: 1 };
const BACKBONE = '0.0.0.0';

export function igpConfig(lab: LabPlan, node: NodePlan): LabEdit<'rfc'> | LabEdit<'draft'> {
  // All that crosses a lab's node is labelled, so it can carry transit traffic without kernel routes.
  const igp: LabPart<'/sr-agent-igp:igp'> = { transit: true, 'multi-topology-sids': lab.mrt && {} };
  if (lab.models === 'rfc') {
    const protocols = [rfcProtocol(lab, node)];
    return {
      'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': protocols } },
      'sr-agent-igp:igp': igp,
    };
  }
  const protocols = [draftProtocol(lab, node)];
  return {
    'ietf-routing:routing': {
      'routing-instance': [{ name: 'default', 'routing-protocols': { 'routing-protocol': protocols } }],
    },
    'sr-agent-igp:igp': igp,
  };
}

function rfcProtocol({ igp, nodes }: LabPlan, node: NodePlan): RfcProtocol {
  const isAnycast = (prefix: string): boolean =>
    nodes.some((other) => other !== node && other.prefixes.some((each) => each.prefix === prefix));
  // RFC 8402 §3.3: an anycast SID names no node. The draft says so with the SID.
  const ofLoopback: OfLoopback = ({ prefix }): ReturnType<OfLoopback> => ({
    'node-flag': isAnycast(prefix) ? false : undefined,
  });
  if (igp === 'isis')
    return {
      name: igp,
      type: 'ietf-isis:isis',
      'ietf-isis:isis': { ...isis(node, ofLoopback), 'ietf-isis-sr-mpls:segment-routing': { enabled: true } },
    };
  const interfaces = ospfInterfaces(node, ofLoopback);
  return {
    name: igp,
    type: 'ietf-ospf:ospfv2',
    'ietf-ospf:ospf': {
      areas: {
        area: [{ 'area-id': BACKBONE, 'ietf-ospf-sr-mpls:segment-routing': {}, interfaces: { interface: interfaces } }],
      },
      'ietf-ospf-sr-mpls:segment-routing': { enabled: true },
    },
  };
}

function draftProtocol({ igp }: LabPlan, node: NodePlan): DraftProtocol {
  const common: ForAll<DataAt<DraftProtocol, 'ietf-isis:isis/instance' | 'ospf:ospf/instance'>> = {
    'routing-instance': 'default',
    'ietf-segment-routing:segment-routing': { enabled: true },
  };
  if (igp === 'isis')
    return { name: igp, type: 'ietf-isis:isis', 'ietf-isis:isis': { instance: [{ ...common, ...isis(node) }] } };
  return {
    name: igp,
    type: 'ospf:ospfv2',
    'ospf:ospf': {
      instance: [
        {
          ...common,
          af: 'ietf-routing:ipv4',
          areas: { area: [{ 'area-id': BACKBONE, interfaces: { interface: ospfInterfaces(node) } }] },
        },
      ],
    },
  };
}

const loopback = (at: number): AnyInterface => ({
  name: loopbackName(at),
  passive: true,
  'interface-type': 'point-to-point',
});

const link = (end: LinkEnd): AnyInterface => ({
  name: end.interface,
  bfd: end.bfd && { enabled: true, ...bfdTiming(end) },
  'interface-type': 'point-to-point',
});

function isis(node: NodePlan, ofLoopback?: OfLoopback): ForAll<Isis> {
  const loopbacks = node.prefixes.map((prefix, at): ForAll<IsisInterface> => ({
    ...loopback(at),
    metric: { value: 0 },
    ...ofLoopback?.(prefix),
  }));
  const links = node.links.map((end): ForAll<IsisInterface> => ({
    ...link(end),
    metric: { value: end.metric },
    'hello-interval': { value: TIMERS.hello },
    'hello-multiplier': { value: TIMERS.hold / TIMERS.hello },
    'hello-padding': { enabled: false },
    'lsp-retransmit-interval': TIMERS.retransmit,
    'lsp-pacing-interval': 1,
  }));
  return { 'level-type': 'level-2', 'area-address': ['49.0001'], interfaces: { interface: [...loopbacks, ...links] } };
}

function ospfInterfaces(node: NodePlan, ofLoopback?: OfLoopback): ForAll<OspfInterface>[] {
  const loopbacks = node.prefixes.map((prefix, at): ForAll<OspfInterface> => ({
    ...loopback(at),
    ...ofLoopback?.(prefix),
  }));
  const links = node.links.map((end): ForAll<OspfInterface> => ({
    ...link(end),
    cost: end.metric,
    'hello-interval': TIMERS.hello,
    'dead-interval': TIMERS.hold,
    'retransmit-interval': TIMERS.retransmit,
  }));
  return [...loopbacks, ...links];
}
