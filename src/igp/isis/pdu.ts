/** The fixed parts of IS-IS PDUs (ISO 10589 §9), and their TLV framing. */
import { join, Reader, u8 } from '../../common/bytes.js';
import { tlvFormat } from '../../common/tlv.js';
import { reject } from '../rejection.js';

export type Level = 1 | 2;
export type PduKind = 'iih' | 'lsp' | 'csnp' | 'psnp';
/** A LAN's hello has a header of its own. */
export type PduFormat = PduKind | 'lan-iih';

/** The name of a level among the learned routers. */
export const scopeOf = (level: Level): string => `level-${level}`;

export const TLV = {
  areas: 1,
  lanNeighbors: 6,
  narrowNeighbors: 2,
  instance: 7,
  padding: 8,
  lspEntries: 9,
  authentication: 10,
  purgeOriginator: 13,
  isReachability: 22,
  locators: 27,
  narrowInternal: 128,
  protocols: 129,
  narrowExternal: 130,
  ipv4Addresses: 132,
  routerId: 134,
  ipv4Reachability: 135,
  hostname: 137,
  srlgs: 138,
  ipv6Srlgs: 139,
  ipv6RouterId: 140,
  binding: 149,
  multiTopologyBinding: 150,
  restart: 211,
  multiTopologyIsReachability: 222,
  topologies: 229,
  ipv6Addresses: 232,
  multiTopologyIpv4Reachability: 235,
  ipv6Reachability: 236,
  multiTopologyIpv6Reachability: 237,
  applicationSrlgs: 238,
  threeWay: 240,
  capability: 242,
};

export const LAN_HELLO_TYPES = [15, 16] as const;
export const POINT_TO_POINT_HELLO_TYPE = 17;
export const LLC_LENGTH = 3;
export const NLPID = { ipv4: 0xcc, ipv6: 0x8e };
/** Where the fields of an LSP are. The checksum covers all from the id on. */
export const LSP_FIELD = { lifetime: 10, id: 12, checksum: 24, flags: 26 };
export const LSP_FLAG = { level2: 0x02, overload: 0x04, attached: 0x08 };
export const HEADER_LENGTH: Record<PduFormat, number> = { iih: 20, 'lan-iih': 27, lsp: 27, csnp: 33, psnp: 17 };

const DISCRIMINATOR = 0x83;
const VERSION = 1;
/** The PDU types of level 1 and level 2. */
const TYPES: Record<PduFormat, readonly [number, number]> = {
  iih: [POINT_TO_POINT_HELLO_TYPE, POINT_TO_POINT_HELLO_TYPE],
  'lan-iih': LAN_HELLO_TYPES,
  lsp: [18, 20],
  csnp: [24, 25],
  psnp: [26, 27],
};
const KINDS = Object.keys(TYPES) as PduFormat[];
const NAMES = { 'lan-iih': 'hellos', lsp: 'LSPs', csnp: 'CSNPs', psnp: 'PSNPs' };
const lengthField = (kind: PduFormat): number => (kind === 'iih' || kind === 'lan-iih' ? 17 : 8);

export interface Pdu {
  readonly kind: PduFormat;
  /** A point-to-point hello serves both levels, and has 1 here. */
  readonly level: Level;
  /** Without the padding of its frame. */
  readonly bytes: Buffer;
}

/** Checks the eight bytes that every PDU starts with. */
export function pduTypeOf(bytes: Buffer, anyMaxAreas = false): number {
  new Reader(bytes).skip(8);
  const { 0: discriminator, 2: extension, 3: idLength, 4: typeField, 5: version, 7: maxAreas } = bytes;
  if (discriminator !== DISCRIMINATOR) reject('bad-header', `protocol discriminator ${discriminator} is not IS-IS`);
  if (extension !== VERSION || version !== VERSION) reject('bad-version', `version ${extension}.${version}, not 1.1`);
  if (idLength !== 0 && idLength !== 6) reject('id-length-mismatch', `system ids of ${idLength} bytes, not 6`);
  if (!anyMaxAreas && maxAreas !== 0 && maxAreas !== 3)
    reject('max-area-addresses-mismatch', `up to ${maxAreas} areas, not 3`);
  return typeField! & 0x1f;
}

