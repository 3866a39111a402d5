/** UDP datagrams that travel below labels or inside SRv6, where no kernel reads or writes their headers. */
import type { Family } from '../../common/address.js';
import { copyBytes, matchesAt } from '../io/bytes.js';
import type { ByteSpan } from '../io/socket.js';
import { IpHeader } from '../ip/ip-header.js';
import { UdpHeaders } from '../ip/udp-headers.js';

export interface DatagramHeader {
  readonly source: string;
  readonly destination: string;
  readonly sourcePort: number;
  readonly port: number;
  readonly ttl: number;
  readonly tos: number;
}

/** Puts the same headers before payload after payload. */
export class DatagramWriter {
  readonly bytes: Buffer;
  private readonly headers: UdpHeaders;

  constructor(
    private readonly header: DatagramHeader,
    largestPayload: number,
  ) {
    this.headers = new UdpHeaders(header);
    this.bytes = Buffer.alloc(this.headers.size + largestPayload);
  }

  /** Returns the length of the whole packet. */
  wrap(payload: Uint8Array, length: number): number {
    const { bytes, headers, header } = this;
    copyBytes(payload, 0, length, bytes, headers.size);
    headers.prepend(bytes, headers.size, length, header.sourcePort, header.port);
    return headers.size + length;
  }
}

/** A view of a received packet, whose span is the UDP payload. One object serves every packet. */
export class DatagramReader implements ByteSpan {
  bytes: Buffer = Buffer.alloc(0);
  offset = 0;
  length = 0;
  ttl = 0;
  sourcePort = 0;
  port = 0;
  private readonly ip = new IpHeader();

  /** False unless the packet is a whole UDP datagram. */
  read({ bytes, offset, length }: ByteSpan): boolean {
    const { ip } = this;
    if (!ip.read(bytes, offset, length) || !ip.isUdp) return false;
    this.bytes = bytes;
    this.offset = ip.dataOffset;
    this.length = ip.dataLength;
    this.ttl = ip.ttl;
    this.sourcePort = ip.sourcePort;
    this.port = ip.destinationPort;
    return true;
  }

  get payload(): Buffer {
    return this.bytes.subarray(this.offset, this.offset + this.length);
  }

  /** Whether it is for this port, and undamaged. */
  isFor(port: number): boolean {
    return this.port === port && this.ip.udpChecksumIsRight;
  }

  /** RFC 8029 §2.1: it is meant for the end of its path, whichever node that is. */
  get isToLoopback(): boolean {
    return this.ip.isToLoopback;
  }

  get family(): Family {
    return this.ip.addressLength === 4 ? 4 : 6;
  }

  get sourceOffset(): number {
    return this.ip.sourceOffset;
  }

  sourceIs(address: Uint8Array): boolean {
    return address.length === this.ip.addressLength && matchesAt(this.bytes, this.ip.sourceOffset, address);
  }

  source(): string {
    return this.ip.source();
  }

  destination(): string {
    return this.ip.destination();
  }
}
