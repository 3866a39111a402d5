/** Big-endian fields, read with their bounds checked. */
import { addressFromBytes, addressToBytes, ipv4FromNumber, ipv4ToNumber, type Family } from '../common/address.js';
import { reject } from './rejection.js';

/** RFC 5301 §3 and RFC 5642 §3.1, though an OSPF TLV has room for far more. */
const LONGEST_HOSTNAME = 255;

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
    return this.bytes.readUInt16BE(this.skip(2));
  }

  u24(): number {
    return this.bytes.readUIntBE(this.skip(3), 3);
  }

  u32(): number {
    return this.bytes.readUInt32BE(this.skip(4));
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
    if (length > (family === 4 ? 32 : 128)) reject('bad-length', `an IPv${family} prefix of ${length} bits`);
    const size = Math.ceil(length / 8);
    if (family === 4)
      return ipv4Prefix(size && this.bytes.readUIntBE(this.skip(size), size) << (32 - size * 8), length);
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
    if (length > this.left) reject('bad-length', `a field of ${length} bytes where ${this.left} are left`);
    this.offset += length;
    return this.offset - length;
  }
}

/** A TLV that we do not interpret. */
export interface RawTlv {
  readonly type: number;
  readonly value: Buffer;
}

export const maskOf = (length: number): number => (length === 0 ? 0 : (-1 << (32 - length)) >>> 0);
export const ipv4Prefix = (address: number, length: number): string =>
  `${ipv4FromNumber(address & maskOf(length))}/${length}`;
export const lengthOf = (prefix: string): number => Number(prefix.slice(prefix.indexOf('/') + 1));
export const addressOf = (prefix: string): string => prefix.slice(0, prefix.indexOf('/'));

export const u8 = (...values: number[]): Buffer => Buffer.from(values);
export const u16 = (value: number): Buffer => u8(value >>> 8, value);
export const u24 = (value: number): Buffer => u8(value >>> 16, value >>> 8, value);
export const u32 = (value: number): Buffer => u8(value >>> 24, value >>> 16, value >>> 8, value);
export const ipv4 = (address: string): Buffer => u32(ipv4ToNumber(address));
export const prefixBytes = (prefix: string): Buffer =>
  addressToBytes(addressOf(prefix)).subarray(0, Math.ceil(lengthOf(prefix) / 8));

/** Parts that are undefined or false are left out. */
export function join(...parts: (Uint8Array | undefined | false)[]): Buffer {
  return Buffer.concat(parts.filter((part) => part instanceof Uint8Array));
}

export const flag = (bit: number, set: boolean | undefined): number => (set ? bit : 0);

export function* chunks<Item>(items: readonly Item[], size: number): Iterable<Item[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}
