/** RFC 9716 §4: the sub-TLVs that give one segment of a way back, as a label or as the address of a node. */
import { addressFromBytes, addressToBytes, familyOf } from '../common/address.js';
import { Malformed, words } from '../common/bytes.js';
import type { Tlv } from '../common/tlv.js';
import { label, type Label } from '../common/units.js';

/** It has a label, an address or both. The label wins. */
export interface SegmentSubTlv {
  readonly kind: 'segment';
  readonly label?: Label;
  readonly address?: string;
  /** Of the SID to find for the address. Shortest path if left out. */
  readonly algorithm?: number;
}

/** Types A, C and D. */
const SegmentType = { label: 46, 4: 47, 6: 48 } as const;
const ADDRESS_BYTES: Readonly<Record<number, number>> = {
  [SegmentType.label]: 0,
  [SegmentType[4]]: 4,
  [SegmentType[6]]: 16,
};
const A_FLAG = 0x40;
/** With a traffic class of zero, it leaves both to the receiver. */
const ANY_TTL = 255;

export const isSegmentType = (type: number): boolean => type in ADDRESS_BYTES;

export function encodeSegment({ label: sid, address, algorithm }: SegmentSubTlv): Tlv {
  const value = Buffer.concat([
    Buffer.of(algorithm === undefined ? 0 : A_FLAG, 0, 0, algorithm ?? 0),
    ...(address === undefined ? [] : [addressToBytes(address)]),
    ...(sid === undefined ? [] : [words((sid << 12) | ANY_TTL)]),
  ]);
  return { type: SegmentType[address === undefined ? 'label' : familyOf(address)], value };
}

/** Undefined if the sub-TLV is of another type. */
export function decodeSegment({ type, value }: Tlv): SegmentSubTlv | undefined {
  const addressBytes = ADDRESS_BYTES[type];
  if (addressBytes === undefined) return undefined;
  const sidAt = 4 + addressBytes;
  const hasSid = value.length === sidAt + 4;
  if (!hasSid && (addressBytes === 0 || value.length !== sidAt)) {
    throw new Malformed(`a segment of type ${type} cannot have ${value.length} octets`);
  }
  return {
    kind: 'segment',
    ...(hasSid && { label: label(value.readUInt32BE(sidAt) >>> 12) }),
    ...(addressBytes > 0 && { address: addressFromBytes(value.subarray(4, sidAt)) }),
    ...(addressBytes > 0 && (value.readUInt8() & A_FLAG) !== 0 && { algorithm: value.readUInt8(3) }),
  };
}

export const describeSegment = ({ label: sid, address }: SegmentSubTlv): string =>
  sid === undefined ? `node ${address}` : `label ${sid}`;
