/** The configuration that makes a node part of its lab, as RFC 7951 data. */
import { familyOf, formatPrefix, parsePrefix, type Family } from '../common/address.js';
import { lengthOf } from '../common/prefix.js';
import { lastLabel, type LabelBlock } from '../sr/sids/label-block.js';
import type { ForAll } from '../yang/index.js';
import type { LabEdit, LabPart } from './data.js';
import { attachmentsOf, isOspf, othersOn } from './plan.js';
import type { AttachmentPlan, LabPlan, LanEnd, LanPlan, LinkEnd, Loopback, MappingPlan, NodePlan } from './plan.js';

type TopologyPath = '/sr-agent-topology:topology';
type SrMplsPath = '/ietf-routing:routing/ietf-segment-routing:segment-routing/ietf-segment-routing-mpls:sr-mpls';
type DraftInstancePath = '/ietf-routing:routing/routing-instance';
type DraftSrPath = `${DraftInstancePath}/ietf-segment-routing:segment-routing`;

type Interface = LabPart<'/ietf-interfaces:interfaces/interface'>;
type FarEnd = LabPart<'/ietf-interfaces:interfaces/interface/sr-agent-links:link/udp-lan/far-end'>;
type AdjacencySid = LabPart<`${TopologyPath}/local-node/link/segment-routing/adjacency-sid/adj-sids`>;
type LocalLink = LabPart<`${TopologyPath}/local-node/link`>;
type RemoteLink = LabPart<`${TopologyPath}/node/link`>;
type ConnectedSid = LabPart<`${SrMplsPath}/bindings/connected-prefix-sid-map/connected-prefix-sid`>;
type DraftInterface = LabPart<`${DraftSrPath}/interfaces/interface`>;
type Bounds = Pick<
  LabPart<
    | `${TopologyPath}/node/srgb`
    | `${SrMplsPath}/${'srgb/srgb' | 'srlb/srlb'}`
    | `${DraftSrPath}/srgb`
    | '/sr-agent-sids:sids/srlb/srlb'
  >,
  'lower-bound' | 'upper-bound'
>;

const SHORTEST_PATH = 'ietf-segment-routing-common:prefix-sid-algorithm-shortest-path';
export const MAPPING_POLICY = 'lab';

export function nodeConfig(lab: LabPlan, node: NodePlan): LabEdit<'rfc' | 'draft'> {
  const common: Pick<
    LabEdit<'both'>,
    'ietf-interfaces:interfaces' | 'sr-agent-topology:topology' | 'sr-agent-oam:oam'
  > = {
    'ietf-interfaces:interfaces': {
      interface: [...node.prefixes.map(loopback), ...node.links.map(linkInterface), ...node.lans.map(lanInterface)],
    },
    'sr-agent-topology:topology': topology(lab, node),
    'sr-agent-oam:oam': { egress: { enabled: true }, ...ownSources(lab, node) },
  };
  // Nothing else would tell the others of a static lab.
  const mappings = lab.igp === 'static' ? lab.nodes.flatMap((each) => each.mappings) : node.mappings;
  return { ...common, ...(node.models === 'rfc' ? rfcRouting(node, mappings) : draftRouting(node, mappings)) };
}

/** Replies go over IP. A router id or a prefix may be that of a real router, so neither may be a packet's source. */
function ownSources({ nodes }: LabPlan, node: NodePlan): LabPart<'/sr-agent-oam:oam'> {
  if (nodes.every(({ address, routerId, index }) => routerId === address && index !== undefined)) return {};
  const block = formatPrefix(parsePrefix(`${node.address}/16`));
  return { 'source-address': node.address, responder: { 'allowed-source': [block] } };
}

function loopback({ prefix, interface: name }: Loopback): Interface {
  const [ip, length] = prefix.split('/');
  const family: Interface['ietf-ip:ipv4'] & Interface['ietf-ip:ipv6'] = {
    address: [{ ip, 'prefix-length': Number(length) }],
  };
  return {
    name,
    type: 'iana-if-type:softwareLoopback',
    'ietf-ip:ipv4': familyOf(prefix) === 4 ? family : undefined,
    'ietf-ip:ipv6': familyOf(prefix) === 6 ? family : undefined,
  };
}

