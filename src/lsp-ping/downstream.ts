/** RFC 8029 §3.4 and §3.7: the Downstream Detailed Mapping TLV, and the Interface and Label Stack TLV. */
import { addressFromBytes, addressToBytes, familyOf } from '../common/address.js';
import { itemsOf, Malformed, words } from '../common/bytes.js';
import type { Tlv } from '../common/tlv.js';
import { label, type Label } from '../common/units.js';
import { decodeTlvs, encodeTlvs, TlvType } from './codes.js';
import { decodeFec, encodeFec, type Fec } from './fec.js';

export const IMPLICIT_NULL = label(3);

/** Who distributed a label (RFC 8287 §6). */
export const LabelProtocol = { unknown: 0, static: 1, ospf: 5, isis: 6, ospfv3: 7 } as const;

interface DownstreamLabel {
  readonly label: Label;
  readonly protocol: number;
}

export type FecChange =
  { readonly operation: 'pop'; readonly fec?: Fec } | { readonly operation: 'push'; readonly fec: Fec };

/** A Return Code and its Subcode. */
export interface Status {
  readonly code: number;
  readonly subcode: number;
}

export interface DownstreamMapping {
  readonly mtu: number;
  /** The neighbour's router id or interface address, or one of the two special addresses. */
  readonly address: string;
  /** Undefined on an unnumbered link. */
  readonly interfaceAddress?: string;
  /** The I flag: the reply should say where and with which labels the request arrived. */
  readonly wantsArrival?: boolean;
  /** Top first, with Implicit Null where a label is popped. */
  readonly labels: readonly DownstreamLabel[];
  readonly fecChanges: readonly FecChange[];
  /** What the responder says of this way alone. It is only read: our replies have one code, and requests none. */
  readonly status?: Status;
}

const AddressType = { ipv4: 1, ipv4Unnumbered: 2, ipv6: 3, ipv6Unnumbered: 4 } as const;
const SubType = { labelStack: 2, fecStackChange: 3 } as const;
const Operation = { push: 1, pop: 2 } as const;
const PEER_ADDRESS_BYTES = [0, 4, 16];
const LONGEST_CHANGED_FEC = 255;
const I_FLAG = 2;
const BOTTOM_OF_STACK = 0x100;

/** The sender does not know its neighbour's address, so only the labels can be verified. */
export const hasUnknownNeighbor = ({ address, interfaceAddress }: DownstreamMapping): boolean =>
  interfaceAddress === undefined && (address === '127.0.0.1' || address === '::1');

/** The sender knows neither neighbour nor labels, and only asks for the mappings. */
export const isAllRouters = ({ address }: DownstreamMapping): boolean =>
  address === '224.0.0.2' || address === 'ff02::2';

export function allRouters(family: 4 | 6): DownstreamMapping {
  return { mtu: 0, address: family === 4 ? '224.0.0.2' : 'ff02::2', labels: [], fecChanges: [] };
}

export function encodeDownstream(mapping: DownstreamMapping): Tlv {
  const last = mapping.labels.length - 1;
  const entries = mapping.labels.map(
    (each, at) => (each.label << 12) | (at === last ? BOTTOM_OF_STACK : 0) | each.protocol,
  );
  const subTlvs = encodeTlvs([
    ...(entries.length > 0 ? [{ type: SubType.labelStack, value: words(...entries) }] : []),
    ...mapping.fecChanges.map((change) => encodeFecChange(change, mapping.address)),
  ]);
  const { type, bytes } = encodeAddresses(mapping.address, mapping.interfaceAddress);
  const head = words((Math.min(mapping.mtu, 0xffff) << 16) | (type << 8) | (mapping.wantsArrival ? I_FLAG : 0));
  return { type: TlvType.downstreamMapping, value: Buffer.concat([head, bytes, words(subTlvs.length), subTlvs]) };
}

