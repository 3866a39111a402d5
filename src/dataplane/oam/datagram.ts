/** The IP and UDP headers of packets that travel below labels or inside SRv6, where no kernel reads or writes them. */
import { addressFromBytes, addressToBytes, familyOf } from '../../common/address.js';
import { copyBytes, matchesAt } from '../io/bytes.js';
import type { Span } from '../io/socket.js';

export interface Header {
  readonly source: string;
  readonly destination: string;
  readonly sourcePort: number;
  readonly port: number;
  readonly ttl: number;
  readonly tos: number;
}

const UDP = 17;
const UDP_HEADER = 8;
const IPV4_HEADER = 20;
export const IPV6_HEADER = 40;
const HOP_BY_HOP = 0;
const LOOPBACK_NETWORK = 127;
const MAPPED_LOOPBACK = addressToBytes('::ffff:127.0.0.0').subarray(0, 13);

/** RFC 1071. */
function checksum(bytes: Buffer, start: number, end: number, initial: number): number {
  let sum = initial;
  for (let at = start; at < end; at++) sum += (at - start) & 1 ? bytes[at]! : bytes[at]! << 8;
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

/** Puts the same headers before payload after payload. */
export class DatagramWriter {
  readonly bytes: Buffer;
  private readonly udp: number;

  constructor({ source, destination, sourcePort, port, ttl, tos }: Header, largestPayload: number) {
    this.udp = familyOf(source) === 4 ? IPV4_HEADER : IPV6_HEADER;
    const bytes = (this.bytes = Buffer.alloc(this.udp + UDP_HEADER + largestPayload));
    // Don't Fragment makes the constant Identification legal (RFC 6864 §4.1).
    if (this.udp === IPV4_HEADER) bytes.set([0x45, tos, 0, 0, 0, 0, 0x40, 0, ttl, UDP]);
    else bytes.set([0x60 | (tos >> 4), tos << 4, 0, 0, 0, 0, UDP, ttl]);
    const addresses = Buffer.concat([addressToBytes(source), addressToBytes(destination)]);
    bytes.set(addresses, this.udp - addresses.length);
    bytes.writeUInt16BE(sourcePort, this.udp);
    bytes.writeUInt16BE(port, this.udp + 2);
  }

  /** Returns the length of the whole packet. */
  wrap(payload: Uint8Array, length: number): number {
    const { bytes, udp } = this;
    const udpLength = UDP_HEADER + length;
    copyBytes(payload, 0, length, bytes, udp + UDP_HEADER);
    if (udp === IPV4_HEADER) {
      bytes.writeUInt16BE(udp + udpLength, 2);
      bytes.writeUInt16BE(0, 10);
      bytes.writeUInt16BE(checksum(bytes, 0, udp, 0), 10);
    } else {
      bytes.writeUInt16BE(udpLength, 4);
    }
    bytes.writeUInt16BE(udpLength, udp + 4);
    bytes.writeUInt16BE(0, udp + 6);
    // RFC 768. The addresses of the pseudo-header lie just before the UDP header.
    const addresses = udp === IPV4_HEADER ? 12 : 8;
    bytes.writeUInt16BE(checksum(bytes, addresses, udp + udpLength, UDP + udpLength) || 0xffff, udp + 6);
    return udp + udpLength;
  }
}

/** A view of a received packet, whose span is the UDP payload. One object serves every packet. */
export class DatagramReader implements Span {
  bytes: Buffer = Buffer.alloc(0);
  offset = 0;
  length = 0;
  ttl = 0;
  sourcePort = 0;
  port = 0;
  private sourceAt = 0;
  private addressLength = 0;

  /** False unless the packet is a whole UDP datagram. IPv4 options and an IPv6 Hop-by-Hop header are skipped. */
  read({ bytes, offset, length }: Span): boolean {
    if (length < IPV4_HEADER + UDP_HEADER) return false;
    const version = bytes[offset]! >> 4;
    let udp: number;
    if (version === 4) {
      udp = offset + (bytes[offset]! & 0x0f) * 4;
      const isFragment = (bytes.readUInt16BE(offset + 6) & 0x3fff) !== 0;
      if (bytes[offset + 9] !== UDP || isFragment || udp < offset + IPV4_HEADER) return false;
    } else if (version === 6 && length >= IPV6_HEADER + UDP_HEADER) {
      udp = offset + IPV6_HEADER;
      const hasOptions = bytes[offset + 6] === HOP_BY_HOP;
      if (bytes[hasOptions ? udp : offset + 6] !== UDP) return false;
      if (hasOptions) udp += (bytes[udp + 1]! + 1) * 8;
    } else {
      return false;
    }
    if (udp + UDP_HEADER > offset + length) return false;
    const udpLength = bytes.readUInt16BE(udp + 4);
    if (udpLength < UDP_HEADER || udp + udpLength > offset + length) return false;

    this.bytes = bytes;
    this.offset = udp + UDP_HEADER;
    this.length = udpLength - UDP_HEADER;
    this.ttl = bytes[offset + (version === 4 ? 8 : 7)]!;
    this.sourceAt = offset + (version === 4 ? 12 : 8);
    this.addressLength = version === 4 ? 4 : 16;
    this.sourcePort = bytes.readUInt16BE(udp);
    this.port = bytes.readUInt16BE(udp + 2);
    return true;
  }

  sourceIs(address: Uint8Array): boolean {
    return address.length === this.addressLength && matchesAt(this.bytes, this.sourceAt, address);
  }

  /** RFC 8029 §2.1: what is meant for the end of a path, whichever node that is. */
  isForLoopback(): boolean {
    const at = this.sourceAt + this.addressLength;
    return this.addressLength === 4 ? this.bytes[at] === LOOPBACK_NETWORK : matchesAt(this.bytes, at, MAPPED_LOOPBACK);
  }

  source(): string {
    return this.addressAt(this.sourceAt);
  }

  destination(): string {
    return this.addressAt(this.sourceAt + this.addressLength);
  }

  private addressAt(at: number): string {
    return addressFromBytes(this.bytes.subarray(at, at + this.addressLength));
  }
}
