/** The Link-State NLRI (RFC 9552 §5.2, RFC 9514 §6), in the terms of the learned routers. */
import { addressFromBytes } from '../common/address.js';
import { Malformed, Reader, u8 } from '../common/bytes.js';
import { expectLength, type Tlv } from '../common/tlv.js';
import { readLinkIds, type LinkFields } from '../igp/attributes/link.js';
import { readNodeId, readSystemId, scopeOf, vertexOf } from '../igp/isis/pdu.js';
import { lanId } from '../igp/ospf/v2/lsas.js';
import { lanId as ospfv3LanId } from '../igp/ospf/v3/lsas.js';
import type { Protocol } from '../sr/topology/types.js';
import { decodeTlvs, DESCRIPTOR, encodeTlvs, isOspf, NLRI_TYPE, OSPF_ROUTE_TYPES, PROTOCOL_ID, tlv } from './codes.js';

/** A router or a LAN. */
export interface LinkStateNode {
  /** As among the learned routers of its protocol. */
  readonly id: string;
  readonly pseudonode: boolean;
  /** Of an OSPF LAN. */
  readonly designatedRouter?: string;
}

type Subject =
  | { readonly kind: 'node' }
  | { readonly kind: 'link'; readonly to: string; readonly ends: LinkFields }
  | { readonly kind: 'prefix'; readonly prefix: string; readonly routeType?: (typeof OSPF_ROUTE_TYPES)[number] }
  | { readonly kind: 'srv6-sid'; readonly sid: string };

export type Nlri = Subject & {
  readonly protocol: Protocol;
  readonly identifier: bigint;
  /** Undefined for OSPF without an area, as for what is flooded throughout the AS. */
  readonly scope: string | undefined;
  readonly node: LinkStateNode;
  readonly topology: number;
  /** What tells it from the others of its node, whichever producer it comes from. */
  readonly identity: string;
  readonly unknownTlvs: number;
};

/** RFC 9552 §8.2.2: only faulty syntax is `malformed`. One that is `unusable` lacks a TLV, or has an impossible value. */
export interface UnreadNlri {
  readonly kind: 'unknown' | 'malformed' | 'unusable';
  readonly detail: string;
}

/** A static topology has no levels or areas. */
const STATIC_SCOPE = '';
const HEADER_BYTES = 9;
const TOPOLOGY_MASK = 0xfff;
const KNOWN = new Set(Object.values(DESCRIPTOR));

const PROTOCOLS: Readonly<Record<number, readonly [Protocol, scope?: string]>> = {
  [PROTOCOL_ID.level1]: ['isis', scopeOf(1)],
  [PROTOCOL_ID.level2]: ['isis', scopeOf(2)],
  [PROTOCOL_ID.ospf]: ['ospf'],
  [PROTOCOL_ID.direct]: ['static', STATIC_SCOPE],
  [PROTOCOL_ID.static]: ['static', STATIC_SCOPE],
  [PROTOCOL_ID.ospfv3]: ['ospfv3'],
};

/** §5.1: by type, then by length, then by value. */
const compare = (a: Tlv, b: Tlv): number =>
  a.type - b.type || a.value.length - b.value.length || a.value.compare(b.value);

export function encodeNlri(type: number, protocolId: number, identifier: number, descriptors: readonly Tlv[]): Buffer {
  const identifierBytes = Buffer.alloc(8);
  identifierBytes.writeBigUInt64BE(BigInt(identifier));
  return tlv(type, u8(protocolId), identifierBytes, encodeTlvs(descriptors.toSorted(compare)));
}

export function readNlri({ type, value }: Tlv): Nlri | UnreadNlri {
  if (!Object.values(NLRI_TYPE).includes(type)) return { kind: 'unknown', detail: `type ${type}` };
  let failure: UnreadNlri['kind'] = 'malformed';
  try {
    const header = new Reader(value).take(HEADER_BYTES);
    const descriptors = inOrder(value.subarray(HEADER_BYTES));
    const nodes = descriptors.filter(isNode).map((each) => ({ type: each.type, parts: nodePartsOf(each.value) }));
    const known = PROTOCOLS[header[0]!];
    if (!known) return { kind: 'unknown', detail: `protocol ${header[0]}` };
    failure = 'unusable';
    const [protocol, level] = known;
    const partsOf = (wanted: number): Tlv[] => mandatory(nodes, wanted).parts;
    const local = partsOf(DESCRIPTOR.localNode);
    const [area, topology] = [find(local, DESCRIPTOR.area), find(descriptors, DESCRIPTOR.topology)];
    const others = descriptors.filter((each) => !isNode(each) && each !== topology);
    const subject = subjectOf(type, others, () => nodeOf(protocol, partsOf(DESCRIPTOR.remoteNode)).id);
    const topologyId = topology ? new Reader(topology.value).u16() & TOPOLOGY_MASK : 0;
    const all = [...descriptors, ...nodes.flatMap(({ parts }) => parts)];
    return {
      protocol,
      identifier: header.readBigUInt64BE(1),
      scope: level ?? (area && addressFromBytes(expectLength(area, 4))),
      node: nodeOf(protocol, local),
      topology: topologyId,
      identity: identityOf(subject, topologyId, others),
      unknownTlvs: all.filter((each) => !KNOWN.has(each.type)).length,
      ...subject,
    };
  } catch (error) {
    if (error instanceof Malformed) return { kind: failure, detail: error.message };
    throw error;
  }
}

