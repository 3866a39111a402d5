/** Link layers. Each function reads past a header, and says what follows it. */
import type { Reader } from '../../common/bytes.js';

export type NetworkLayer = 'ip' | 'isis' | undefined;

const ETHER_TYPE = { ipv4: 0x0800, ipv6: 0x86dd, jumboLlc: 0x8870, ciscoOsi: 0xfefe, greOsi: 0x00fe };
/** 802.1Q, 802.1ad, and those that vendors used before it. */
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100, 0x9200];
const LONGEST_802_3_PAYLOAD = 1500;
const LLC = { osi: 0xfefe03, snap: 0xaaaa03 };
const ISIS_DISCRIMINATOR = 0x83;
/** RFC 1332, RFC 5072 and RFC 1377. */
const PPP_PROTOCOL = { ipv4: 0x21, ipv6: 0x57, osi: 0x23 };
/** Of the first byte: unicast and broadcast. */
const CISCO_ADDRESSES = [0x0f, 0x8f];

function peek(reader: Reader, ahead = 0): number {
  reader.skip(ahead);
  const byte = reader.u8();
  reader.offset -= ahead + 1;
  return byte;
}

/** ES-IS and CLNP come the same way. */
const osi = (reader: Reader): NetworkLayer => (peek(reader) === ISIS_DISCRIMINATOR ? 'isis' : undefined);

function llc(reader: Reader): NetworkLayer {
  const header = reader.u24();
  if (header === LLC.osi) return osi(reader);
  return header === LLC.snap && reader.u24() === 0 ? ip(reader.u16()) : undefined;
}

const ip = (type: number): NetworkLayer => (type === ETHER_TYPE.ipv4 || type === ETHER_TYPE.ipv6 ? 'ip' : undefined);

/**
 * In place of a type, 802.3 has a length. Linux gives 4 for an LLC frame that came in, and for one that went out
 * whatever its sender said, which for FRR is the length.
 */
function afterEtherType(first: number, reader: Reader): NetworkLayer {
  let type = first;
  while (VLAN_TAGS.includes(type)) type = reader.u32() & 0xffff;
  if (type === ETHER_TYPE.greOsi && osi(reader)) return 'isis';
  return type <= LONGEST_802_3_PAYLOAD || type === ETHER_TYPE.jumboLlc ? llc(reader) : ip(type);
}

export function ethernet(reader: Reader): NetworkLayer {
  reader.skip(12);
  return afterEtherType(reader.u16(), reader);
}

function linuxCooked(reader: Reader): NetworkLayer {
  reader.skip(14);
  return afterEtherType(reader.u16(), reader);
}

function linuxCookedV2(reader: Reader): NetworkLayer {
  const type = reader.u16();
  reader.skip(18);
  return afterEtherType(type, reader);
}

/** Most routers put a byte of any value before an OSI PDU. No PDU has a header as long as its discriminator. */
function ciscoHdlc(reader: Reader): NetworkLayer {
  const type = reader.u32() & 0xffff;
  if (type !== ETHER_TYPE.ciscoOsi) return ip(type);
  if (peek(reader, 1) === ISIS_DISCRIMINATOR) reader.skip(1);
  return osi(reader);
}

/** The address and the control field may be left out, and so may the first byte of the protocol (RFC 1661 §6.5, §6.6). */
function ppp(reader: Reader): NetworkLayer {
  if (CISCO_ADDRESSES.includes(peek(reader))) return ciscoHdlc(reader);
  if (peek(reader) === 0xff) reader.skip(2);
  const protocol = peek(reader) & 1 ? reader.u8() : reader.u16();
  if (protocol === PPP_PROTOCOL.osi) return osi(reader);
  return protocol === PPP_PROTOCOL.ipv4 || protocol === PPP_PROTOCOL.ipv6 ? 'ip' : undefined;
}

const rawIp = (): NetworkLayer => 'ip';

/** The address family has each system's own numbers and byte order, and the packet says its version itself. */
function loopback(reader: Reader): NetworkLayer {
  reader.skip(4);
  return osi(reader) ?? 'ip';
}

/** By tcpdump.org's LINKTYPE_ values. Older files have 12 or 14 for raw IP. */
export const LINK_LAYERS: ReadonlyMap<number, (reader: Reader) => NetworkLayer> = new Map([
  [0, loopback],
  [1, ethernet],
  [9, ppp],
  [12, rawIp],
  [14, rawIp],
  [50, ppp],
  [101, rawIp],
  [104, ciscoHdlc],
  [108, loopback],
  [113, linuxCooked],
  [228, rawIp],
  [229, rawIp],
  [276, linuxCookedV2],
]);

const GRE_FLAG = { checksum: 0x8000, key: 0x2000, sequence: 0x1000, version: 0x0007 };
const GRE_TYPE = { ethernet: 0x6558, erspan: 0x88be, erspan3: 0x22eb };

/** RFC 2784 and RFC 2890, and the mirrored frames of ERSPAN (draft-foschiano-erspan). */
export function gre(reader: Reader): NetworkLayer {
  const [flags, type] = [reader.u16(), reader.u16()];
  if (flags & GRE_FLAG.version) return undefined;
  for (const field of [GRE_FLAG.checksum, GRE_FLAG.key, GRE_FLAG.sequence]) if (flags & field) reader.skip(4);
  if (type === GRE_TYPE.erspan) reader.skip(flags & GRE_FLAG.sequence ? 8 : 0);
  else if (type === GRE_TYPE.erspan3) reader.skip(peek(reader, 11) & 1 ? 20 : 12);
  else if (type !== GRE_TYPE.ethernet) return afterEtherType(type, reader);
  return ethernet(reader);
}
