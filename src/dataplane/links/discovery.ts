/** The questions and answers of ARP (RFC 826) and of IPv6 neighbour discovery (RFC 4861 §4.3 and §4.4). */
import { addressFromBytes, addressToBytes, familyOf, type Family } from '../../common/address.js';
import { macFromBytes, macToBytes } from '../io/mac.js';
import type { FilterStep, ByteSpan } from '../io/socket.js';
import { IpHeader, LAYOUTS, PROTOCOL } from '../ip/ip-header.js';
import { ipHeaderOf } from '../ip/udp-headers.js';
import { icmpv6Filter } from './filters.js';

interface Discovery {
  readonly etherType: number;
  readonly filter?: readonly FilterStep[];
  /** `addresses` are the host's on the interface, as `address/length`. */
  question(target: string, mac: string, addresses: readonly string[]): { to: string; bytes: Buffer };
  /** The address that a frame's sender says it has. */
  answer(packet: ByteSpan): string | undefined;
}

const ownOf = (addresses: readonly string[], family: Family): string | undefined =>
  addresses.find((address) => familyOf(address) === family)?.split('/')[0];

/** Ethernet, IPv4, and the sizes of their addresses. */
const ARP_PREAMBLE = Buffer.from('000108000604', 'hex');
const ARP_REQUEST = 1;
const ARP_SIZE = 28;
const ARP_SENDER = 14;

const ARP: Discovery = {
  etherType: 0x0806,
  question(target, mac, addresses) {
    // From 0.0.0.0 it is a probe (RFC 5227), which is answered too.
    const sender = [macToBytes(mac), addressToBytes(ownOf(addresses, 4) ?? '0.0.0.0')];
    const parts = [ARP_PREAMBLE, Buffer.of(0, ARP_REQUEST), ...sender, Buffer.alloc(6), addressToBytes(target)];
    return { to: 'ff:ff:ff:ff:ff:ff', bytes: Buffer.concat(parts) };
  },
  answer({ bytes, offset, length }) {
    if (length < ARP_SIZE || ARP_PREAMBLE.compare(bytes, offset, offset + ARP_PREAMBLE.length) !== 0) return undefined;
    return addressFromBytes(bytes.subarray(offset + ARP_SENDER, offset + ARP_SENDER + 4));
  },
};

const SOLICITATION = 135;
const ADVERTISEMENT = 136;
/** A packet that has this hop limit comes from the link itself. */
const ON_LINK = 255;
const TARGET = 8;
const TARGET_END = 24;
const SOURCE_MAC_OPTION = Buffer.of(1, 1);

/** RFC 4291 Appendix A. */
function linkLocalOf(mac: Buffer): string {
  const identifier = [mac[0]! ^ 2, mac[1]!, mac[2]!, 0xff, 0xfe, ...mac.subarray(3)];
  return addressFromBytes(Buffer.concat([Buffer.from('fe80000000000000', 'hex'), Buffer.from(identifier)]));
}

const NEIGHBOR_DISCOVERY: Discovery = {
  etherType: LAYOUTS[6].etherType,
  filter: icmpv6Filter(ADVERTISEMENT),
  question(target, mac, addresses) {
    const wanted = addressToBytes(target);
    const group = Buffer.concat([addressToBytes('ff02::1:ff00:0').subarray(0, 13), wanted.subarray(13)]);
    const source = ownOf(addresses, 6) ?? linkLocalOf(macToBytes(mac));
    const header = ipHeaderOf({ source, destination: addressFromBytes(group), ttl: ON_LINK }, PROTOCOL.ICMPV6, 0);
    const message = Buffer.concat([
      Buffer.of(SOLICITATION, 0, 0, 0, 0, 0, 0, 0),
      wanted,
      SOURCE_MAC_OPTION,
      macToBytes(mac),
    ]);
    header.writeUInt16BE(message.length, 4);
    const bytes = Buffer.concat([header, message]);
    const ip = new IpHeader();
    ip.read(bytes, 0, bytes.length);
    bytes.writeUInt16BE(ip.transportChecksum(message.length), header.length + 2);
    return { to: `33:33:${macFromBytes(group.subarray(12))}`, bytes };
  },
  answer({ bytes, offset, length }) {
    const ip = new IpHeader();
    if (!ip.read(bytes, offset, length) || ip.family !== 6 || ip.ttl !== ON_LINK) return undefined;
    const message = bytes.subarray(ip.transportOffset, offset + ip.length);
    if (message.length < TARGET_END || message[0] !== ADVERTISEMENT || message[1] !== 0) return undefined;
    return ip.transportChecksum(message.length) === 0
      ? addressFromBytes(message.subarray(TARGET, TARGET_END))
      : undefined;
  },
};

export const DISCOVERY = { 4: ARP, 6: NEIGHBOR_DISCOVERY };
