/** The sub-TLVs that name a FEC: those of segment routing (RFC 8287 §5, with the lengths of RFC 8690) and Nil. */
import { addressFromBytes, addressToBytes, familyOf, formatPrefix, parsePrefix } from '../common/address.js';
import { Malformed, words } from '../common/bytes.js';
import { expectLength, type Tlv } from '../common/tlv.js';
import { label, type Label } from '../common/units.js';

/** In the order of their code points. */
/** By their codes. `ospf` is OSPFv2 (RFC 9214 §6). */
const PROTOCOLS = ['any', 'ospf', 'isis', 'ospfv3'] as const;
export type FecProtocol = (typeof PROTOCOLS)[number];

export interface PrefixFec {
  readonly kind: 'prefix';
  readonly prefix: string;
  readonly protocol: FecProtocol;
}

export interface AdjacencyFec {
  readonly kind: 'adjacency';
  readonly protocol: FecProtocol;
  /** A numbered link if left out. The interfaces of the other two are link identifiers, written as IPv4 addresses. */
  readonly link?: 'unnumbered' | 'parallel';
  readonly localInterface: string;
  readonly remoteInterface: string;
  /** An OSPF router id, an IS-IS system id as 0000.0000.0001, or 0.0.0.0 for any protocol. */
  readonly advertisingNode: string;
  readonly receivingNode: string;
}

/** RFC 8029 §3.2.17. It also stands for a label whose FEC the sender does not know. */
interface NilFec {
  readonly kind: 'nil';
  readonly label: Label;
}

/** A FEC that IANA assigned to something other than segment routing: understood, but never mapped to a label. */
interface ForeignFec {
  readonly kind: 'foreign';
  readonly tlv: Tlv;
}

export type Fec = PrefixFec | AdjacencyFec | NilFec | ForeignFec;

const FecType = { genericIpv4: 14, genericIpv6: 15, nil: 16, ipv4Prefix: 34, ipv6Prefix: 35, adjacency: 36 } as const;
const AdjacencyType = { unnumbered: 0, parallel: 1, ipv4: 4, ipv6: 6 } as const;

/** RSVP P2MP (RFC 6425), LDP P2MP and MP2MP (RFC 6425), HSMP (RFC 7140) and P2MP pseudowires (RFC 8339). */
const MULTICAST_TYPES: readonly number[] = [17, 18, 19, 20, 29, 30, 37];
const ENTROPY_LABEL_TYPE = 33;
const ENTROPY_LABEL_INDICATOR = 7;
const LAST_FOREIGN_TYPE = 40;

export const isMulticast = (fec: Fec): boolean => fec.kind === 'foreign' && MULTICAST_TYPES.includes(fec.tlv.type);

/** RFC 8012 gives the two entries of an entropy label a FEC each. They say nothing about the path. */
export const standsForEntropy = (fec: Fec): boolean =>
  (fec.kind === 'nil' && fec.label === ENTROPY_LABEL_INDICATOR) ||
  (fec.kind === 'foreign' && fec.tlv.type === ENTROPY_LABEL_TYPE);

/** Undefined if the type is not one of a FEC. */
export function decodeFec(tlv: Tlv): Fec | undefined {
  switch (tlv.type) {
    case FecType.genericIpv4:
      return decodePrefix(expectLength(tlv, 5), 4);
    case FecType.genericIpv6:
      return decodePrefix(expectLength(tlv, 17), 16);
    case FecType.ipv4Prefix:
      return decodePrefix(expectLength(tlv, 8), 4);
    case FecType.ipv6Prefix:
      return decodePrefix(expectLength(tlv, 20), 16);
    case FecType.adjacency:
      return decodeAdjacency(tlv);
    case FecType.nil:
      return { kind: 'nil', label: label(expectLength(tlv, 4).readUInt32BE() >>> 12) };
    default:
      return tlv.type > 0 && tlv.type !== 5 && tlv.type <= LAST_FOREIGN_TYPE ? { kind: 'foreign', tlv } : undefined;
  }
}

