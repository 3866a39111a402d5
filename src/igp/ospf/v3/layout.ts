/** Where the parts of an OSPFv3 packet are: its options, and the link-local signalling block after it (RFC 5613 §2). */
import { Reader } from '../../../common/bytes.js';
import type { OspfPacket, PacketKind } from '../packet.js';
import { OPTION } from './options.js';

export const HEADER_LENGTH = 16;
export const CHECKSUM_FIELD = 12;
export const INSTANCE_ID_FIELD = 14;
/** Only these two packets have options (RFC 5340 A.3.2, A.3.3). */
export const OPTIONS_FIELD: Partial<Record<PacketKind, number>> = {
  hello: HEADER_LENGTH + 5,
  'database-description': HEADER_LENGTH + 1,
};

/** Undefined for a packet that has none. */
export function optionsIn(bytes: Buffer, { kind, length }: OspfPacket): number | undefined {
  const at = OPTIONS_FIELD[kind];
  return at === undefined ? undefined : new Reader(bytes, at, length).u24();
}

/** The block with its header, which is empty without the L bit. Throws Malformed if it runs past the end. */
export function signallingOf(bytes: Buffer, packet: OspfPacket): Buffer {
  const after = (): Reader => new Reader(bytes, packet.length);
  const words = (optionsIn(bytes, packet) ?? 0) & OPTION.L ? after().u32() & 0xffff : 0;
  return after().take(4 * words);
}
