/** The TLVs of our own LSP. */
import { addressToBytes, familyOf, isLinkLocal } from '../../common/address.js';
import {
  chunks,
  flag,
  hostnameBytes,
  ipv4,
  join,
  prefixBytes,
  Reader,
  u16,
  u24,
  u32,
  u8,
  words,
  type BytesPart,
} from '../../common/bytes.js';
import { lengthOf } from '../../common/prefix.js';
import { sidIndex } from '../../common/units.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { FlexAlgoDefinition, FlexAlgoMetric } from '../../sr/topology/attributes.js';
import type { AdjacencySid } from '../../sr/topology/types.js';
import { definitionHead, definitionSubTlvs } from '../attributes/flex-algo.js';
import { isHost } from '../local-node.js';
import type { LocalMapping, LocalNode, LocalPrefixSid, LocalSegmentRouting } from '../local-node.js';
import { encodeMultiTopology } from '../multi-topology.js';
import type { OwnLink } from '../network-type.js';
import { algorithmsIn, passedInto } from '../participation.js';
import { depthBytes, lastHopFlags, sidBytes } from '../sids.js';
import { ADJACENCY_SID_FLAG, ATTRIBUTE_FLAG, BINDING_FLAG, CAPABILITY_SUB_TLV, LINK_SUB_TLV } from './codes.js';
import { CAPABILITY_FLAG, PREFIX_SID_FLAG, PREFIX_SUB_TLV, REACHABILITY_FLAG, SR_FLAG } from './codes.js';
import type { IsisConfig } from './config.js';
import { addressTlvs, areasTlv } from './hello.js';
import type { IpReachability } from './lsp-content.js';
import type { Lsp } from './lsp.js';
import { attributeSubTlvs } from './own-attributes.js';
import { HEADER_LENGTH, idBytes, LONGEST_VALUE, NLPID, nodeIdOf, systemOf, TLV, tlv, tlvsOf } from './pdu.js';
import { tlvIn, topologiesTlv, type TopologyEntry } from './topologies.js';

/** What one capability TLV and one neighbour entry have room for. */
export const MOST_RANGES = 30;
export const mostAdjacencySids = (hasAttributes: boolean): number => (hasAttributes ? 16 : 25);
const LAN_SIDS_IN_AN_ENTRY = 16;
/** Beside a topology's id, the far end, the metric and their length. */
const SUB_TLV_ROOM = LONGEST_VALUE - 13;
const LONGEST_LAN_SID = 14;
const DISCRIMINATORS_IN_A_TLV = 62;
/** What a capability TLV has room for in one definition, and the SRLGs that fill that. */
const LONGEST_DEFINITION = 248;
const SRLGS_IN_A_DEFINITION = 60;

/** Where this router stands in one level. */
export interface LevelStanding {
  readonly areas: readonly string[];
  /** The standard one is first. */
  readonly topologies: readonly TopologyEntry[];
}

/** What has to be in fragment zero. */
export function headOf(
  { routerId }: IsisConfig,
  { hostname }: LocalNode,
  { areas, topologies }: LevelStanding,
): Buffer {
  return join(
    areasTlv(areas),
    tlv(TLV.protocols, u8(NLPID.ipv4, NLPID.ipv6)),
    hostname !== undefined && tlv(TLV.hostname, hostnameBytes(hostname)),
    routerId !== undefined && join(tlv(TLV.routerId, ipv4(routerId)), addressTlvs([routerId])),
    topologies.length > 1 && topologiesTlv(topologies),
  );
}

/** Whether a first fragment starts as ours do, whatever name and router id it has. */
export function hasOurHead({ bytes, content: { hostname, routerId, addresses, malformed } }: Lsp): boolean {
  if (malformed !== undefined || addresses.join() !== (routerId ?? '')) return false;
  const types = [...tlvsOf(new Reader(bytes, HEADER_LENGTH.lsp))].map(([type]) => type);
  const found = types.filter((type) => type !== TLV.authentication);
  const head = [
    ...[TLV.areas, TLV.protocols],
    ...(hostname === undefined ? [] : [TLV.hostname]),
    ...(routerId === undefined ? [] : [TLV.routerId, TLV.ipv4Addresses]),
  ];
  return head.every((type, at) => type === found[at]);
}