export function encodeFec(fec: Fec): Tlv {
  switch (fec.kind) {
    case 'prefix':
      return encodePrefix(fec);
    case 'adjacency':
      return encodeAdjacency(fec);
    case 'nil':
      return { type: FecType.nil, value: words(fec.label << 12) };
    case 'foreign':
      return fec.tlv;
  }
}

export function describeFec(fec: Fec): string {
  switch (fec.kind) {
    case 'prefix':
      return `prefix ${fec.prefix}`;
    case 'adjacency':
      return fec.link
        ? `adjacency ${fec.advertisingNode} ${fec.receivingNode}`
        : `adjacency ${fec.localInterface} ${fec.remoteInterface}`;
    case 'nil':
      return `label ${fec.label}`;
    case 'foreign':
      return `type ${fec.tlv.type}`;
  }
}

/** RFC 8287 §7.4: an unknown protocol counts as any. */
const protocolOf = (code: number | undefined): FecProtocol => PROTOCOLS[code ?? 0] ?? 'any';

function decodePrefix(value: Buffer, addressBytes: number): PrefixFec {
  const length = value.readUInt8(addressBytes);
  if (length > addressBytes * 8) throw new Malformed(`a prefix cannot have ${length} bits`);
  const prefix = formatPrefix(parsePrefix(`${addressFromBytes(value.subarray(0, addressBytes))}/${length}`));
  const protocol = protocolOf(value[addressBytes + 1]);
  // RFC 9214 §4: older routers say so for OSPFv3.
  return { kind: 'prefix', prefix, protocol: protocol === 'ospf' && addressBytes === 16 ? 'any' : protocol };
}

function encodePrefix({ prefix, protocol }: PrefixFec): Tlv {
  const [address = '', length] = prefix.split('/');
  return {
    type: familyOf(prefix) === 4 ? FecType.ipv4Prefix : FecType.ipv6Prefix,
    value: Buffer.concat([addressToBytes(address), Buffer.of(Number(length), PROTOCOLS.indexOf(protocol), 0, 0)]),
  };
}

function decodeAdjacency(tlv: Tlv): AdjacencyFec {
  const [type = -1, protocolCode] = tlv.value;
  if (!Object.values<number>(AdjacencyType).includes(type)) throw new Malformed(`no adjacency has type ${type}`);
  const protocol = protocolOf(protocolCode);
  const interfaceBytes = type === AdjacencyType.ipv6 ? 16 : 4;
  const nodeBytes = protocol === 'isis' ? 6 : 4;
  const nodes = 4 + 2 * interfaceBytes;
  const value = expectLength(tlv, nodes + 2 * nodeBytes);
  return {
    kind: 'adjacency',
    protocol,
    ...(type === AdjacencyType.unnumbered && { link: 'unnumbered' }),
    ...(type === AdjacencyType.parallel && { link: 'parallel' }),
    localInterface: addressFromBytes(value.subarray(4, 4 + interfaceBytes)),
    remoteInterface: addressFromBytes(value.subarray(4 + interfaceBytes, nodes)),
    advertisingNode: nodeFromBytes(value.subarray(nodes, nodes + nodeBytes)),
    receivingNode: nodeFromBytes(value.subarray(nodes + nodeBytes)),
  };
}

function encodeAdjacency(fec: AdjacencyFec): Tlv {
  const type = AdjacencyType[fec.link ?? (familyOf(fec.localInterface) === 4 ? 'ipv4' : 'ipv6')];
  const value = Buffer.concat([
    Buffer.of(type, PROTOCOLS.indexOf(fec.protocol), 0, 0),
    addressToBytes(fec.localInterface),
    addressToBytes(fec.remoteInterface),
    nodeToBytes(fec.advertisingNode, fec.protocol),
    nodeToBytes(fec.receivingNode, fec.protocol),
  ]);
  return { type: FecType.adjacency, value };
}

function nodeFromBytes(bytes: Buffer): string {
  return bytes.length === 4 ? addressFromBytes(bytes) : bytes.toString('hex').replace(/(....)(?!$)/g, '$1.');
}

function nodeToBytes(node: string, protocol: FecProtocol): Buffer {
  if (protocol === 'any') return Buffer.alloc(4);
  return protocol === 'isis' ? Buffer.from(node.replaceAll('.', ''), 'hex') : addressToBytes(node);
}
