/**
 * Who is who on a LAN of MPLS-in-UDP. Labelled packets and BFD go to the far end that lists the next hop, so an address
 * that is listed under the wrong one would send them to another router, with every session up.
 */
import { crc32 } from 'node:zlib';
import { addressToBytes, familyOf, ipv4ToNumber } from '../../common/address.js';
import { join, u32, u8 } from '../../common/bytes.js';
import { macFromBytes } from '../../dataplane/io/mac.js';
import { farEndAt, type UdpLanSpec } from '../../dataplane/links/spec.js';

/** IS-IS tells the routers of a LAN apart by their MAC addresses. This one is locally administered. */
export function macFor(address: string): string {
  const family = familyOf(address);
  return macFromBytes(join(u8(2, family), u32(family === 4 ? ipv4ToNumber(address) : crc32(addressToBytes(address)))));
}

/** `source` is an IP address or a MAC address. One that is no far end's, as behind a NAT, has no holder. */
const holderOf = (link: UdpLanSpec, source: string): string | undefined =>
  (farEndAt(link, source) ?? link.farEnds.find(({ remoteAddress }) => macFor(remoteAddress) === source))?.remoteAddress;

/** Why a packet with this source cannot have come from `farEnd`. */
export function senderFault(link: UdpLanSpec, farEnd: string, source: string): string | undefined {
  const holder = source === macFor(farEnd) ? farEnd : holderOf(link, source);
  if (holder === undefined || holder === farEnd) return undefined;
  return `far-end ${farEnd} sends from ${source}, which belongs to far-end ${holder}`;
}

/** Why labelled packets for `address` would not reach the neighbour that has it. In IS-IS that sends from `mac`. */
export function addressFault(link: UdpLanSpec, address: string, mac: string | undefined): string | undefined {
  const lister = farEndAt(link, address)?.remoteAddress;
  if (lister === undefined) return `the address ${address}, which no far-end of the link lists`;
  const sender = mac === undefined || mac === macFor(lister) ? undefined : holderOf(link, mac);
  return sender && `the address ${address}, which far-end ${lister} lists, but it is far-end ${sender}`;
}