/** What is whole of a hello whose end is missing, which is mostly padding. Any other PDU stays as it is. */
export function wholePartOfHello(bytes: Buffer, type: number): Buffer {
  const kind = (['iih', 'lan-iih'] as const).find((each) => TYPES[each].includes(type));
  if (!kind || bytes.length < HEADER_LENGTH[kind] || bytes.readUInt16BE(lengthField(kind)) <= bytes.length)
    return bytes;
  let end = HEADER_LENGTH[kind];
  while (end + 2 + (bytes[end + 1] ?? 0) <= bytes.length) end += 2 + bytes[end + 1]!;
  const part = Buffer.from(bytes.subarray(0, end));
  part.writeUInt16BE(end, lengthField(kind));
  return part;
}

export const nameOfPdus = (kind: keyof typeof NAMES, level: number): string => `level ${level} ${NAMES[kind]}`;

/** What a PDU that may be damaged claims to be, if that belongs to one level. */
export function claimedPdusOf(bytes: Buffer): string | undefined {
  const type = (bytes[4] ?? 0) & 0x1f;
  const kind = KINDS.find((each) => TYPES[each].includes(type));
  return kind === undefined || kind === 'iih' ? undefined : nameOfPdus(kind, TYPES[kind].indexOf(type) + 1);
}

export function decodePdu(bytes: Buffer, type: number): Pdu {
  const headerLength = bytes.readUInt8(1);
  const kind = KINDS.find((each) => TYPES[each].includes(type)) ?? reject('unknown-type', `PDU type ${type}`);
  if (headerLength !== HEADER_LENGTH[kind] || bytes.length < headerLength) {
    reject('bad-length', `a header of ${Math.min(headerLength, bytes.length)} bytes in a PDU of type ${type}`);
  }
  const length = bytes.readUInt16BE(lengthField(kind));
  if (length < headerLength || length > bytes.length) {
    reject('bad-length', `a PDU length of ${length} in ${bytes.length} bytes`);
  }
  return { kind, level: TYPES[kind][0] === type ? 1 : 2, bytes: bytes.subarray(0, length) };
}

/** `fields` are the rest of the fixed header, with any value for the PDU length. */
export function encodePdu(kind: PduFormat, level: Level, fields: Buffer, tlvs: Buffer): Buffer {
  const bytes = join(
    u8(DISCRIMINATOR, HEADER_LENGTH[kind], VERSION, 0, TYPES[kind][level - 1]!, VERSION, 0, 0),
    fields,
    tlvs,
  );
  bytes.writeUInt16BE(bytes.length, lengthField(kind));
  return bytes;
}

/** ISO 10589 §9.3. Sub-TLVs have the same form. */
export const {
  tlv,
  tlvsOf,
  eachTlv,
  encodeTlvs,
  decodeTlvs,
  longestValue: LONGEST_VALUE,
} = tlvFormat({ typeBytes: 1, lengthBytes: 1, alignment: 1 });

export const bodyOf = ({ kind, bytes }: Pdu): Reader => new Reader(bytes, HEADER_LENGTH[kind]);

/** RFC 8202 §3.1: the instance, with its first topology. Undefined for the standard one. */
export function instanceOfPdu(pdu: Pdu): string | undefined {
  const value = findTlv(pdu, TLV.instance);
  const id = value?.u16();
  if (!id) return undefined;
  const topology = value!.left > 0 ? value!.u16() : 0;
  return topology ? `${id}/${topology}` : String(id);
}

/** The first of its type, among those before any that is malformed. */
export function findTlv({ kind, bytes }: Pdu, type: number): Reader | undefined {
  for (let at = HEADER_LENGTH[kind], end; (end = at + 2 + bytes[at + 1]!) <= bytes.length; at = end)
    if (bytes[at] === type) return new Reader(bytes, at + 2, end);
  return undefined;
}

/** System ids, LSP ids and areas are kept as they are written. Ids sort as their bytes do. */
export const idBytes = (id: string): Buffer => Buffer.from(id.replace(/[.:-]/g, ''), 'hex');
const HEX = Array.from({ length: 256 }, (_, value) => value.toString(16).padStart(2, '0'));
const hexByte = (value: number): string => HEX[value]!;