function linkInterface(end: LinkEnd): Interface {
  return {
    name: end.interface,
    type: 'iana-if-type:tunnel',
    'sr-agent-links:link': { udp: { 'local-address': end.localAddress, 'remote-address': end.remoteAddress } },
    'sr-agent-topology:te': end.te,
  };
}

function lanInterface(end: LanEnd): Interface {
  const farEnds = othersOn(end).map(({ localAddress, address, linkLocalAddress }): FarEnd => ({
    'remote-address': localAddress,
    address: [address, linkLocalAddress],
  }));
  return {
    name: end.interface,
    type: 'iana-if-type:tunnel',
    'ietf-ip:ipv4': { address: [{ ip: end.address, 'prefix-length': lengthOf(end.lan.subnet) }] },
    'ietf-ip:ipv6': { address: [{ ip: end.linkLocalAddress, 'prefix-length': 64 }] },
    'sr-agent-links:link': { 'udp-lan': { 'local-address': end.localAddress, 'far-end': farEnds } },
    'sr-agent-topology:te': end.te,
  };
}

const bounds = (block: LabelBlock): Bounds[] =>
  block.map((range): Bounds => ({ 'lower-bound': range.first, 'upper-bound': lastLabel(range) }));

function sidsOf({ flexAlgos }: NodePlan, { prefix, index }: Loopback): [algorithm: number, index: number][] {
  const all = [[0, index], ...flexAlgos.map(({ algorithm, sids }) => [algorithm, sids.get(prefix)])];
  return all.filter((sid): sid is [number, number] => sid[1] !== undefined);
}

function rfcRouting(node: NodePlan, mappings: readonly MappingPlan[]): LabEdit<'rfc'> {
  const sids = node.prefixes.flatMap((each) =>
    sidsOf(node, each).map(([algorithm, index]): ConnectedSid => ({
      prefix: each.prefix,
      algorithm:
        algorithm === 0 ? SHORTEST_PATH : (`sr-agent-algorithms:flex-algo-${algorithm}` as ConnectedSid['algorithm']),
      'start-sid': index,
      'last-hop-behavior': each.lastHop,
    })),
  );
  const entries = mappings.map(
    ({ prefix, index, range }): LabPart<`${SrMplsPath}/bindings/mapping-server/policy/entries/mapping-entry`> => ({
      prefix,
      algorithm: SHORTEST_PATH,
      'start-sid': index,
      range,
    }),
  );
  const srMpls: LabPart<SrMplsPath> = {
    bindings: {
      'connected-prefix-sid-map': { 'connected-prefix-sid': sids },
      'mapping-server':
        entries.length > 0 ? { policy: [{ name: MAPPING_POLICY, entries: { 'mapping-entry': entries } }] } : undefined,
    },
    srgb: { srgb: bounds(node.srgb) },
    srlb: { srlb: bounds(node.srlb) },
  };
  return {
    'ietf-routing:routing': {
      'router-id': node.routerId,
      'ietf-segment-routing:segment-routing': { 'ietf-segment-routing-mpls:sr-mpls': srMpls },
    },
  };
}

function draftRouting(node: NodePlan, mappings: readonly MappingPlan[]): LabEdit<'draft'> {
  const interfaces = node.prefixes.flatMap((each): DraftInterface[] => {
    const [{ prefix, lastHop, nodeFlag, interface: name }, all] = [each, sidsOf(node, each)];
    if (all.length === 0) return [];
    const isNode = nodeFlag ?? prefix === `${node.routerId}/32`;
    const sids: LabPart<`${DraftSrPath}/interfaces/interface/prefix-sid/ipv${4 | 6}`> = {
      'prefix-sid': all.map(([algorithm, value]) => ({
        value,
        'sr-agent-draft-algorithms:algorithm': algorithm || undefined,
        'node-flag': isNode,
        'last-hop-behavior': lastHop,
      })),
    };
    return [{ name, 'prefix-sid': familyOf(prefix) === 4 ? { ipv4: sids } : { ipv6: sids } }];
  });
  const entriesOf = (family: Family): LabPart<`${DraftSrPath}/bindings/mapping-server/ipv${4 | 6}`> => ({
    'mapping-entry': mappings
      .filter(({ prefix }) => familyOf(prefix) === family)
      .map(({ prefix, index, range }) => ({ prefix, 'start-sid': index, range })),
  });
  const instance: LabPart<DraftInstancePath> = {
    name: 'default',
    'router-id': node.routerId,
    'ietf-segment-routing:segment-routing': {
      srgb: bounds(node.srgb),
      interfaces: { interface: interfaces },
      bindings: mappings.length > 0 ? { 'mapping-server': { ipv4: entriesOf(4), ipv6: entriesOf(6) } } : undefined,
    },
  };
  return {
    'ietf-routing:routing': { 'routing-instance': [instance] },
    'sr-agent-sids:sids': { srlb: { srlb: bounds(node.srlb) } },
  };
}