export function capabilityTlvs(
  { routerId = '0.0.0.0', multiTopologyCodePoint }: IsisConfig,
  sr: LocalSegmentRouting,
): Buffer[] {
  const ranges = (block: LabelBlock): Buffer =>
    join(
      ...block
        .slice(0, MOST_RANGES)
        .map(({ first, size }) => join(u24(size), tlv(PREFIX_SUB_TLV.sidLabel, u24(first)))),
    );
  const depths = depthBytes(sr.capabilities);
  const subTlvs = [
    tlv(CAPABILITY_SUB_TLV.srgb, u8(SR_FLAG.I | SR_FLAG.V), ranges(sr.srgb)),
    tlv(CAPABILITY_SUB_TLV.algorithms, u8(...algorithmsIn(sr))),
    sr.srlb.length > 0 && tlv(CAPABILITY_SUB_TLV.srlb, u8(0), ranges(sr.srlb)),
    depths && tlv(CAPABILITY_SUB_TLV.depths, depths),
    sr.mappingPreference !== undefined && tlv(CAPABILITY_SUB_TLV.mappingPreference, u8(sr.mappingPreference)),
    sr.multiTopology && tlv(multiTopologyCodePoint!, encodeMultiTopology(sr.multiTopology)),
    ...(sr.flexAlgos ?? []).flatMap(definitionTlvs),
  ];
  return packed(join(ipv4(routerId), u8(0)), subTlvs, LONGEST_VALUE).map((value) => tlv(TLV.capability, value));
}

/** RFC 9350 §6: a long definition is split, and each part has the same head. */
function definitionTlvs(definition: FlexAlgoDefinition): Buffer[] {
  const subTlvs = definitionSubTlvs(definition, 1, SRLGS_IN_A_DEFINITION).map(({ type, value }) => tlv(type, value));
  const values = packed(definitionHead(definition), subTlvs, LONGEST_DEFINITION);
  return values.map((value) => tlv(CAPABILITY_SUB_TLV.flexAlgo, value));
}

/** As many values as the sub-TLVs need, each of which begins with `start`. */
function packed(start: Buffer, subTlvs: readonly BytesPart[], longest: number): Buffer[] {
  const values = [start];
  for (const subTlv of subTlvs) {
    if (!subTlv) continue;
    const fits = values.at(-1)!.length + subTlv.length <= longest;
    values.push(join(fits ? values.pop() : start, subTlv));
  }
  return values;
}

/** RFC 7883 §2. They have TLVs of their own, as the S flag is for a whole TLV, and needs a router id (RFC 7981 §3). */
export function discriminatorTlvs({ routerId, sbfd }: IsisConfig): Buffer[] {
  const flags = flag(CAPABILITY_FLAG.S, sbfd?.domainWide && routerId !== undefined);
  return Array.from(chunks(sbfd?.discriminators ?? [], DISCRIMINATORS_IN_A_TLV), (part) =>
    tlv(TLV.capability, ipv4(routerId ?? '0.0.0.0'), u8(flags), tlv(CAPABILITY_SUB_TLV.sbfd, words(...part))),
  );
}

export const farEndBytes = ({ to }: OwnLink): Buffer => idBytes(systemOf(to) === to ? nodeIdOf(to, 0) : to);

/**
 * RFC 8667 §2.2.2: a link to a LAN is listed as often as the SIDs of its neighbours need. Each entry has the attributes,
 * or a router that takes it for a link of its own would find a way past a constraint.
 */
export function neighborTlvs(link: OwnLink, sr: boolean, topology = STANDARD_TOPOLOGY): Buffer[] {
  const { to, metric, localAddress, remoteAddress, lanAddresses, adjacencySids = [], te } = link;
  const address = (text: string | undefined, type4: number, type6: number): Buffer | false =>
    text !== undefined && !isLinkLocal(text) && tlv(familyOf(text) === 4 ? type4 : type6, addressToBytes(text));
  const addresses = join(
    address(localAddress, LINK_SUB_TLV.localIpv4, LINK_SUB_TLV.localIpv6),
    address(remoteAddress, LINK_SUB_TLV.remoteIpv4, LINK_SUB_TLV.remoteIpv6),
  );
  const sids = (sr ? adjacencySids : []).map((sid) => {
    const nextHop = sid.lanNeighbor === undefined ? remoteAddress : lanAddresses?.[sid.lanNeighbor];
    return adjacencySidTlv(sid, topology === IPV6_TOPOLOGY || (nextHop !== undefined && familyOf(nextHop) === 6));
  });
  const isLan = systemOf(to) !== to;
  const onLink = isLan ? [] : sids.slice(0, mostAdjacencySids(te !== undefined));
  const common = join(addresses, te && attributeSubTlvs(link, SUB_TLV_ROOM - join(addresses, ...onLink).length));
  const inAnEntry = Math.min(LAN_SIDS_IN_AN_ENTRY, Math.floor((SUB_TLV_ROOM - common.length) / LONGEST_LAN_SID));
  const parts = isLan && sids.length > 0 ? chunks(sids, inAnEntry) : [onLink];
  return Array.from(parts, (part) => {
    const subTlvs = join(common, ...part);
    return tlvIn(topology, TLV.isReachability, farEndBytes(link), u24(metric), u8(subTlvs.length), subTlvs);
  });
}

