/** Socket addresses and control messages, as the kernel takes them. */
import { addressToBytes, familyOf } from '../../common/address.js';
import { AF, alignedTo8, CMSGHDR_SIZE, IP, IPV6, SOL } from './linux.js';
import { macToBytes } from './mac.js';
import type { DestinationSpec } from './socket.js';

export const int32s = (...values: number[]): Buffer => Buffer.from(Int32Array.from(values).buffer);

/** struct sockaddr_in or sockaddr_in6. The kernel reads the zone only for a link-local address. */
export function ipSocketAddress(address: string, port: number, zone: number): Buffer {
  const isV4 = familyOf(address) === 4;
  const bytes = Buffer.alloc(isV4 ? 16 : 28);
  bytes.writeUInt16LE(isV4 ? AF.INET : AF.INET6, 0);
  bytes.writeUInt16BE(port, 2);
  bytes.set(addressToBytes(address), isV4 ? 4 : 8);
  if (!isV4) bytes.writeUInt32LE(zone, 24);
  return bytes;
}

/** struct sockaddr_ll. */
export function linkSocketAddress(protocol: number, ifindex: number, mac?: string): Buffer {
  const bytes = Buffer.alloc(20);
  bytes.writeUInt16LE(AF.PACKET, 0);
  bytes.writeUInt16BE(protocol, 2);
  bytes.writeInt32LE(ifindex, 4);
  if (mac !== undefined) bytes.set([6, ...macToBytes(mac)], 11);
  return bytes;
}

function controlMessage(level: number, type: number, data: Uint8Array): Buffer {
  const length = CMSGHDR_SIZE + data.length;
  return Buffer.concat([int32s(length, 0, level, type), data], alignedTo8(length));
}

/** What sendmsg needs, besides the address, to send an IP packet as the destination says. */
export function controlMessages({ address, source, ifindex, ttl, tos }: DestinationSpec): Buffer {
  const isV4 = familyOf(address) === 4;
  const level = isV4 ? SOL.IP : SOL.IPV6;
  const messages: Buffer[] = [];
  if (source !== undefined || ifindex) {
    const from = addressToBytes(source ?? (isV4 ? '0.0.0.0' : '::'));
    const info = isV4 ? [int32s(ifindex ?? 0), from, int32s(0)] : [from, int32s(ifindex ?? 0)];
    messages.push(controlMessage(level, isV4 ? IP.PKTINFO : IPV6.PKTINFO, Buffer.concat(info)));
  }
  if (ttl !== undefined) messages.push(controlMessage(level, isV4 ? IP.TTL : IPV6.HOPLIMIT, int32s(ttl)));
  if (tos !== undefined) messages.push(controlMessage(level, isV4 ? IP.TOS : IPV6.TCLASS, int32s(tos)));
  return Buffer.concat(messages);
}
