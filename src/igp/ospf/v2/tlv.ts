/** The TLVs of opaque LSAs (RFC 7770 §2.3): the length leaves out the padding to four bytes. */
import { join, u16, type Reader } from '../../bytes.js';

export function tlv(type: number, ...parts: (Uint8Array | undefined | false)[]): Buffer {
  const value = join(...parts);
  return join(u16(type), u16(value.length), value, Buffer.alloc(-value.length & 3));
}

/** Rejects on coming to a TLV that runs past the end. */
export function* tlvsOf(reader: Reader): Iterable<[type: number, value: Reader]> {
  while (reader.left > 0) {
    const [type, length] = [reader.u16(), reader.u16()];
    const value = reader.part(length);
    reader.skip(Math.min(-length & 3, reader.left));
    yield [type, value];
  }
}