/** Our labels are stored, so every SID is persistent. */
function adjacencySidTlv(sid: AdjacencySid, ipv6Only: boolean): Buffer {
  const { F, B, V, L, S, P } = ADJACENCY_SID_FLAG;
  const { lanNeighbor, weight = 0 } = sid;
  const flags = flag(F, ipv6Only) | flag(B, sid.backup) | flag(V | L, sid.label !== undefined) | flag(S, sid.group) | P;
  if (lanNeighbor === undefined) return tlv(LINK_SUB_TLV.adjacencySid, u8(flags, weight), sidBytes(sid));
  return tlv(LINK_SUB_TLV.lanAdjacencySid, u8(flags, weight), idBytes(lanNeighbor), sidBytes(sid));
}

type Reachability = Pick<IpReachability, 'prefix' | 'metric' | 'topology' | 'down' | 'external'>;

export function prefixTlv(
  reachability: Reachability,
  sr: LocalSegmentRouting | undefined,
  nodeFlag: boolean | undefined,
): Buffer {
  const { prefix } = reachability;
  const sids = (sr?.sidsOf(prefix) ?? []).map((sid) => ({ ...sid, node: isHost(prefix) && (nodeFlag ?? sid.node) }));
  const node = sids.length > 0 ? sids.some((sid) => sid.node) : isHost(prefix) && nodeFlag !== false;
  const attributes =
    flag(ATTRIBUTE_FLAG.E, sr?.capabilities.entropyCapable && isHost(prefix)) |
    flag(ATTRIBUTE_FLAG.N, node) |
    flag(
      ATTRIBUTE_FLAG.R,
      sids.some((sid) => sid.readvertised),
    );
  // RFC 8667 §2.4.4.2: without a SID of its own, only these flags tell our neighbours that a mapped SID ends here.
  const needsAttributes = sids.length === 0 || (attributes & ATTRIBUTE_FLAG.E) !== 0;
  // RFC 9350 §13.1: one that we leak is no intra-area route.
  const metrics = reachability.down ? passedInto(sr?.joined ?? [], [], () => reachability.metric).flexAlgoMetrics : [];
  const subTlvs = join(
    ...sids.map(prefixSidTlv),
    needsAttributes && tlv(PREFIX_SUB_TLV.attributes, u8(attributes)),
    ...metrics.map(flexAlgoMetricTlv),
  );
  return reachabilityTlv(reachability, subTlvs);
}

/** RFC 5305 §4 and RFC 5308 §2. */
export function reachabilityTlv({ prefix, metric, topology, down, external }: Reachability, subTlvs: Buffer): Buffer {
  const { ipv4SubTlvs, ipv6SubTlvs, ipv6External } = REACHABILITY_FLAG;
  const upDown = flag(REACHABILITY_FLAG.down, down);
  const [type, control] =
    familyOf(prefix) === 4
      ? [TLV.ipv4Reachability, u8(upDown | ipv4SubTlvs | lengthOf(prefix))]
      : [TLV.ipv6Reachability, u8(upDown | flag(ipv6External, external) | ipv6SubTlvs, lengthOf(prefix))];
  return tlvIn(topology, type, u32(metric), control, prefixBytes(prefix), u8(subTlvs.length), subTlvs);
}

export function prefixSidTlv({ algorithm, index, lastHop, node, readvertised }: LocalPrefixSid): Buffer {
  const { R, N, P, E } = PREFIX_SID_FLAG;
  const flags = flag(R, readvertised) | flag(N, node) | lastHopFlags(lastHop, P, E);
  return tlv(PREFIX_SUB_TLV.prefixSid, u8(flags, algorithm), u32(index));
}

/** RFC 9350 §8. */
export const flexAlgoMetricTlv = ({ algorithm, metric }: FlexAlgoMetric): Buffer =>
  tlv(PREFIX_SUB_TLV.flexAlgoMetric, u8(algorithm), u32(metric));

/** RFC 8667 §2.4.4 and §2.4.5: a mirror context has a bare SID where a mapping has a prefix SID. */
export function bindingTlv(
  { prefix, count, algorithm, index, flags: letters }: LocalMapping,
  topology = STANDARD_TOPOLOGY,
): Buffer {
  const chosen = (['M', 'S', 'D', 'A'] as const).reduce(
    (bits, each) => bits | flag(BINDING_FLAG[each], letters?.has(each)),
    0,
  );
  const flags = chosen | flag(BINDING_FLAG.F, familyOf(prefix) === 6);
  const sid =
    flags & BINDING_FLAG.M
      ? tlv(PREFIX_SUB_TLV.sidLabel, sidBytes({ index: sidIndex(index) }))
      : prefixSidTlv({ algorithm, index });
  return tlvIn(topology, TLV.binding, u8(flags, 0), u16(count), u8(lengthOf(prefix)), prefixBytes(prefix), sid);
}
