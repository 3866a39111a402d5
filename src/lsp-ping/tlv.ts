/** RFC 8029 §3: TLVs and sub-TLVs share one format, padded to four octets. */

export interface Tlv {
  readonly type: number;
  readonly value: Buffer;
}

/** Bytes that break a format. Every decoder of this folder throws this and nothing else. */
export class Malformed extends Error {
  override readonly name = 'Malformed';
}

export function unlessMalformed<Value>(decode: () => Value): Value | undefined {
  try {
    return decode();
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

const HEADER_BYTES = 4;
const FIRST_OPTIONAL_TYPE = 0x8000;

const padded = (length: number): number => (length + 3) & ~3;

/** An unknown mandatory TLV is reported; an unknown optional one is ignored. */
export const isMandatory = (tlv: Tlv): boolean => tlv.type < FIRST_OPTIONAL_TYPE;

export function expectLength(tlv: Tlv, length: number): Buffer {
  if (tlv.value.length !== length) {
    throw new Malformed(`TLV ${tlv.type} has length ${tlv.value.length}, not ${length}`);
  }
  return tlv.value;
}

export function decodeTlvs(bytes: Buffer): Tlv[] {
  const tlvs: Tlv[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const start = offset + HEADER_BYTES;
    if (start > bytes.length) throw new Malformed('a TLV ends inside its header');
    const type = bytes.readUInt16BE(offset);
    const length = bytes.readUInt16BE(offset + 2);
    if (start + length > bytes.length) throw new Malformed(`TLV ${type} is longer than what holds it`);
    tlvs.push({ type, value: bytes.subarray(start, start + length) });
    offset = start + padded(length);
  }
  return tlvs;
}

export function encodeTlvs(tlvs: readonly Tlv[]): Buffer {
  const bytes = Buffer.alloc(tlvs.reduce((sum, tlv) => sum + HEADER_BYTES + padded(tlv.value.length), 0));
  let offset = 0;
  for (const { type, value } of tlvs) {
    bytes.writeUInt16BE(type, offset);
    bytes.writeUInt16BE(value.length, offset + 2);
    bytes.set(value, offset + HEADER_BYTES);
    offset += HEADER_BYTES + padded(value.length);
  }
  return bytes;
}

/** Cuts a value into items of one size, such as label entries. */
export function itemsOf(value: Buffer, size: number): Buffer[] {
  if (value.length % size !== 0) throw new Malformed(`${value.length} octets are no list of ${size}-octet items`);
  return Array.from({ length: value.length / size }, (_, index) => value.subarray(index * size, (index + 1) * size));
}

export function words(...values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32BE(value >>> 0, 4 * index));
  return bytes;
}
