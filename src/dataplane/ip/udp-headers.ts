/** Writing IP and UDP headers, for packets that go under labels or past the host's own stack. */
import { addressToBytes, familyOf, type Family } from '../../common/address.js';
import { copyBytes, writeUint16 } from '../io/bytes.js';
import { checksumOf, sumOf } from '../../common/checksum.js';
import { IPV4_CHECKSUM, LAYOUTS, PROTOCOL, UDP_HEADER } from './ip-header.js';

export interface IpHeaderSpec {
  /** Both of one family. */
  readonly source: string;
  readonly destination: string;
  /** 64 if left out. */
  readonly ttl?: number;
  readonly tos?: number;
}

export const MAX_TTL = 255;
/** The traffic class octet with DSCP CS6. */
export const NETWORK_CONTROL = 0xc0;
const DEFAULT_TTL = 64;
/** It also makes the identification field meaningless, so that it can stay zero (RFC 6864 §4.1). */
const DONT_FRAGMENT = 0x4000;

/** An IP header, whose length and checksum are yet to be filled in, and `room` bytes after it. */
export function ipHeaderOf(spec: IpHeaderSpec, protocol: number, room: number): Buffer {
  const { source, destination, ttl = DEFAULT_TTL, tos = 0 } = spec;
  const family = familyOf(source);
  const layout = LAYOUTS[family];
  const bytes = Buffer.alloc(layout.size + room);
  bytes.writeUInt16BE(family === 4 ? 0x4500 | tos : 0x6000 | (tos << 4));
  if (family === 4) bytes.writeUInt16BE(DONT_FRAGMENT, 6);
  bytes[layout.protocol] = protocol;
  bytes[layout.ttl] = ttl;
  bytes.set(addressToBytes(source), layout.source);
  bytes.set(addressToBytes(destination), layout.destination);
  return bytes;
}

/** Made once for a pair of addresses, and put before any number of payloads. */
export class UdpHeaders {
  readonly family: Family;
  /** Of both headers together. */
  readonly size: number;
  private readonly template: Buffer;

  constructor(spec: IpHeaderSpec) {
    this.family = familyOf(spec.source);
    this.template = ipHeaderOf(spec, PROTOCOL.UDP, UDP_HEADER);
    this.size = this.template.length;
  }

  /** Writes the `size` bytes before the data, and returns the offset of the first. */
  prepend(bytes: Uint8Array, dataOffset: number, dataLength: number, sourcePort: number, port: number): number {
    const start = dataOffset - this.size;
    const udp = dataOffset - UDP_HEADER;
    const udpLength = UDP_HEADER + dataLength;
    copyBytes(this.template, 0, this.size, bytes, start);
    if (this.family === 4) {
      writeUint16(bytes, start + 2, this.size + dataLength);
      writeUint16(bytes, start + IPV4_CHECKSUM, checksumOf(sumOf(bytes, start, udp - start)));
    } else {
      writeUint16(bytes, start + 4, udpLength);
    }
    writeUint16(bytes, udp, sourcePort);
    writeUint16(bytes, udp + 2, port);
    writeUint16(bytes, udp + 4, udpLength);
    // RFC 768. The addresses of the pseudo-header lie just before the UDP header.
    const source = start + LAYOUTS[this.family].source;
    const sum = PROTOCOL.UDP + udpLength + sumOf(bytes, source, udp + udpLength - source);
    writeUint16(bytes, udp + 6, checksumOf(sum) || 0xffff);
    return start;
  }
}
