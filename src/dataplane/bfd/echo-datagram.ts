/** The IP and UDP headers of Echo packets. We write them ourselves: the host would keep a packet to its own address. */
import { ECHO_PORT, LONGEST_PACKET } from '../../bfd/index.js';
import { addressToBytes, familyOf, type Family } from '../../common/address.js';
import { copyBytes } from '../io/bytes.js';
import type { FilterStep } from '../io/socket.js';
import { MAX_TTL, NETWORK_CONTROL, SOURCE_PORTS } from './udp.js';

const UDP = 17;
export const UDP_HEADER = 8;

const LOAD_BYTE = 0x30;
const LOAD_HALF_WORD = 0x28;
const JUMP_IF_EQUAL = 0x15;
const RETURN = 0x06;

/** Offsets in an IP header without options or extensions. */
export const LAYOUTS = {
  4: { etherType: 0x0800, protocol: 9, ttl: 8, source: 12, destination: 16, udp: 20 },
  6: { etherType: 0x86dd, protocol: 6, ttl: 7, source: 8, destination: 24, udp: 40 },
} as const;

/** Keeps the interface's other traffic in the kernel. */
export function echoFilter(family: Family): FilterStep[] {
  const { protocol, udp } = LAYOUTS[family];
  return [
    [LOAD_BYTE, 0, 0, protocol],
    [JUMP_IF_EQUAL, 0, 3, UDP],
    [LOAD_HALF_WORD, 0, 0, udp + 2],
    [JUMP_IF_EQUAL, 0, 1, ECHO_PORT],
    [RETURN, 0, 0, 0xffff],
    [RETURN, 0, 0, 0],
  ];
}

export class EchoDatagram {
  readonly bytes: Buffer;
  readonly sourcePort = SOURCE_PORTS[0];
  private readonly family: Family;

  constructor(source: string, destination: string) {
    this.family = familyOf(source);
    const layout = LAYOUTS[this.family];
    const bytes = (this.bytes = Buffer.alloc(layout.udp + UDP_HEADER + LONGEST_PACKET));
    bytes.writeUInt16BE(this.family === 4 ? 0x4500 | NETWORK_CONTROL : 0x6000 | (NETWORK_CONTROL << 4));
    bytes[layout.protocol] = UDP;
    bytes[layout.ttl] = MAX_TTL;
    bytes.set(addressToBytes(source), layout.source);
    bytes.set(addressToBytes(destination), layout.destination);
    bytes.writeUInt16BE(this.sourcePort, layout.udp);
    bytes.writeUInt16BE(ECHO_PORT, layout.udp + 2);
  }

  /** Returns the datagram's length. The kernel fills in IPv4's total length and header checksum. */
  wrap(payload: Buffer, length: number): number {
    const { bytes } = this;
    const { source, udp } = LAYOUTS[this.family];
    const udpLength = UDP_HEADER + length;
    copyBytes(payload, 0, length, bytes, udp + UDP_HEADER);
    if (this.family === 6) bytes.writeUInt16BE(udpLength, 4);
    bytes.writeUInt16BE(udpLength, udp + 4);
    bytes.writeUInt16BE(0, udp + 6);
    // RFC 768. The addresses of the pseudo-header lie just before the UDP header.
    let sum = UDP + udpLength;
    for (let at = source; at < udp + udpLength; at++) sum += at & 1 ? bytes[at]! : bytes[at]! << 8;
    while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
    bytes.writeUInt16BE(sum === 0xffff ? sum : ~sum & 0xffff, udp + 6);
    return udp + udpLength;
  }
}
