/** OSPFv3 packets (RFC 5340 A.3), in either address family (RFC 5838). */
import { isLinkLocal, type Family } from '../../../common/address.js';
import { ipv4, join, Reader, u16, u24, u32, u8, unlessMalformed } from '../../../common/bytes.js';
import { tlvFormat } from '../../../common/tlv.js';
import type { InterfaceStatus, Received } from '../../environment.js';
import { ALL_SPF_ROUTERS_V3 } from '../../groups.js';
import { reject } from '../../rejection.js';
import type { LsaFormat, LsaName } from '../lsa.js';
import { PACKET_KINDS, type Description, type OspfHello, type OspfPacket } from '../packet.js';
import type { OspfSender, PacketKind } from '../packet.js';
import type { PacketCodec } from '../version.js';
import { inspect, LONGEST_TRAILER, seal, SEQUENCES, signsTrailers, verify } from './authentication.js';
import { HEADER_LENGTH, INSTANCE_ID_FIELD, signallingOf } from './layout.js';
import { OPTION } from './options.js';

const VERSION = 3;
const IP_HEADER_LENGTH = 40;
/** RFC 8200 §5. */
const LEAST_MTU = 1280;
const GREATEST_MTU = 9000;
/** RFC 5838 §2.7: the flag of a description, and the TLV of its signalling block. */
const M6 = 0x10;
const IPV6_MTU_TLV = 17;
const { tlvsOf } = tlvFormat({ typeBytes: 2, lengthBytes: 2, alignment: 4 });

/** Which of the instances on a link a packet is for, however damaged the rest of it may be. */
export const claimedInstanceIdOf = (bytes: Uint8Array): number | undefined => bytes[INSTANCE_ID_FIELD];

export const packetCodec = (family: Family, readHeader: LsaFormat['readHeader']): PacketCodec => ({
  allSpfRouters: ALL_SPF_ROUTERS_V3,
  descriptionLength: 12,
  sequences: SEQUENCES,
  signsWith: signsTrailers,
  room: (mtu, signed) =>
    Math.max(Math.min(mtu, GREATEST_MTU), LEAST_MTU) -
    IP_HEADER_LENGTH -
    HEADER_LENGTH -
    (signed ? LONGEST_TRAILER : 0),
  addressOf: ({ source }) => source,
  decode: decodePacket,
  verify(received, packet, config, time) {
    if (config.linkLocalAddress !== undefined) checkSource(received, packet);
    return verify(received, packet, config, time);
  },
  inspect,
  encode: encodePacket,
  readHello(body) {
    const hello = readHello(body);
    // RFC 5838 §2.4: a router that knows no address families would be on paths for prefixes that it does not route.
    if (family === 4 && !(hello.options & OPTION.AF)) {
      reject('option-mismatch', 'a hello without the AF bit; its sender does not route IPv4 with OSPFv3');
    }
    return hello;
  },
  helloBytes,
  readDescription(packet, bytes) {
    const description = readDescription(packet.body, readHeader);
    if (family === 6 || !(description.flags & M6)) return description;
    return { ...description, packetMtu: unlessMalformed(() => ipv6MtuIn(signallingOf(bytes, packet))) ?? LEAST_MTU };
  },
  descriptionBytes: ({ mtu, options, flags, sequence }, headers) =>
    join(u32(options), u16(mtu), u16(flags), u32(sequence), ...headers),
  readRequests: (body) =>
    body.all((): LsaName => ({ type: body.u32() & 0xffff, id: body.ipv4(), router: body.ipv4() })),
  requestBytes: ({ type, id, router }) => join(u32(type), ipv4(id), ipv4(router)),
});

function decodePacket(bytes: Buffer): OspfPacket {
  const header = new Reader(bytes).part(HEADER_LENGTH);
  const [version, type, length] = [header.u8(), header.u8(), header.u16()];
  const [routerId, areaId] = [header.ipv4(), header.ipv4()];
  if (version !== VERSION) reject('bad-version', `OSPF version ${version}, not ${VERSION}`);
  if (length < HEADER_LENGTH || length > bytes.length) {
    reject('bad-length', `a packet length of ${length} in ${bytes.length} bytes`);
  }
  const kind = PACKET_KINDS[type - 1] ?? reject('unknown-type', `packet type ${type}`);
  const instanceId = claimedInstanceIdOf(bytes);
  return { kind, routerId, areaId, instanceId, length, body: new Reader(bytes, HEADER_LENGTH, length) };
}

/** RFC 5340 §2.5: only a virtual link has another source, and we have none. */
function checkSource({ source = '::' }: Received, { routerId }: OspfPacket): void {
  if (!isLinkLocal(source)) reject('bad-header', `${routerId} sends from ${source}, which is not link-local`);
}

function encodePacket(kind: PacketKind, body: Buffer, sender: OspfSender): Buffer {
  const start = join(u8(VERSION, PACKET_KINDS.indexOf(kind) + 1), u16(HEADER_LENGTH + body.length));
  const { routerId, areaId, config } = sender;
  return seal(kind, join(start, ipv4(routerId), ipv4(areaId), u8(0, 0, config.instanceId ?? 0, 0), body), sender);
}

function readHello(body: Reader): OspfHello {
  return {
    interfaceId: body.u32(),
    priority: body.u8(),
    options: body.u24(),
    helloInterval: body.u16(),
    deadInterval: body.u16(),
    designatedRouter: body.ipv4(),
    backup: body.ipv4(),
    neighbors: body.all(() => body.ipv4()),
  };
}

function helloBytes(hello: OspfHello, { id }: InterfaceStatus): Buffer {
  return join(
    u32(id),
    u8(hello.priority),
    u24(hello.options),
    u16(hello.helloInterval),
    u16(hello.deadInterval),
    ...[hello.designatedRouter, hello.backup, ...hello.neighbors].map(ipv4),
  );
}

function readDescription(body: Reader, readHeader: LsaFormat['readHeader']): Description {
  return {
    // These two bits are of the one packet, so they may change during an exchange.
    options: body.u32() & 0xffffff & ~(OPTION.L | OPTION.AT),
    mtu: body.u16(),
    flags: body.u16() & 0xff,
    sequence: body.u32(),
    headers: body.all(readHeader),
  };
}

function ipv6MtuIn(signalling: Buffer): number | undefined {
  for (const [type, value] of tlvsOf(new Reader(signalling, 4))) if (type === IPV6_MTU_TLV) return value.u32();
  return undefined;
}
