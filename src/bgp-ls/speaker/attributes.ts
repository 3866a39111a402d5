/** Writes the TLVs of a node's attribute and of a link's. */
import { addressToBytes, familyOf } from '../../common/address.js';
import { flag, hostnameBytes, join, u16, u24, u32, u8, words, type BytesPart } from '../../common/bytes.js';
import type { Tlv } from '../../common/tlv.js';
import { END_X_FLAG, SRV6_CAPABILITY_FLAG } from '../../igp/attributes/srv6.js';
import type { TeFields } from '../../igp/attributes/te.js';
import * as isis from '../../igp/isis/codes.js';
import type { LearnedRouter, TeOnlyLink } from '../../igp/learned-routers.js';
import { ALGORITHMS } from '../../igp/local-node.js';
import * as ospf from '../../igp/ospf/codes.js';
import { depthBytes, sidBytes, type Depth } from '../../igp/sids.js';
import type { LabelBlock } from '../../sr/sids/label-block.js';
import { STANDARD_APPLICATIONS, type Application, type FlexAlgoDefinition } from '../../sr/topology/attributes.js';
import type { LinkAttributes, Measured, SidStructure, TeAttributes } from '../../sr/topology/attributes.js';
import { IPV6_TOPOLOGY, STANDARD_TOPOLOGY } from '../../sr/topology/topologies.js';
import type { Protocol } from '../../sr/topology/types.js';
import { DEFINITION_TLV, encodeTlvs, isOspf, NODE_FLAG, PROTOCOL_ID, TE_CODES, TLV, tlv } from '../codes.js';

const ANOMALOUS = 0x80;

/** None if the first part is left out. */
export const optional = (type: number, first: BytesPart, ...rest: BytesPart[]): Tlv[] =>
  first ? [{ type, value: join(first, ...rest) }] : [];

export const given = <Value>(value: Value | undefined, write: (value: Value) => Buffer): Buffer | undefined =>
  value === undefined ? undefined : write(value);

const nameBytes = (name: string | undefined): Buffer | undefined => (name ? hostnameBytes(name) : undefined);
const depthsOf = (depths: readonly Depth[] = []): Buffer | undefined =>
  depths.length > 0 ? u8(...depths.flatMap(({ type, value }) => [type, value])) : undefined;

export const structureTlv = (structure: SidStructure | undefined): Tlv[] =>
  optional(TLV.structure, structure && u8(structure.block, structure.node, structure.function, structure.argument));

/** RFC 9552 §5.3.1.4. An OSPF router id need be no address, so it is none of these. */
export function auxiliaryIdsOf(router: LearnedRouter, protocol: Protocol): [ipv4?: Buffer, ipv6?: Buffer] {
  const ids = [router.teRouterId, isOspf(protocol) ? undefined : router.routerId, router.attributes?.ipv6TeRouterId];
  const first = (family: number): Buffer | undefined =>
    given(
      ids.find((id) => id !== undefined && id !== '0.0.0.0' && familyOf(id) === family),
      addressToBytes,
    );
  return [first(4), first(6)];
}

/** `inIpv6` is the router as the IPv6 topology of IS-IS has it. */
export function nodeTlvsOf(router: LearnedRouter, inIpv6: LearnedRouter | undefined, protocol: Protocol): Tlv[] {
  const name = optional(TLV.nodeName, nameBytes(router.name));
  if (router.pseudonode) return name;
  const { srgb, srlb, attributes: { flexAlgos = [], srv6 } = {} } = router;
  const [ipv4, ipv6] = auxiliaryIdsOf(router, protocol);
  const hasIpv6Topology = inIpv6 !== undefined || router.otherLinks !== undefined;
  const hasIpv6Sids = router.sids.some(({ target }) => /^[\da-f]*:.*\/\d+$/.test(target));
  const srFlags = isOspf(protocol) ? 0 : isis.SR_FLAG.I | flag(isis.SR_FLAG.V, hasIpv6Sids);
  const algorithms = algorithmsOf(router, protocol);
  return [
    ...optional(
      TLV.topologies,
      hasIpv6Topology && u16(STANDARD_TOPOLOGY),
      u16(IPV6_TOPOLOGY | flag(isis.TOPOLOGY_FLAG.O, inIpv6?.overload)),
    ),
    ...optional(TLV.nodeDepths, depthsOf(router.depths) ?? depthBytes(router)),
    ...optional(TLV.nodeFlags, given(nodeFlagsOf(router, protocol), u8)),
    ...name,
    ...optional(TLV.routerId, ipv4),
    ...optional(TLV.ipv6RouterId, ipv6),
    ...optional(TLV.srgb, blockBytes(srgb, srFlags)),
    ...optional(TLV.algorithms, algorithms.length > 0 && u8(...algorithms)),
    ...optional(TLV.srlb, blockBytes(srlb, 0)),
    ...optional(TLV.mappingPreference, given(preferenceOf(router), u8)),
    ...optional(TLV.srv6, srv6 && u16(flag(SRV6_CAPABILITY_FLAG.O, srv6.oam)), u16(0)),
    ...flexAlgos.map((definition) => ({ type: TLV.flexAlgo, value: definitionBytes(definition, protocol) })),
  ];
}

