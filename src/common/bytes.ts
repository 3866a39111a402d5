/** Big-endian fields, read with their bounds checked, and written. tlv.ts frames them. */
import { addressFromBytes, addressToBytes, ipv4FromNumber, ipv4ToNumber, type Family } from './address.js';
import { addressOf, ipv4Prefix, lengthOf } from './prefix.js';

/** RFC 5301 §3 and RFC 5642 §3.1, though an OSPF TLV has room for far more. */
const LONGEST_HOSTNAME = 255;

/** Bytes that break a format. Each protocol turns it into a drop reason or a return code of its own. */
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

/** Throws Malformed at a field that runs past the end. */
export class Reader {
  constructor(
    private readonly bytes: Buffer,
    public offset = 0,
    private readonly end = bytes.length,
  ) {}

  get left(): number {
    return this.end - this.offset;
  }

  u8(): number {
    return this.bytes[this.skip(1)]!;
  }

  u16(): number {
    const at = this.skip(2);
    return (this.bytes[at]! << 8) | this.bytes[at + 1]!;
  }

  u24(): number {
    const at = this.skip(3);
    return (this.bytes[at]! << 16) | (this.bytes[at + 1]! << 8) | this.bytes[at + 2]!;
  }

  u32(): number {
    const { bytes } = this;
    const at = this.skip(4);
    return ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0;
  }

  ipv4(): string {
    return ipv4FromNumber(this.u32());
  }

  ipv6(): string {
    return addressFromBytes(this.take(16));
  }

  /** A view, not a copy. */
  take(length = this.left): Buffer {
    return this.bytes.subarray(this.skip(length), this.offset);
  }

  /** A reader of just the next `length` bytes. */
  part(length: number): Reader {
    return new Reader(this.bytes, this.skip(length), this.offset);
  }

  /** Reads items until nothing is left. */
  all<Item>(read: (reader: Reader) => Item): Item[] {
    const items = [];
    while (this.left > 0) items.push(read(this));
    return items;
  }

  /** The significant bytes of a prefix. Bits past its length are cleared. */
  prefix(family: Family, length: number): string {
    if (length > (family === 4 ? 32 : 128)) throw new Malformed(`an IPv${family} prefix of ${length} bits`);
    const size = Math.ceil(length / 8);
    if (family === 4)
      return ipv4Prefix(
        size === 4 ? this.u32() : size && this.bytes.readUIntBE(this.skip(size), size) << (32 - size * 8),
        length,
      );
    if (length === 128) return `${this.ipv6()}/128`;
    const address = Buffer.concat([this.take(size)], 16);
    if (length % 8 !== 0) address[size - 1]! &= 0xff00 >> (length % 8);
    return `${addressFromBytes(address)}/${length}`;
  }

  /** Another router's name, made safe for XML and terminals. */
  hostname(): string {
    return this.take().toString('utf8', 0, LONGEST_HOSTNAME).replace(/\0+$/, '').replace(/\p{C}/gu, '\ufffd');
  }

  /** Returns where the skipped bytes start. */
  skip(length: number): number {
    const { offset } = this;
    if (offset + length > this.end) throw new Malformed(`a field of ${length} bytes where ${this.left} are left`);
    this.offset = offset + length;
    return offset;
  }
}

/** Cuts a value into items of one size, such as label entries. */
export function itemsOf(value: Buffer, size: number): Buffer[] {
  if (value.length % size !== 0) throw new Malformed(`${value.length} octets are no list of ${size}-octet items`);
  return Array.from({ length: value.length / size }, (_, index) => value.subarray(index * size, (index + 1) * size));
}

export const u8 = (...values: number[]): Buffer => Buffer.from(values);
export const u16 = (value: number): Buffer => u8(value >>> 8, value);
export const u24 = (value: number): Buffer => u8(value >>> 16, value >>> 8, value);
export const u32 = (value: number): Buffer => u8(value >>> 24, value >>> 16, value >>> 8, value);
export const ipv4 = (address: string): Buffer => u32(ipv4ToNumber(address));
export const hostnameBytes = (name: string): Buffer => Buffer.from(name).subarray(0, LONGEST_HOSTNAME);
export const prefixBytes = (prefix: string): Buffer =>
  addressToBytes(addressOf(prefix)).subarray(0, Math.ceil(lengthOf(prefix) / 8));

export function words(...values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32BE(value >>> 0, 4 * index));
  return bytes;
}

/** One that is undefined or false is left out. */
export type BytesPart = Uint8Array | undefined | false;

export function join(...parts: BytesPart[]): Buffer {
  return Buffer.concat(parts.filter((part) => part instanceof Uint8Array));
}

export const flag = (bit: number, set: boolean | undefined): number => (set ? bit : 0);

export function* chunks<Item>(items: readonly Item[], size: number): Iterable<Item[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}
