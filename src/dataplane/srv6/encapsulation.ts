/** The outer headers of a packet that is steered over SRv6 (RFC 8754 §2, H.Encaps of RFC 8986 §5.1). */
import { addressToBytes, type Family } from '../../common/address.js';
import { copyBytes } from '../io/bytes.js';
import { LAYOUTS } from '../ip/ip-header.js';
import { ipHeaderOf, MAX_TTL, NETWORK_CONTROL } from '../ip/udp-headers.js';

export const IPV6_IN_IP = 41;
const IPV4_IN_IP = 4;
const ROUTING_HEADER = 43;
const SEGMENT_ROUTING = 4;
/** Hdr Ext Len has eight bits, and counts two for each. */
export const MOST_SIDS = 127;

export interface Srv6Path {
  /** First segment first. */
  readonly sids: readonly string[];
  /** Straight to the last SID, without a segment routing header. */
  readonly bestEffort?: boolean;
}

function routingHeader(sids: readonly string[], nextHeader: number): Buffer {
  const last = sids.length - 1;
  const fixed = Buffer.of(nextHeader, 2 * sids.length, SEGMENT_ROUTING, last, last, 0, 0, 0);
  return Buffer.concat([fixed, ...sids.toReversed().map(addressToBytes)]);
}

export class Srv6Writer {
  readonly bytes: Buffer;
  readonly firstSid: string;
  private readonly headers: number;

  constructor(source: string, { sids, bestEffort }: Srv6Path, inner: Family, largestPacket: number) {
    this.firstSid = sids.at(bestEffort ? -1 : 0)!;
    const payload = inner === 4 ? IPV4_IN_IP : IPV6_IN_IP;
    const spec = { source, destination: this.firstSid, ttl: MAX_TTL, tos: NETWORK_CONTROL };
    const headers = bestEffort
      ? ipHeaderOf(spec, payload, 0)
      : Buffer.concat([ipHeaderOf(spec, ROUTING_HEADER, 0), routingHeader(sids, payload)]);
    this.headers = headers.length;
    this.bytes = Buffer.concat([headers], headers.length + largestPacket);
  }

  /** Returns the length with the outer headers. */
  wrap(packet: Uint8Array, length: number): number {
    copyBytes(packet, 0, length, this.bytes, this.headers);
    this.bytes.writeUInt16BE(this.headers - LAYOUTS[6].size + length, 4);
    return this.headers + length;
  }
}
