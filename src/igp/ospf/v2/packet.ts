/** OSPFv2 packets (RFC 2328 A.3). */
import { familyOf } from '../../../common/address.js';
import { ipv4, join, Reader, u16, u32, u8 } from '../../../common/bytes.js';
import { lengthOf, maskOf } from '../../../common/prefix.js';
import type { InterfaceStatus } from '../../environment.js';
import { ALL_SPF_ROUTERS } from '../../groups.js';
import { isUsable, LONGEST_DIGEST } from '../../hmac.js';
import { reject } from '../../rejection.js';
import {
  PACKET_KINDS,
  type Description,
  type OspfHello,
  type OspfPacket,
  type PacketKind,
  type OspfSender,
} from '../packet.js';
import type { PacketCodec } from '../version.js';
import { inspect, seal, SEQUENCES, verify } from './authentication.js';
import { readLsaHeader } from './lsas.js';

const VERSION = 2;
const HEADER_LENGTH = 24;
const IP_HEADER_LENGTH = 20;
/** Every IPv4 host can put a datagram of this size together. */
const LEAST_MTU = 576;
const GREATEST_MTU = 9000;
/** The source of the packets of a host that has no IPv4 address left. */
const UNSPECIFIED = '0.0.0.0';

export const PACKETS: PacketCodec = {
  allSpfRouters: ALL_SPF_ROUTERS,
  descriptionLength: 8,
  sequences: SEQUENCES,
  signsWith: isUsable,
  room: (mtu, signed) =>
    Math.max(Math.min(mtu, GREATEST_MTU), LEAST_MTU) - IP_HEADER_LENGTH - HEADER_LENGTH - (signed ? LONGEST_DIGEST : 0),
  addressOf: ({ source }) => (source === UNSPECIFIED ? undefined : source),
  decode: decodePacket,
  verify: ({ bytes }, { length }, { keys }, time) => verify(bytes, length, keys, time),
  inspect: ({ bytes }, { length }) => inspect(bytes, length),
  encode: encodePacket,
  readHello,
  helloBytes,
  readDescription,
  descriptionBytes: ({ mtu, options, flags, sequence }, headers) =>
    join(u16(mtu), u8(options, flags), u32(sequence), ...headers),
  readRequests: (body) => body.all(() => ({ type: body.u32(), id: body.ipv4(), router: body.ipv4() })),
  requestBytes: ({ type, id, router }) => join(u32(type), ipv4(id), ipv4(router)),
};

function decodePacket(bytes: Buffer): OspfPacket {
  const header = new Reader(bytes).part(HEADER_LENGTH);
  const [version, type, length, routerId, areaId] = [
    header.u8(),
    header.u8(),
    header.u16(),
    header.ipv4(),
    header.ipv4(),
  ];
  if (version !== VERSION) reject('bad-version', `OSPF version ${version}, not ${VERSION}`);
  if (length < HEADER_LENGTH || length > bytes.length) {
    reject('bad-length', `a packet length of ${length} in ${bytes.length} bytes`);
  }
  const kind = PACKET_KINDS[type - 1] ?? reject('unknown-type', `packet type ${type}`);
  return { kind, routerId, areaId, length, body: new Reader(bytes, HEADER_LENGTH, length) };
}

function encodePacket(kind: PacketKind, body: Buffer, { routerId, areaId, key, sequence }: OspfSender): Buffer {
  const start = join(
    u8(VERSION, PACKET_KINDS.indexOf(kind) + 1),
    u16(HEADER_LENGTH + body.length),
    ipv4(routerId),
    ipv4(areaId),
  );
  return seal(join(Buffer.concat([start], HEADER_LENGTH), body), key, sequence);
}

function readHello(body: Reader): OspfHello {
  const mask = body.ipv4();
  const [helloInterval, both, deadInterval, elected] = [body.u16(), body.u16(), body.u32(), body.part(8)];
  const ballot = { priority: both & 0xff, designatedRouter: elected.ipv4(), backup: elected.ipv4() };
  return { mask, helloInterval, options: both >> 8, deadInterval, ...ballot, neighbors: body.all(() => body.ipv4()) };
}

function helloBytes(hello: OspfHello, { config }: InterfaceStatus): Buffer {
  const address = config.addresses.find((each) => familyOf(each) === 4);
  return join(
    u32(address === undefined ? 0 : maskOf(lengthOf(address))),
    u16(hello.helloInterval),
    u8(hello.options, hello.priority),
    u32(hello.deadInterval),
    ...[hello.designatedRouter, hello.backup, ...hello.neighbors].map(ipv4),
  );
}

function readDescription({ body }: OspfPacket): Description {
  return {
    mtu: body.u16(),
    options: body.u8(),
    flags: body.u8(),
    sequence: body.u32(),
    headers: body.all(readLsaHeader),
  };
}