/** An LSP id, and where the two digits of each of its bytes are. The other ids are its start. */
const ID_TEXT = Buffer.from('0000.0000.0000.00-00');
const DIGITS_AT = [0, 2, 5, 7, 10, 12, 15, 18];
const DIGITS = Buffer.from('0123456789abcdef');

/** Flooding reads an id for each entry of each PDU, so this makes nothing but the one string. */
function readId(reader: Reader, length: number): string {
  reader.offset = reader.skip(length);
  for (let at = 0; at < length; at++) {
    const byte = reader.u8();
    ID_TEXT[DIGITS_AT[at]!] = DIGITS[byte >> 4]!;
    ID_TEXT[DIGITS_AT[at]! + 1] = DIGITS[byte & 15]!;
  }
  return ID_TEXT.toString('latin1', 0, DIGITS_AT[length - 1]! + 2);
}

export const readSystemId = (reader: Reader): string => readId(reader, 6);
export const readNodeId = (reader: Reader): string => readId(reader, 7);
export const readLspId = (reader: Reader): string => readId(reader, 8);
export const nodeIdOf = (systemId: string, pseudonode: number): string => `${systemId}.${hexByte(pseudonode)}`;
export const lspIdOf = (nodeId: string, fragment: number): string => `${nodeId}-${hexByte(fragment)}`;
export const ownLspId = (systemId: string, fragment: number): string => lspIdOf(nodeIdOf(systemId, 0), fragment);
/** Of a node's id or an LSP's. */
export const systemOf = (id: string): string => id.slice(0, DIGITS_AT[6]! - 1);
export const macOf = (bytes: Buffer): string => Array.from(bytes, hexByte).join(':');
/** On a link that has no MAC addresses, each end goes by its system id. */
export const snpaOf = (systemId: string): string => macOf(idBytes(systemId));
export const nodeOf = (lspId: string): string => lspId.slice(0, -3);
/** Among the learned routers, a router goes by its system id, and a LAN by its pseudonode's id. */
export const vertexOf = (nodeId: string): string => (nodeId.endsWith('.00') ? nodeId.slice(0, -3) : nodeId);

/** What tells two copies of an LSP apart. It is in the LSP's header, and is an entry of a sequence number PDU. */
export interface LspSummary {
  readonly key: string;
  readonly lifetime: number;
  readonly sequence: number;
  readonly checksum: number;
}

export function readSummary(reader: Reader): LspSummary {
  return { lifetime: reader.u16(), key: readLspId(reader), sequence: reader.u32(), checksum: reader.u16() };
}

const SUMMARY_LENGTH = 16;
/** The digits of an id that we have read or made are 0 to 9 and a to f, in either case. */
const digitOf = (code: number): number => (code & 15) + (code > 0x39 ? 9 : 0);

export function summaryBytes(summaries: readonly LspSummary[]): Buffer {
  const bytes = Buffer.allocUnsafe(summaries.length * SUMMARY_LENGTH);
  let offset = 0;
  for (const { key, lifetime, sequence, checksum } of summaries) {
    offset = bytes.writeUInt16BE(lifetime, offset);
    for (const at of DIGITS_AT) bytes[offset++] = (digitOf(key.charCodeAt(at)) << 4) | digitOf(key.charCodeAt(at + 1));
    offset = bytes.writeUInt16BE(checksum, bytes.writeUInt32BE(sequence, offset));
  }
  return bytes;
}

/**
 * Positive if `a` is newer (ISO 10589 §7.3.16). Copies that differ only in their checksum are ordered by it, so that
 * one of them reaches the originator, which settles the matter. We never purge a living router's LSP.
 */
export function compareLsps(a: LspSummary, b: LspSummary): number {
  if (a.sequence !== b.sequence) return a.sequence - b.sequence;
  if (a.lifetime === 0 || b.lifetime === 0) return Number(a.lifetime === 0) - Number(b.lifetime === 0);
  return a.checksum - b.checksum;
}