export function decodeDownstream(value: Buffer): DownstreamMapping {
  const [, , type = 0, flags = 0] = value;
  if (type < AddressType.ipv4 || type > AddressType.ipv6Unnumbered) throw new Malformed(`no address has type ${type}`);
  const interfaceAt = 4 + (type >= AddressType.ipv6 ? 16 : 4);
  const codesAt = interfaceAt + (type === AddressType.ipv6 ? 16 : 4);
  if (value.length < codesAt + 4 || value.readUInt16BE(codesAt + 2) !== value.length - codesAt - 4) {
    throw new Malformed('a downstream mapping has the wrong length');
  }
  const numbered = type === AddressType.ipv4 || type === AddressType.ipv6;
  const subTlvs = decodeTlvs(value.subarray(codesAt + 4));
  const valuesOf = (subType: number): Buffer[] => subTlvs.filter((tlv) => tlv.type === subType).map((tlv) => tlv.value);
  return {
    mtu: value.readUInt16BE(0),
    address: addressFromBytes(value.subarray(4, interfaceAt)),
    ...(numbered && { interfaceAddress: addressFromBytes(value.subarray(interfaceAt, codesAt)) }),
    ...((flags & I_FLAG) !== 0 && { wantsArrival: true }),
    labels: valuesOf(SubType.labelStack)
      .flatMap((stack) => itemsOf(stack, 4))
      .map((entry) => ({ label: label(entry.readUInt32BE() >>> 12), protocol: entry.readUInt8(3) })),
    fecChanges: valuesOf(SubType.fecStackChange).map(decodeFecChange),
    status: { code: value.readUInt8(codesAt), subcode: value.readUInt8(codesAt + 1) },
  };
}

/** `stack` holds whole label stack entries, as they arrived. */
export function encodeArrival(address: string, interfaceAddress: string | undefined, stack: readonly number[]): Tlv {
  const { type, bytes } = encodeAddresses(address, interfaceAddress);
  return { type: TlvType.interfaceAndLabelStack, value: Buffer.concat([words(type << 24), bytes, words(...stack)]) };
}

function encodeAddresses(address: string, interfaceAddress: string | undefined): { type: number; bytes: Buffer } {
  const numberedType = familyOf(address) === 4 ? AddressType.ipv4 : AddressType.ipv6;
  return interfaceAddress === undefined
    ? { type: numberedType + 1, bytes: Buffer.concat([addressToBytes(address), words(0)]) }
    : { type: numberedType, bytes: Buffer.concat([addressToBytes(address), addressToBytes(interfaceAddress)]) };
}

/** The peer is the next hop. It may be left out, but tshark then calls the reply malformed. */
function encodeFecChange({ operation, fec }: FecChange, peer: string): Tlv {
  const address = addressToBytes(peer);
  const addressType = PEER_ADDRESS_BYTES.indexOf(address.length);
  const encoded = encodeTlvs(fec ? [encodeFec(fec)] : []);
  // Only a pop repeats a FEC of the request, which can have any length, and a pop may leave its FEC out.
  const fecTlv = encoded.length > LONGEST_CHANGED_FEC ? Buffer.alloc(0) : encoded;
  return {
    type: SubType.fecStackChange,
    value: Buffer.concat([Buffer.of(Operation[operation], addressType, fecTlv.length, 0), address, fecTlv]),
  };
}

function decodeFecChange(value: Buffer): FecChange {
  const [operation, addressType = 0, fecBytes = 0] = value;
  const fecAt = 4 + (PEER_ADDRESS_BYTES[addressType] ?? Infinity);
  if (value.length < fecAt + fecBytes) throw new Malformed('a FEC stack change is cut short');
  const [fecTlv] = decodeTlvs(value.subarray(fecAt, fecAt + fecBytes));
  const fec = fecTlv && (decodeFec(fecTlv) ?? { kind: 'foreign', tlv: fecTlv });
  if (operation === Operation.pop) return { operation: 'pop', ...(fec && { fec }) };
  if (operation === Operation.push && fec) return { operation: 'push', fec };
  throw new Malformed('a FEC stack change is neither a pop nor the push of a FEC');
}
