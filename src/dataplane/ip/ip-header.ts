/** Reading IPv4 and IPv6 packets, and the UDP datagrams in them, without allocating. */
import { addressFromBytes, addressToBytes, type Family } from '../../common/address.js';
import { int32At, matchesAt, uint16At, writeUint16 } from '../io/bytes.js';
import { checksumOf, sumOf } from '../../common/checksum.js';

export const PROTOCOL = {
  HOP_BY_HOP: 0,
  TCP: 6,
  UDP: 17,
  FRAGMENT: 44,
  ICMPV6: 58,
  DESTINATION_OPTIONS: 60,
  SCTP: 132,
};
export const UDP_HEADER = 8;

/** Offsets in the fixed header, and its size. */
export const LAYOUTS = {
  4: { etherType: 0x0800, protocol: 9, ttl: 8, source: 12, destination: 16, addressLength: 4, size: 20 },
  6: { etherType: 0x86dd, protocol: 6, ttl: 7, source: 8, destination: 24, addressLength: 16, size: 40 },
} as const;

export const IPV4_CHECKSUM = 10;
const IPV4_FRAGMENT_BITS = 0x3fff;
/** ::ffff:127.0.0.0/104. */
const MAPPED_LOOPBACK = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 127);
const IPV6_LOOPBACK = addressToBytes('::1');

/** A view of one packet at a time. Keep one, and `read` each packet with it. Offsets count from the start of `bytes`. */
export class IpHeader {
  bytes: Uint8Array = Buffer.alloc(0);
  offset = 0;
  /** As the header gives it: without the padding of a short frame. */
  length = 0;
  family: Family = 4;
  sourceOffset = 0;
  destinationOffset = 0;
  addressLength = 0;
  /** What follows the options. `PROTOCOL.FRAGMENT` for any fragment, of either family. */
  protocol = 0;
  transportOffset = 0;

  /** Returns false if it is no whole IP packet. */
  read(bytes: Uint8Array, offset: number, length: number): boolean {
    const version = length < LAYOUTS[4].size ? 0 : bytes[offset]! >> 4;
    if (version !== 4 && version !== 6) return false;
    const layout = LAYOUTS[version];
    this.bytes = bytes;
    this.offset = offset;
    this.family = version;
    this.sourceOffset = offset + layout.source;
    this.destinationOffset = offset + layout.destination;
    this.addressLength = layout.addressLength;
    this.protocol = bytes[offset + layout.protocol]!;
    return version === 4 ? this.readIpv4(length) : this.readIpv6(length);
  }

  get ttl(): number {
    return this.bytes[this.offset + LAYOUTS[this.family].ttl]!;
  }

  /** Changes the packet, and its header checksum with it. */
  set ttl(ttl: number) {
    const { bytes, offset } = this;
    bytes[offset + LAYOUTS[this.family].ttl] = ttl;
    if (this.family === 6) return;
    writeUint16(bytes, offset + IPV4_CHECKSUM, 0);
    writeUint16(bytes, offset + IPV4_CHECKSUM, checksumOf(sumOf(bytes, offset, this.transportOffset - offset)));
  }

  get tos(): number {
    return (uint16At(this.bytes, this.offset) >> (this.family === 4 ? 0 : 4)) & 0xff;
  }

  /** Zero in IPv4. */
  get flowLabel(): number {
    return this.family === 6 ? int32At(this.bytes, this.offset) & 0xfffff : 0;
  }

  /** The addresses that keep an OAM packet from being routed (RFC 8029 §2.1, RFC 9570 §4). */
  get isToLoopback(): boolean {
    const { bytes, destinationOffset: at } = this;
    if (this.family === 4) return bytes[at] === 127;
    return matchesAt(bytes, at, MAPPED_LOOPBACK) || matchesAt(bytes, at, IPV6_LOOPBACK);
  }

  /** Whether it holds a whole UDP datagram. Only then do the members below have a meaning. */
  get isUdp(): boolean {
    const room = this.offset + this.length - this.dataOffset;
    return this.protocol === PROTOCOL.UDP && room >= 0 && this.dataLength >= 0 && this.dataLength <= room;
  }

  get sourcePort(): number {
    return uint16At(this.bytes, this.transportOffset);
  }

  get destinationPort(): number {
    return uint16At(this.bytes, this.transportOffset + 2);
  }

  get dataOffset(): number {
    return this.transportOffset + UDP_HEADER;
  }

  get dataLength(): number {
    return uint16At(this.bytes, this.transportOffset + 4) - UDP_HEADER;
  }

  /** RFC 768: over IPv4, zero means that there is none. */
  get udpChecksumIsRight(): boolean {
    if (uint16At(this.bytes, this.transportOffset + 6) === 0) return this.family === 4;
    return this.transportChecksum(this.dataLength + UDP_HEADER) === 0;
  }

  /** Over the pseudo-header and `length` bytes of the transport protocol. */
  transportChecksum(length: number): number {
    const addresses = sumOf(this.bytes, this.sourceOffset, 2 * this.addressLength);
    return checksumOf(addresses + this.protocol + length + sumOf(this.bytes, this.transportOffset, length));
  }

  /** These two allocate. */
  source(): string {
    return addressFromBytes(this.bytes.subarray(this.sourceOffset, this.destinationOffset));
  }

  destination(): string {
    return addressFromBytes(this.bytes.subarray(this.destinationOffset, this.destinationOffset + this.addressLength));
  }

  private readIpv4(available: number): boolean {
    const { bytes, offset } = this;
    const size = (bytes[offset]! & 15) * 4;
    this.length = uint16At(bytes, offset + 2);
    this.transportOffset = offset + size;
    if (uint16At(bytes, offset + 6) & IPV4_FRAGMENT_BITS) this.protocol = PROTOCOL.FRAGMENT;
    if (size < LAYOUTS[4].size || size > this.length || this.length > available) return false;
    return checksumOf(sumOf(bytes, offset, size)) === 0;
  }

  private readIpv6(available: number): boolean {
    const { bytes, offset } = this;
    this.length = LAYOUTS[6].size + uint16At(bytes, offset + 4);
    if (this.length > available) return false;
    const end = offset + this.length;
    let at = offset + LAYOUTS[6].size;
    while (this.protocol === PROTOCOL.HOP_BY_HOP || this.protocol === PROTOCOL.DESTINATION_OPTIONS) {
      if (at + 8 > end) return false;
      this.protocol = bytes[at]!;
      at += 8 + bytes[at + 1]! * 8;
    }
    this.transportOffset = at;
    return at <= end;
  }
}