export const preferenceOf = ({ sids }: LearnedRouter): number | undefined =>
  sids.find(({ type, preference }) => type === 'binding-tlv' && preference !== undefined)?.preference;

/** A static router has no list. It is an agent like this one. */
function algorithmsOf({ algorithms, srgb, sids }: LearnedRouter, protocol: Protocol): readonly number[] {
  if (algorithms || protocol !== 'static' || !srgb?.length) return algorithms ?? [];
  return [...new Set([...ALGORITHMS, ...sids.map(({ algorithm }) => algorithm)])].sort((a, b) => a - b);
}

/** RFC 9552 §5.3.1.1. The overload of a router beyond the area is only our way of making it a leaf. */
function nodeFlagsOf({ overload, roles, beyondArea }: LearnedRouter, protocol: Protocol): number | undefined {
  const keepsTransitAway = overload && !beyondArea;
  const ofRoles =
    flag(protocol === 'isis' ? NODE_FLAG.attached : NODE_FLAG.areaBorder, roles?.areaBorder) |
    flag(NODE_FLAG.external, roles?.asBoundary);
  if (protocol !== 'ospfv3') return ofRoles | flag(NODE_FLAG.overload, keepsTransitAway);
  // Clear R and V bits would take the router out of routing (RFC 5340 A.2), and Wireshark 4.0 calls set ones an error.
  if (ofRoles === 0 && !keepsTransitAway) return undefined;
  return ofRoles | NODE_FLAG.v6 | flag(NODE_FLAG.router, !keepsTransitAway);
}

/** RFC 9085 §2.1.2 and §2.1.4. */
function blockBytes(block: LabelBlock | undefined, flags: number): Buffer | undefined {
  const ranges = block?.flatMap(({ first, size }) => [u24(size), tlv(TLV.sidLabel, u24(first))]);
  return ranges?.length ? join(u8(flags, 0), ...ranges) : undefined;
}

/** In whole words, with bit 0 on the left. */
function maskOf(bits: readonly number[]): Buffer {
  const mask = Buffer.alloc(4 * Math.ceil((bits.reduce((a, b) => Math.max(a, b), -1) + 1) / 32));
  for (const bit of bits) mask[bit >> 3]! |= 0x80 >> (bit & 7);
  return mask;
}

/** RFC 9351 §3. */
function definitionBytes(definition: FlexAlgoDefinition, protocol: Protocol): Buffer {
  const { algorithm, metricType, calculationType, priority, flags, unknownSubTlvs } = definition;
  const list = (name: 'excludeAny' | 'includeAny' | 'includeAll' | 'excludeSrlgs'): Tlv[] =>
    optional(
      DEFINITION_TLV[name],
      given(definition[name], (values) => words(...values)),
    );
  const bits = flags && [...(flags.prefixMetric ? [0] : []), ...flags.unknown];
  const protocolId = protocol === 'ospf' || protocol === 'ospfv3' ? PROTOCOL_ID[protocol] : PROTOCOL_ID.level2;
  const unknown = (unknownSubTlvs ?? []).map(({ type }) => (isOspf(protocol) ? u16(type) : u8(type)));
  return join(
    u8(algorithm, metricType, calculationType, priority),
    encodeTlvs([
      ...list('excludeAny'),
      ...list('includeAny'),
      ...list('includeAll'),
      ...optional(DEFINITION_TLV.flags, bits && (bits.length > 0 ? maskOf(bits) : u32(0))),
      ...list('excludeSrlgs'),
      ...optional(DEFINITION_TLV.unsupported, unknown.length > 0 && u8(protocolId), ...unknown),
    ]),
  );
}

interface LinkContext {
  readonly protocol: Protocol;
  readonly topology: number;
  /** The IGP router id of a LAN's member. */
  readonly idOf: (id: string) => Buffer | undefined;
}

export function linkTlvsOf(link: TeOnlyLink, context: LinkContext): Tlv[] {
  const { metric, attributes = {} } = link;
  return [
    ...optional(TLV.linkDepths, depthsOf(attributes.depths)),
    // RFC 9294 §3: those of RSVP-TE are not application-specific here.
    ...teTlvsOf({ ...attributes.legacy, ...attributes.applications?.get('rsvp-te') }),
    ...optional(TLV.metric, given(metric, isOspf(context.protocol) ? u16 : u24)),
    ...optional(TLV.linkName, nameBytes(link.interface)),
    ...adjacencySidTlvsOf(link, context),
    ...endXTlvsOf(attributes, context),
    ...applicationTlvsOf(attributes),
  ];
}

