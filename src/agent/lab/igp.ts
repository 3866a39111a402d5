/** What a node of a lab needs to run IS-IS or OSPF on its links, as RFC 7951 data. */
import { bfdTiming, loopbackName } from './node-config.js';
import type { LabPlan, LinkEnd, NodePlan } from './plan.js';

type Data = Record<string, unknown>;

/** In seconds. A lab's links are fast and few, so it can come up, and find a silent neighbour, sooner than a network. */
const TIMERS = { hello: 1, hold: 10, retransmit: 1 };

export function igpConfig(lab: LabPlan, node: NodePlan): Data {
  return {
    'ietf-routing:routing': lab.models === 'rfc' ? rfcProtocol(lab, node) : draftProtocol(lab, node),
    // All that crosses a lab's node is labelled, so it can carry transit traffic without kernel routes.
    'sr-agent-igp:igp': { transit: true, 'multi-topology-sids': lab.mrt && {} },
  };
}

function rfcProtocol({ igp }: LabPlan, node: NodePlan): Data {
  const sr = { [`ietf-${igp}-sr-mpls:segment-routing`]: { enabled: true } };
  const protocol =
    igp === 'isis'
      ? { type: 'ietf-isis:isis', 'ietf-isis:isis': { ...isis(node), ...sr } }
      : {
          type: 'ietf-ospf:ospfv2',
          'ietf-ospf:ospf': { ...ospf(node, { 'ietf-ospf-sr-mpls:segment-routing': {} }), ...sr },
        };
  return { 'control-plane-protocols': { 'control-plane-protocol': [{ name: igp, ...protocol }] } };
}

function draftProtocol({ igp }: LabPlan, node: NodePlan): Data {
  const common = { 'routing-instance': 'default', 'ietf-segment-routing:segment-routing': { enabled: true } };
  const protocol =
    igp === 'isis'
      ? { type: 'ietf-isis:isis', 'ietf-isis:isis': { instance: [{ ...common, ...isis(node) }] } }
      : { type: 'ospf:ospfv2', 'ospf:ospf': { instance: [{ ...common, af: 'ietf-routing:ipv4', ...ospf(node, {}) }] } };
  return {
    'routing-instance': [
      { name: 'default', 'routing-protocols': { 'routing-protocol': [{ name: igp, ...protocol }] } },
    ],
  };
}

function interfaces(node: NodePlan, ofLoopback: Data, ofLink: (end: LinkEnd) => Data): Data {
  const entries = [
    ...node.prefixes.map((_, at) => ({ name: loopbackName(at), passive: true, ...ofLoopback })),
    ...node.links.map((end) => ({
      name: end.interface,
      bfd: end.bfd && { enabled: true, ...bfdTiming(end) },
      ...ofLink(end),
    })),
  ];
  return { interface: entries.map((entry) => ({ ...entry, 'interface-type': 'point-to-point' })) };
}

function isis(node: NodePlan): Data {
  const link = (end: LinkEnd): Data => ({
    metric: { value: end.metric },
    'hello-interval': { value: TIMERS.hello },
    'hello-multiplier': { value: TIMERS.hold / TIMERS.hello },
    'hello-padding': { enabled: false },
    'lsp-retransmit-interval': TIMERS.retransmit,
    'lsp-pacing-interval': 1,
  });
  return {
    'level-type': 'level-2',
    'area-address': ['49.0001'],
    interfaces: interfaces(node, { metric: { value: 0 } }, link),
  };
}

function ospf(node: NodePlan, ofArea: Data): Data {
  const link = (end: LinkEnd): Data => ({
    cost: end.metric,
    'hello-interval': TIMERS.hello,
    'dead-interval': TIMERS.hold,
    'retransmit-interval': TIMERS.retransmit,
  });
  return { areas: { area: [{ 'area-id': '0.0.0.0', ...ofArea, interfaces: interfaces(node, {}, link) }] } };
}
