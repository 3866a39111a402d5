/** An IGP's packet on an MPLS-in-UDP link between two agents: under a GAL, and on a LAN after two addresses. */
import { addressFromBytes } from '../../common/address.js';
import type { Reader } from '../../common/bytes.js';
import { CHANNEL_TYPES } from '../../igp/unattached.js';
import type { IgpPacket } from './packet.js';

const GAL = 13;
/** RFC 5586 §2.1: the first half of the channel's header. */
const CHANNEL_HEADER = 0x1000;
const UNSPECIFIED = '::';
/** The most that follows an OSPF packet: an authentication trailer. */
const LONGEST_TRAILER = 80;

/** A LAN's packet starts with an IPv4 address, which may look like a version and a type, but hardly has its length too. */
function startsOspfv2(bytes: Buffer): boolean {
  if (bytes.length < 4 || bytes[0] !== 2 || bytes[1]! < 1 || bytes[1]! > 5) return false;
  const trailer = bytes.length - bytes.readUInt16BE(2);
  return trailer >= 0 && trailer <= LONGEST_TRAILER;
}

/** `payload` is that of UDP. Links have any port, so this goes by its first eight bytes. */
export function labPacketIn(payload: Reader): Omit<IgpPacket, 'time'> | undefined {
  if (payload.left < 8 || payload.u32() >>> 12 !== GAL || payload.u16() !== CHANNEL_HEADER) return undefined;
  const [channel, bytes] = [payload.u16(), payload.take()];
  // No source MAC address starts with IS-IS's discriminator, which is odd, and no link-local one with a 3.
  if (channel === CHANNEL_TYPES.isis) return { protocol: 'isis', bytes: bytes.subarray(bytes[0] === 0x83 ? 0 : 12) };
  if (channel === CHANNEL_TYPES.ospf) return { protocol: 'ospf', bytes: bytes.subarray(startsOspfv2(bytes) ? 0 : 8) };
  if (channel !== CHANNEL_TYPES.ospfv3) return undefined;
  if (bytes[0] === 3 || bytes.length < 32)
    return { protocol: 'ospf', bytes, source: UNSPECIFIED, destination: UNSPECIFIED };
  const [source, destination] = [0, 16].map((at) => addressFromBytes(bytes.subarray(at, at + 16)));
  return { protocol: 'ospf', bytes: bytes.subarray(32), source, destination };
}