/** RFC 9085 §2.2.1 and §2.2.2. */
function adjacencySidTlvsOf({ adjacencySids = [] }: TeOnlyLink, { protocol, topology, idOf }: LinkContext): Tlv[] {
  return adjacencySids.flatMap((sid) => {
    const { backup, group, label, weight = 0, lanNeighbor } = sid;
    const { B, V, L } = isOspf(protocol) ? ospf.ADJACENCY_SID_FLAG : isis.ADJACENCY_SID_FLAG;
    const own = isOspf(protocol)
      ? flag(ospf.ADJACENCY_SID_FLAG.G, group)
      : flag(isis.ADJACENCY_SID_FLAG.S, group) | flag(isis.ADJACENCY_SID_FLAG.F, topology === IPV6_TOPOLOGY);
    const head = u8(own | flag(B, backup) | flag(V | L, label !== undefined), weight, 0, 0);
    if (lanNeighbor === undefined) return optional(TLV.adjacencySid, head, sidBytes(sid));
    return optional(TLV.lanAdjacencySid, head, idOf(lanNeighbor) ?? u32(0), sidBytes(sid));
  });
}

/** RFC 9514 §4.1 and §4.2. */
function endXTlvsOf({ srv6Sids = [] }: LinkAttributes, { protocol, idOf }: LinkContext): Tlv[] {
  const { B, S, P } = END_X_FLAG;
  const onLan = isOspf(protocol) ? TLV.ospfLanEndX : TLV.isisLanEndX;
  return srv6Sids.flatMap(({ sid, behavior, backup, group, persistent, algorithm, weight, lanNeighbor, structure }) =>
    optional(
      lanNeighbor === undefined ? TLV.endX : onLan,
      u16(behavior),
      u8(flag(B, backup) | flag(S, group) | flag(P, persistent), algorithm, weight, 0),
      lanNeighbor !== undefined && idOf(lanNeighbor),
      addressToBytes(sid),
      encodeTlvs(structureTlv(structure)),
    ),
  );
}

/** RFC 9294 §2: one TLV for the applications that have the same attributes. Bandwidths to reserve are not among them. */
function applicationTlvsOf({ applications }: LinkAttributes): Tlv[] {
  const groups = new Map<string, Application[]>();
  for (const [user, { maxBandwidth, maxReservableBandwidth, unreservedBandwidth, ...te }] of applications ?? []) {
    const bytes = encodeTlvs(teTlvsOf(te)).toString('latin1');
    if (user !== 'rsvp-te') groups.set(bytes, [...(groups.get(bytes) ?? []), user]);
  }
  return Array.from(groups, ([bytes, users]) => {
    const standard = maskOf(STANDARD_APPLICATIONS.flatMap((user, bit) => (users.includes(user) ? bit : [])));
    const own = maskOf(users.flatMap((user) => (user.startsWith('user-') ? Number(user.slice('user-'.length)) : [])));
    const value = join(u8(standard.length, own.length, 0, 0), standard, own, Buffer.from(bytes, 'latin1'));
    return { type: TLV.applications, value };
  });
}

function float(...values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes.writeFloatBE(value, 4 * at));
  return bytes;
}

const measured = ({ anomalous, value }: Measured): Buffer => join(u8(flag(ANOMALOUS, anomalous)), u24(value));

/** RFC 9552 §5.3.2, RFC 8571 §2, RFC 9104 §2. */
function teTlvsOf(te: TeAttributes): Tlv[] {
  const { affinities = [] } = te;
  const values: Record<keyof TeFields, BytesPart> = {
    adminGroup: given(affinities[0], u32),
    extendedGroups: affinities.length > 1 && words(...affinities),
    teMetric: given(te.teMetric, u32),
    srlgs: given(te.srlgs, (srlgs) => words(...srlgs)),
    maxBandwidth: given(te.maxBandwidth, float),
    maxReservableBandwidth: given(te.maxReservableBandwidth, float),
    unreservedBandwidth: given(te.unreservedBandwidth, (all) => float(...all)),
    residualBandwidth: given(te.residualBandwidth, float),
    availableBandwidth: given(te.availableBandwidth, float),
    utilizedBandwidth: given(te.utilizedBandwidth, float),
    delay: given(te.delay, measured),
    delayRange: given(te.delayRange, ({ min, max, anomalous }) => join(measured({ anomalous, value: min }), u32(max))),
    delayVariation: given(te.delayVariation, u32),
    loss: given(te.loss, measured),
  };
  return Object.entries(TE_CODES).flatMap(([type, field]) => optional(Number(type), values[field as keyof TeFields]));
}
