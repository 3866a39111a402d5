/** An LSP as RFC 9130 and RFC 9902 show it. */
import { familyOf } from '../../../common/address.js';
import { addressOf, lengthOf } from '../../../common/prefix.js';
import { ISIS_FLAGS, rawDepthsOf } from '../../../igp/index.js';
import type { AdjacencySidTlv, BindingTlv, Capability, IpReachability, IsReachability } from '../../../igp/index.js';
import type { LspDescription, PrefixSid } from '../../../igp/index.js';
import type { DataAt, State } from '../../../yang/index.js';
import { identityOfAlgorithm } from '../../sids/algorithms.js';
import type { ISIS } from '../paths.js';
import { algorithmsData, filled, hexString, identities, rangesData } from '../state-parts.js';
import { sidData, unique, unknownData } from '../state-parts.js';
import { extrasData, linkAttributesData } from './attributes.js';

type LspData = State<`${typeof ISIS}/database/levels/lsp`>;
type NeighborData = DataAt<LspData, 'extended-is-neighbor/neighbor'>;
type LinkData = DataAt<NeighborData, 'instances/instance'>;
type PrefixData = DataAt<LspData, 'ipv6-reachability/prefixes'>;
type PrefixSidsData = PrefixData['ietf-isis-sr-mpls:prefix-sid-sub-tlvs'];
type BindingData = DataAt<LspData, 'ietf-isis-sr-mpls:sid-binding-tlvs/sid-binding-tlv'>;
type MtNeighborData = DataAt<LspData, 'mt-is-neighbor/neighbor'>;
type TopologyData = DataAt<LspData, 'mt-entries/topology'>;
type MtPrefixData = DataAt<LspData, 'mt-ipv6-reachability/prefixes'>;
type MtBindingData = DataAt<LspData, 'ietf-isis-sr-mpls:mt-sid-binding-tlvs/mt-sid-binding-tlv'>;

const SR = 'ietf-isis-sr-mpls';
const { lsp: L, prefixSid: P, adjacencySid: A, binding: B, capability: C, sr: S, attribute } = ISIS_FLAGS;
const LSP_FLAGS = [
  ['lsp-partitioned-flag', L.partitionRepair],
  ['lsp-attached-error-metric-flag', L.attachedError],
  ['lsp-attached-expense-metric-flag', L.attachedExpense],
  ['lsp-attached-delay-metric-flag', L.attachedDelay],
  ['lsp-attached-default-metric-flag', L.attachedDefault],
  ['lsp-overload-flag', L.overload],
  ['lsp-l2-system-flag', L.level2],
  ['lsp-l1-system-flag', L.level1],
] as const;
const PREFIX_SID_FLAGS = [
  ['r-flag', P.R],
  ['n-flag', P.N],
  ['p-flag', P.P],
  ['e-flag', P.E],
  ['v-flag', P.V],
  ['l-flag', P.L],
] as const;
const ADJACENCY_SID_FLAGS = [
  ['f-flag', A.F],
  ['b-flag', A.B],
  ['vi-flag', A.V],
  ['lg-flag', A.L],
  ['s-flag', A.S],
  ['pe-flag', A.P],
] as const;
const BINDING_FLAGS = [
  ['af-flag', B.F],
  ['m-flag', B.M],
  ['sf-flag', B.S],
  ['d-flag', B.D],
  ['a-flag', B.A],
] as const;
const CAPABILITY_FLAGS = [
  ['router-capability-flooding-flag', C.S],
  ['router-capability-down-flag', C.D],
] as const;
const SR_FLAGS = [
  ['mpls-ipv4', S.I],
  ['mpls-ipv6', S.V],
] as const;

export function lspData({ id, sequence, checksum, lifetime, flags, content, bytes }: LspDescription): LspData {
  const addresses = (family: number): string[] => unique(content.addresses.filter((each) => familyOf(each) === family));
  const prefixes = (family: number, multiTopology: boolean): IpReachability[] =>
    content.prefixes.filter(({ prefix, topology }) => familyOf(prefix) === family && topology > 0 === multiTopology);
  const bindings = (multiTopology: boolean): BindingTlv[] => {
    const chosen = content.bindings.filter(({ topology }) => topology > 0 === multiTopology);
    // The list has the prefix for its key, so of several TLVs for one prefix it can show only one.
    return [...new Map(chosen.map((each) => [each.prefix, each])).values()];
  };
  const neighborsIn = (wanted: number): NeighborData[] =>
    neighborsData(content.neighbors.filter(({ topology }) => topology === wanted));
  const otherTopologies = unique(content.neighbors.map(({ topology }) => topology)).filter((each) => each > 0);
  const mtPrefixData = (each: IpReachability): MtPrefixData => ({ 'mt-id': each.topology, ...prefixData(each) });
  return {
    'lsp-id': id,
    sequence,
    checksum,
    'remaining-lifetime': lifetime,
    'raw-data': hexString(bytes),
    'decoded-completed': content.malformed === undefined && content.unknown.length === 0,
    attributes: filled({ 'lsp-flags': identities('ietf-isis', LSP_FLAGS, flags) }),
    'ipv4-addresses': addresses(4),
    'ipv6-addresses': addresses(6),
    'ipv4-te-routerid': content.routerId,
    'protocol-supported': unique(content.protocols),
    'dynamic-hostname': content.hostname,
    'router-capabilities': filled({ 'router-capability': content.capabilities.map(capabilityData) }),
    'unknown-tlvs': unknownData(content.unknown),
    ...(content.extras && extrasData(content.extras)),
    'extended-is-neighbor': filled({ neighbor: neighborsIn(0) }),
    'mt-entries': filled({ topology: content.topologies.map(topologyData) }),
    'mt-is-neighbor': filled({
      neighbor: otherTopologies.flatMap((topology) =>
        neighborsIn(topology).map((each): MtNeighborData => ({ 'mt-id': topology, ...each })),
      ),
    }),
    'mt-extended-ipv4-reachability': filled({ prefixes: prefixes(4, true).map(mtPrefixData) }),
    'extended-ipv4-reachability': filled({ prefixes: prefixes(4, false).map(prefixData) }),
    'ipv6-reachability': filled({ prefixes: prefixes(6, false).map(prefixData) }),
    'mt-ipv6-reachability': filled({ prefixes: prefixes(6, true).map(mtPrefixData) }),
    'ietf-isis-sr-mpls:sid-binding-tlvs': filled({ 'sid-binding-tlv': bindings(false).map(bindingData) }),
    'ietf-isis-sr-mpls:mt-sid-binding-tlvs': filled({
      'mt-sid-binding-tlv': bindings(true).map((each): MtBindingData => ({
        ...bindingData(each),
        'mt-id': each.topology,
      })),
    }),
  };
}