const isNode = ({ type }: Tlv): boolean => type === DESCRIPTOR.localNode || type === DESCRIPTOR.remoteNode;
const find = (tlvs: readonly Tlv[], type: number): Tlv | undefined => tlvs.find((each) => each.type === type);

function mandatory<Item extends { readonly type: number }>(items: readonly Item[], type: number): Item {
  const found = items.find((each) => each.type === type);
  if (!found) throw new Malformed(`TLV ${type} is missing`);
  return found;
}

function inOrder(bytes: Buffer): Tlv[] {
  const tlvs = decodeTlvs(bytes);
  const early = tlvs.find((each, at) => at > 0 && compare(tlvs[at - 1]!, each) > 0);
  if (early) throw new Malformed(`TLV ${early.type} is out of order`);
  return tlvs;
}

function nodePartsOf(bytes: Buffer): Tlv[] {
  const parts = inOrder(bytes);
  const again = parts.find(({ type }, at) => parts[at - 1]?.type === type);
  if (again) throw new Malformed(`a node descriptor has sub-TLV ${again.type} twice`);
  return parts;
}

/** §5.2.1.4. The AS and the BGP-LS identifier are the producer's, so they are no part of who the node is. */
function nodeOf(protocol: Protocol, parts: readonly Tlv[]): LinkStateNode {
  const { value } = mandatory(parts, DESCRIPTOR.routerId);
  const [reader, { length }] = [new Reader(value), value];
  if ((length === 4 && protocol !== 'isis') || (length === 16 && protocol === 'static'))
    return { id: addressFromBytes(value), pseudonode: false };
  if (length === 6 && !isOspf(protocol)) return { id: readSystemId(reader), pseudonode: false };
  if (length === 7 && !isOspf(protocol)) return { id: vertexOf(readNodeId(reader)), pseudonode: value[6] !== 0 };
  if (length !== 8 || protocol === 'isis') throw new Malformed(`a router id of ${length} bytes`);
  const designatedRouter = reader.ipv4();
  const id = protocol === 'ospf' ? lanId(reader.ipv4()) : ospfv3LanId(designatedRouter, reader.u32());
  return { id, pseudonode: true, designatedRouter };
}

function subjectOf(type: number, descriptors: readonly Tlv[], farEnd: () => string): Subject {
  if (type === NLRI_TYPE.node) return { kind: 'node' };
  if (type === NLRI_TYPE.srv6Sid)
    return { kind: 'srv6-sid', sid: addressFromBytes(expectLength(mandatory(descriptors, DESCRIPTOR.srv6Sid), 16)) };
  if (type === NLRI_TYPE.link) {
    const ends: LinkFields = {};
    for (const each of descriptors) readLinkEnd(each, ends);
    return { kind: 'link', to: farEnd(), ends };
  }
  const reachability = new Reader(mandatory(descriptors, DESCRIPTOR.reachability).value);
  const prefix = reachability.prefix(type === NLRI_TYPE.ipv4Prefix ? 4 : 6, reachability.u8());
  const routeType = find(descriptors, DESCRIPTOR.routeType);
  return { kind: 'prefix', prefix, routeType: routeType && OSPF_ROUTE_TYPES[expectLength(routeType, 1)[0]! - 1] };
}

/** Returns whether it is one of the TLVs that tell a link from those parallel to it. */
export function readLinkEnd(part: Tlv, ends: LinkFields): boolean {
  const { linkIds, localIpv4, remoteIpv4, localIpv6, remoteIpv6 } = DESCRIPTOR;
  const address = (): string => addressFromBytes(expectLength(part, part.type < localIpv6 ? 4 : 16));
  if (part.type === linkIds) readLinkIds(new Reader(part.value), ends);
  else if (part.type === localIpv4 || part.type === localIpv6) (ends.localAddresses ??= []).push(address());
  else if (part.type === remoteIpv4 || part.type === remoteIpv6) (ends.remoteAddresses ??= []).push(address());
  else return false;
  return true;
}

function identityOf(subject: Subject, topology: number, descriptors: readonly Tlv[]): string {
  switch (subject.kind) {
    case 'node':
      return 'node';
    case 'link':
      return `link ${topology} ${subject.to} ${encodeTlvs(descriptors).toString('hex')}`;
    case 'prefix':
      return `prefix ${topology} ${subject.prefix} ${subject.routeType ? OSPF_ROUTE_TYPES.indexOf(subject.routeType) : ''}`;
    case 'srv6-sid':
      return `srv6-sid ${topology} ${subject.sid}`;
  }
}
