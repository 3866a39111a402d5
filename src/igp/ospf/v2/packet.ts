/** OSPFv2 packets (RFC 2328 A.3). */
import { ipv4, join, Reader, u16, u32, u8 } from '../../../common/bytes.js';
import type { Key } from '../../../common/key-chain.js';
import { reject } from '../../rejection.js';
import { LSA_HEADER_LENGTH, readLsaHeader, type LsaHeader, type LsaName } from '../lsa.js';
import { seal } from './authentication.js';

/** In the order of their types on the wire, from 1. */
export const PACKET_KINDS = [
  'hello',
  'database-description',
  'link-state-request',
  'link-state-update',
  'link-state-ack',
] as const;
export type PacketKind = (typeof PACKET_KINDS)[number];

export const HEADER_LENGTH = 24;
export const OPTION = { E: 0x02, N: 0x08, O: 0x40 };
export const DESCRIPTION_FLAG = { init: 0x04, more: 0x02, master: 0x01 };

const VERSION = 2;

export interface Packet {
  readonly kind: PacketKind;
  readonly routerId: string;
  readonly areaId: string;
  /** As the header has it, so without a digest or a link-local signalling block. */
  readonly length: number;
  readonly body: Reader;
}

export interface Hello {
  readonly mask: number;
  readonly helloInterval: number;
  readonly options: number;
  readonly deadInterval: number;
  /** It names a designated router or a backup, which only a broadcast or NBMA network has. */
  readonly elects?: boolean;
  readonly neighbors: readonly string[];
}

export interface Description {
  readonly mtu: number;
  readonly options: number;
  readonly flags: number;
  readonly sequence: number;
  readonly headers: readonly LsaHeader[];
}

export function decodePacket(bytes: Buffer): Packet {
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

export interface Sender {
  readonly routerId: string;
  readonly areaId: string;
  readonly key: Key | undefined;
  /** The cryptographic sequence number. */
  readonly sequence: number;
}

export function encodePacket(kind: PacketKind, body: Buffer, { routerId, areaId, key, sequence }: Sender): Buffer {
  const start = join(
    u8(VERSION, PACKET_KINDS.indexOf(kind) + 1),
    u16(HEADER_LENGTH + body.length),
    ipv4(routerId),
    ipv4(areaId),
  );
  return seal(join(Buffer.concat([start], HEADER_LENGTH), body), key, sequence);
}

export function readHello(body: Reader): Hello {
  const [mask, helloInterval, options] = [body.u32(), body.u16(), body.u16() >> 8];
  const deadInterval = body.u32();
  const elects = body.take(8).some((byte) => byte !== 0);
  return { mask, helloInterval, options, deadInterval, elects, neighbors: body.all(() => body.ipv4()) };
}

export function helloBytes({ mask, helloInterval, options, deadInterval, neighbors }: Hello): Buffer {
  return join(
    u32(mask),
    u16(helloInterval),
    u8(options, 0),
    u32(deadInterval),
    Buffer.alloc(8),
    ...neighbors.map(ipv4),
  );
}

export function readDescription(body: Reader): Description {
  return {
    mtu: body.u16(),
    options: body.u8(),
    flags: body.u8(),
    sequence: body.u32(),
    headers: body.all(readLsaHeader),
  };
}

export function descriptionBytes(
  { mtu, options, flags, sequence }: Omit<Description, 'headers'>,
  headers: Buffer[],
): Buffer {
  return join(u16(mtu), u8(options, flags), u32(sequence), ...headers);
}

export const readRequests = (body: Reader): LsaName[] =>
  body.all(() => ({ type: body.u32(), id: body.ipv4(), router: body.ipv4() }));

export const requestBytes = ({ type, id, router }: LsaName): Buffer => join(u32(type), ipv4(id), ipv4(router));

export function readUpdate(body: Reader): Buffer[] {
  const lsas = [];
  for (let left = body.u32(); left > 0; left--) {
    const start = body.offset;
    const { length } = readLsaHeader(body);
    if (length < LSA_HEADER_LENGTH) reject('bad-length', `an LSA of ${length} bytes`);
    body.offset = start;
    lsas.push(body.take(length));
  }
  return lsas;
}
