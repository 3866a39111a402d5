/** RFC 8029 §3: the fixed part of an echo request or reply. Its TLVs stay bytes, so a faulty request can be answered. */
import { Malformed, words } from '../common/bytes.js';
import { encodeTlvs, TlvType } from './codes.js';

export const MessageType = { request: 1, reply: 2 } as const;
export const GlobalFlag = { validateFecStack: 1, onlyIfTtlExpired: 2 } as const;

export const VERSION = 1;
const HEADER_BYTES = 32;
const NTP_SECONDS_AT_1970 = 2_208_988_800n;

export interface Message {
  readonly version: number;
  readonly flags: number;
  readonly type: number;
  readonly replyMode: number;
  readonly returnCode: number;
  readonly returnSubcode: number;
  readonly handle: number;
  readonly sequence: number;
  readonly sentAt: bigint;
  readonly receivedAt: bigint;
  readonly body: Buffer;
}

/** RFC 5905 §6: seconds since 1900, in 32.32 fixed point. */
export function ntpTime(wallTime: number): bigint {
  return BigInt.asUintN(64, (NTP_SECONDS_AT_1970 << 32n) + (BigInt(Math.floor(wallTime)) << 32n) / 1000n);
}

/** These two let the packet thread sort messages without decoding them. */
export const isReply = (bytes: Uint8Array): boolean => bytes.length >= HEADER_BYTES && bytes[4] === MessageType.reply;
export const handleOf = (bytes: Uint8Array): number => new DataView(bytes.buffer, bytes.byteOffset).getUint32(8);

/** To append to a reply. */
export const discriminatorTlv = (discriminator: number): Buffer =>
  encodeTlvs([{ type: TlvType.bfdDiscriminator, value: words(discriminator) }]);

export function decodeMessage(payload: Uint8Array): Message {
  const bytes = Buffer.from(payload.buffer, payload.byteOffset, payload.length);
  if (bytes.length < HEADER_BYTES) throw new Malformed(`${bytes.length} octets are too few for an echo message`);
  return {
    version: bytes.readUInt16BE(0),
    flags: bytes.readUInt16BE(2),
    type: bytes.readUInt8(4),
    replyMode: bytes.readUInt8(5),
    returnCode: bytes.readUInt8(6),
    returnSubcode: bytes.readUInt8(7),
    handle: bytes.readUInt32BE(8),
    sequence: bytes.readUInt32BE(12),
    sentAt: bytes.readBigUInt64BE(16),
    receivedAt: bytes.readBigUInt64BE(24),
    body: bytes.subarray(HEADER_BYTES),
  };
}

export function encodeMessage(message: Message): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES + message.body.length);
  bytes.writeUInt16BE(message.version, 0);
  bytes.writeUInt16BE(message.flags, 2);
  bytes.set([message.type, message.replyMode, message.returnCode, message.returnSubcode], 4);
  bytes.writeUInt32BE(message.handle, 8);
  bytes.writeUInt32BE(message.sequence, 12);
  bytes.writeBigUInt64BE(message.sentAt, 16);
  bytes.writeBigUInt64BE(message.receivedAt, 24);
  bytes.set(message.body, HEADER_BYTES);
  return bytes;
}
