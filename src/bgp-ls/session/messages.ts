/** The header of BGP's messages (RFC 4271 §4.1), and cutting a stream into them. */
import { join, u16, u8, type BytesPart } from '../../common/bytes.js';
import { BgpError } from './errors.js';

export const MESSAGE_TYPES = ['open', 'update', 'notification', 'keepalive', 'route-refresh'] as const;
export type MessageType = (typeof MESSAGE_TYPES)[number];

const HEADER_BYTES = 19;
const USUAL_MESSAGE_BYTES = 4096;
/** RFC 8654. */
const EXTENDED_MESSAGE_BYTES = 65_535;

/** RFC 9552 §5.2. */
export const LINK_STATE = { afi: 16_388, safi: 71 } as const;
/** As in the multiprotocol capability and in a ROUTE-REFRESH. */
export const LINK_STATE_FAMILY = join(u16(LINK_STATE.afi), u8(0, LINK_STATE.safi));

const MARKER = Buffer.alloc(16, 0xff);
const LENGTHS: Record<MessageType, { readonly least: number; readonly most?: number }> = {
  open: { least: 29, most: USUAL_MESSAGE_BYTES },
  update: { least: 23 },
  notification: { least: 21 },
  keepalive: { least: HEADER_BYTES, most: HEADER_BYTES },
  'route-refresh': { least: 23 },
};

export function encodeMessage(type: MessageType, ...body: BytesPart[]): Buffer {
  const message = join(MARKER, u8(0, 0, MESSAGE_TYPES.indexOf(type) + 1), ...body);
  message.writeUInt16BE(message.length, MARKER.length);
  return message;
}

export interface BgpMessage {
  readonly type: MessageType;
  /** A view of what was received: copy what is to be kept. */
  readonly body: Buffer;
}

export class MessageStream {
  private bytes: Buffer = Buffer.alloc(0);

  push(bytes: Buffer): void {
    this.bytes = this.bytes.length === 0 ? bytes : Buffer.concat([this.bytes, bytes]);
  }

  /** Throws a BgpError as soon as a faulty header is whole (RFC 4271 §6.1). */
  next(isExtended: boolean): BgpMessage | undefined {
    const { bytes } = this;
    if (bytes.length < HEADER_BYTES) return undefined;
    if (MARKER.compare(bytes, 0, MARKER.length) !== 0)
      throw BgpError.of('connection not synchronized', 'the bytes are no BGP message');
    const [length, code] = [bytes.readUInt16BE(16), bytes[18]!];
    const type = MESSAGE_TYPES[code - 1];
    if (!type) throw BgpError.of('bad message type', `type ${code}`, u8(code));
    // As FRR has it: from a peer that knows nothing of RFC 8654, a long message is a broken length, not one to wait for.
    const { least, most = isExtended ? EXTENDED_MESSAGE_BYTES : USUAL_MESSAGE_BYTES } = LENGTHS[type];
    if (length < least || length > most)
      throw BgpError.of('bad message length', `${type.toUpperCase()} of ${length} bytes`, u16(length));
    if (bytes.length < length) return undefined;
    this.bytes = bytes.subarray(length);
    return { type, body: bytes.subarray(HEADER_BYTES, length) };
  }
}
