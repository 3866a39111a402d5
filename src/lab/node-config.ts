/** The configuration that makes a node part of its lab, as RFC 7951 data. */
import { familyOf } from '../common/address.js';
import { lastLabel, type LabelBlock } from '../sr/sids/label-block.js';
import type { LabPlan, LinkEnd, NodePlan, PrefixPlan } from './plan.js';

type Data = Record<string, unknown>;

const SHORTEST_PATH = 'ietf-segment-routing-common:prefix-sid-algorithm-shortest-path';

export function nodeConfig(lab: LabPlan, node: NodePlan): Data {
  return {
    'ietf-interfaces:interfaces': { interface: [...node.prefixes.map(loopback), ...node.links.map(linkInterface)] },
    ...(lab.models === 'rfc' ? rfcRouting(node) : draftRouting(node)),
    'sr-agent-topology:topology': topology(lab, node),
    'sr-agent-oam:oam': { egress: { enabled: true } },
  };
}

/** Each prefix has an interface of its own, since that is where the draft puts its SID. */
export const loopbackName = (at: number): string => (at === 0 ? 'lo' : `lo${at}`);

function loopback({ prefix }: PrefixPlan, at: number): Data {
  const [ip, length] = prefix.split('/');
  return {
    name: loopbackName(at),
    type: 'iana-if-type:softwareLoopback',
    [`ietf-ip:ipv${familyOf(prefix)}`]: { address: [{ ip, 'prefix-length': Number(length) }] },
  };
}

function linkInterface(end: LinkEnd): Data {
  return {
    name: end.interface,
    type: 'iana-if-type:tunnel',
    'sr-agent-links:link': { udp: { 'local-address': end.localAddress, 'remote-address': end.remoteAddress } },
  };
}

const bounds = (block: LabelBlock): Data[] =>
  block.map((range) => ({ 'lower-bound': range.first, 'upper-bound': lastLabel(range) }));

function rfcRouting(node: NodePlan): Data {
  const sids = node.prefixes.map(({ prefix, index }) => ({
    prefix,
    algorithm: SHORTEST_PATH,
    'start-sid': index,
    'last-hop-behavior': node.lastHop,
  }));
  const srMpls = {
    bindings: { 'connected-prefix-sid-map': { 'connected-prefix-sid': sids } },
    srgb: { srgb: bounds(node.srgb) },
    srlb: { srlb: bounds(node.srlb) },
  };
  return {
    'ietf-routing:routing': {
      'router-id': node.address,
      'ietf-segment-routing:segment-routing': { 'ietf-segment-routing-mpls:sr-mpls': srMpls },
    },
  };
}

function draftRouting(node: NodePlan): Data {
  const interfaces = node.prefixes.map(({ prefix, index }, at) => {
    const sid = { value: index, 'node-flag': at === 0, 'last-hop-behavior': node.lastHop };
    return { name: loopbackName(at), 'prefix-sid': { [`ipv${familyOf(prefix)}`]: { 'prefix-sid': [sid] } } };
  });
  const instance = {
    name: 'default',
    'router-id': node.address,
    'ietf-segment-routing:segment-routing': { srgb: bounds(node.srgb), interfaces: { interface: interfaces } },
  };
  return {
    'ietf-routing:routing': { 'routing-instance': [instance] },
    'sr-agent-sids:sids': { srlb: { srlb: bounds(node.srlb) } },
  };
}

function topology(lab: LabPlan, node: NodePlan): Data {
  const isStatic = lab.igp === 'static';
  return {
    'local-node': {
      name: node.name,
      ...node.capabilities,
      'max-sid-depth': node.maxSidDepth,
      // An entry without a neighbour gives its SIDs to the adjacency that the IGP finds.
      link: node.links.map(
        isStatic ? localLink : (end) => ({ ...localLink(end), neighbor: undefined, metric: undefined, bfd: undefined }),
      ),
    },
    mrt: lab.mrt && { 'red-sid': lab.mrt.red, 'blue-sid': lab.mrt.blue },
    node: isStatic ? lab.nodes.filter((other) => other !== node).map(remoteNode) : undefined,
    'link-name': isStatic ? undefined : lab.nodes.flatMap(linkNames),
  };
}

function linkNames({ name, links }: NodePlan): Data[] {
  return links.map((end) => ({
    node: name,
    interface: end.interface,
    neighbor: end.neighbor.name,
    'adjacency-label': links.some((other) => other !== end && other.neighbor === end.neighbor)
      ? end.adjacencySids[0]
      : undefined,
  }));
}

function link(end: LinkEnd): Data {
  const sids = end.adjacencySids.map((value) => ({ value, 'value-type': 'absolute', protected: end.protected }));
  return {
    interface: end.interface,
    neighbor: end.neighbor.name,
    metric: end.metric,
    'segment-routing': { 'adjacency-sid': { 'adj-sids': sids } },
  };
}

export function bfdTiming(end: LinkEnd): Data | undefined {
  return (
    end.bfd && {
      'local-multiplier': end.bfd.multiplier,
      'desired-min-tx-interval': end.bfd.interval,
      'required-min-rx-interval': end.bfd.interval,
    }
  );
}

function localLink(end: LinkEnd): Data {
  return { ...link(end), protected: end.protected, bfd: bfdTiming(end) };
}

function remoteNode(node: NodePlan): Data {
  return {
    name: node.name,
    'router-id': node.address,
    srgb: bounds(node.srgb),
    ...node.capabilities,
    prefix: node.prefixes.map((prefix) => ({ ...prefix, 'last-hop-behavior': node.lastHop })),
    link: node.links.map((end) => ({ ...link(end), address: end.localAddress })),
  };
}
