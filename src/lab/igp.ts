/** What a node of a lab needs to run IS-IS or OSPF on its links, as RFC 7951 data. */
import { bfdTiming, loopbackName } from './node-config.js';
import type { LabPlan, LinkEnd, NodePlan, PrefixPlan } from './plan.js';

type Data = Record<string, unknown>;
type OfLoopback = (prefix: PrefixPlan) => Data;

/** In seconds. A lab's links are fast and few, so it can come up, and find a silent neighbour, sooner than a network. */
const TIMERS = { hello: 1, hold: 10, retransmit: 1 };

export function igpConfig(lab: LabPlan, node: NodePlan): Data {
  return {
    'ietf-routing:routing': lab.models === 'rfc' ? rfcProtocol(lab, node) : draftProtocol(lab, node),
    // All that crosses a lab's node is labelled, so it can carry transit traffic without kernel routes.
    'sr-agent-igp:igp': { transit: true, 'multi-topology-sids': lab.mrt && {} },
  };
}

function rfcProtocol({ igp, nodes }: LabPlan, node: NodePlan): Data {
  const isAnycast = (prefix: string): boolean =>
    nodes.some((other) => other !== node && other.prefixes.some((each) => each.prefix === prefix));
  // RFC 8402 §3.3: an anycast SID names no node. The draft says so with the SID.
  const ofLoopback = ({ prefix }: PrefixPlan): Data => (isAnycast(prefix) ? { 'node-flag': false } : {});
  const sr = { [`ietf-${igp}-sr-mpls:segment-routing`]: { enabled: true } };
  const protocol =
    igp === 'isis'
      ? { type: 'ietf-isis:isis', 'ietf-isis:isis': { ...isis(node, ofLoopback), ...sr } }
      : {
          type: 'ietf-ospf:ospfv2',
          'ietf-ospf:ospf': { ...ospf(node, { 'ietf-ospf-sr-mpls:segment-routing': {} }, ofLoopback), ...sr },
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

function interfaces(node: NodePlan, ofLoopback: OfLoopback, ofLink: (end: LinkEnd) => Data): Data {
  const entries = [
    ...node.prefixes.map((prefix, at) => ({ name: loopbackName(at), passive: true, ...ofLoopback(prefix) })),
    ...node.links.map((end) => ({
      name: end.interface,
      bfd: end.bfd && { enabled: true, ...bfdTiming(end) },
      ...ofLink(end),
    })),
  ];
  return { interface: entries.map((entry) => ({ ...entry, 'interface-type': 'point-to-point' })) };
}

function isis(node: NodePlan, ofLoopback: OfLoopback = () => ({})): Data {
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
    interfaces: interfaces(node, (prefix) => ({ metric: { value: 0 }, ...ofLoopback(prefix) }), link),
  };
}

function ospf(node: NodePlan, ofArea: Data, ofLoopback: OfLoopback = () => ({})): Data {
  const link = (end: LinkEnd): Data => ({
    cost: end.metric,
    'hello-interval': TIMERS.hello,
    'dead-interval': TIMERS.hold,
    'retransmit-interval': TIMERS.retransmit,
  });
  return { areas: { area: [{ 'area-id': '0.0.0.0', ...ofArea, interfaces: interfaces(node, ofLoopback, link) }] } };
}