function topology(lab: LabPlan, node: NodePlan): LabPart<TopologyPath> {
  const isStatic = lab.igp === 'static';
  return {
    affinity: lab.affinities.size > 0 ? Array.from(lab.affinities, ([name, bit]) => ({ name, bit })) : undefined,
    'local-node': {
      name: node.name,
      ...node.capabilities,
      'max-sid-depth': node.maxSidDepth,
      'convergence-delay': node.tiLfa?.convergenceDelay,
      // An entry without a neighbour gives its SIDs to the adjacency that the IGP finds.
      link: attachmentsOf(node).map((end): LocalLink => {
        const own = { ...link(lab, node, end), protected: isProtected(node, end) };
        return isStatic
          ? { ...own, bfd: bfdTiming(end), 'ti-lfa': node.tiLfa?.config }
          : { ...own, neighbor: undefined, metric: undefined };
      }),
    },
    mrt: lab.mrt && { 'red-sid': lab.mrt.red, 'blue-sid': lab.mrt.blue },
    node: isStatic ? lab.nodes.filter((other) => other !== node).map((other) => remoteNode(lab, other)) : undefined,
    lan: isStatic && lab.lans.length > 0 ? lab.lans.map(staticLan) : undefined,
  };
}

const isProtected = (node: NodePlan, end: AttachmentPlan): boolean => end.protected ?? node.tiLfa !== undefined;

function link({ igp }: LabPlan, owner: NodePlan, end: LinkEnd | LanEnd): ForAll<LocalLink | RemoteLink> {
  const sid = (value: number, neighbor?: string): AdjacencySid => ({
    value,
    'value-type': 'absolute',
    protected: isProtected(owner, end),
    neighbor,
  });
  const nameOf = ({ node, address }: LanEnd): string =>
    igp === 'static' ? node.name : isOspf(igp) ? node.routerId : address;
  const sids =
    'lan' in end
      ? othersOn(end).flatMap((other) => end.adjacencySids.get(other.node)!.map((value) => sid(value, nameOf(other))))
      : end.adjacencySids.map((value) => sid(value));
  return {
    interface: end.interface,
    neighbor: 'lan' in end ? end.lan.name : end.neighbor.name,
    metric: end.metric,
    'segment-routing': { 'adjacency-sid': { 'adj-sids': sids } },
  };
}

export function bfdTiming(end: AttachmentPlan): LocalLink['bfd'] {
  return (
    end.bfd && {
      'local-multiplier': end.bfd.multiplier,
      'desired-min-tx-interval': end.bfd.interval,
      'required-min-rx-interval': end.bfd.interval,
    }
  );
}

function staticLan({ name, members }: LanPlan): LabPart<`${TopologyPath}/lan`> {
  return {
    name,
    member: members.map(({ node, address }): LabPart<`${TopologyPath}/lan/member`> => ({ node: node.name, address })),
  };
}

function remoteNode(lab: LabPlan, node: NodePlan): LabPart<`${TopologyPath}/node`> {
  return {
    name: node.name,
    'router-id': node.routerId,
    srgb: bounds(node.srgb),
    ...node.capabilities,
    prefix: node.prefixes.map(({ prefix, index, metric, lastHop }): LabPart<`${TopologyPath}/node/prefix`> => ({
      prefix,
      index,
      metric,
      'last-hop-behavior': lastHop,
    })),
    link: attachmentsOf(node).map((end): RemoteLink => ({
      ...link(lab, node, end),
      address: 'lan' in end ? end.address : end.localAddress,
      te: end.te,
    })),
  };
}