function topologyData({ id, overload, attached }: LspDescription['content']['topologies'][number]): TopologyData {
  const flags = [
    ...(overload ? (['ietf-isis:tlv229-overload-flag'] as const) : []),
    ...(attached ? (['ietf-isis:tlv229-attached-flag'] as const) : []),
  ];
  return { 'mt-id': id, attributes: filled({ flags }) };
}

function capabilityData(capability: Capability): DataAt<LspData, 'router-capabilities/router-capability'> {
  const { flags, srFlags, srgb, srlb, algorithms, mappingPreference: preference, unknown } = capability;
  return {
    flags: filled({ 'router-capability-flags': identities('ietf-isis', CAPABILITY_FLAGS, flags) }),
    // Label depths have a module of their own, which we do not offer. sr-agent-igp has them decoded.
    'unknown-tlvs': unknownData(unknown.concat(rawDepthsOf(capability) ?? [])),
    'ietf-isis-sr-mpls:sr-capability': srgb && {
      'sr-capability-flag': identities(SR, SR_FLAGS, srFlags),
      'global-blocks': filled({ 'global-block': rangesData(srgb) }),
    },
    'ietf-isis-sr-mpls:sr-algorithms': algorithmsData(algorithms),
    'ietf-isis-sr-mpls:local-blocks': filled({ 'local-block': rangesData(srlb) }),
    'ietf-isis-sr-mpls:srms-preference': preference === undefined ? undefined : { preference },
  };
}

function neighborsData(neighbors: readonly IsReachability[]): NeighborData[] {
  return unique(neighbors.map(({ nodeId }) => nodeId)).map((id): NeighborData => {
    return {
      'neighbor-id': id,
      instances: { instance: neighbors.filter(({ nodeId }) => nodeId === id).map(linkData) },
    };
  });
}

function linkData(link: IsReachability, id: number): LinkData {
  const { metric, sids } = link;
  return {
    id,
    metric,
    ...linkAttributesData(link),
    'ietf-isis-sr-mpls:adj-sid-sub-tlvs': filled({ 'adj-sid-sub-tlv': sids.map(adjacencySidData) }),
  };
}

function adjacencySidData(
  sid: AdjacencySidTlv,
): DataAt<LinkData, 'ietf-isis-sr-mpls:adj-sid-sub-tlvs/adj-sid-sub-tlv'> {
  return {
    'adj-sid-flags': filled({ flag: identities(SR, ADJACENCY_SID_FLAGS, sid.flags) }),
    weight: sid.weight,
    'neighbor-id': sid.lanNeighbor,
    ...sidData(sid),
  };
}

function prefixData(entry: IpReachability): PrefixData {
  const { prefix, metric, down, attributes, sourceIpv4, sourceIpv6, sids, unknown } = entry;
  const has = (bit: number): boolean | undefined => (attributes === undefined ? undefined : (attributes & bit) !== 0);
  return {
    'up-down': down,
    'ip-prefix': addressOf(prefix),
    'prefix-len': lengthOf(prefix),
    // The model has 24 bits for the 32 on the wire.
    metric: metric <= 0xffffff ? metric : undefined,
    'external-prefix-flag': has(attribute.X),
    'readvertisement-flag': has(attribute.R),
    'node-flag': has(attribute.N),
    'ipv4-source-router-id': sourceIpv4,
    'ipv6-source-router-id': sourceIpv6,
    'unknown-tlvs': unknown && unknownData(unknown),
    'ietf-isis-sr-mpls:prefix-sid-sub-tlvs': prefixSidsData(sids),
  };
}

function prefixSidsData(sids: readonly PrefixSid[]): PrefixSidsData {
  const entryOf = (sid: PrefixSid): DataAt<NonNullable<PrefixSidsData>, 'prefix-sid-sub-tlv'> => ({
    'prefix-sid-flags': filled({ flag: identities(SR, PREFIX_SID_FLAGS, sid.flags) }),
    algorithm: identityOfAlgorithm(sid.algorithm),
    ...sidData(sid),
  });
  return filled({ 'prefix-sid-sub-tlv': sids.map(entryOf) });
}

function bindingData({ prefix, range, flags, sids, mirror, unknown = [] }: BindingTlv): BindingData {
  return {
    prefix,
    range,
    'sid-binding-flags': filled({ flag: identities(SR, BINDING_FLAGS, flags) }),
    'prefix-sid-sub-tlvs': sids.length > 0 ? [{ 'prefix-sid-sub-tlvs': prefixSidsData(sids) }] : undefined,
    'sid-sub-tlv': mirror && [sidData(mirror)],
    'unknown-tlvs': unknownData(unknown),
  };
}
