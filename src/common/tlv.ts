/** Type, length and value. Protocols differ only in the widths of the first two, and in the padding of the third. */
import { join, Malformed, Reader, type BytesPart } from './bytes.js';

export interface Tlv {
  readonly type: number;
  readonly value: Buffer;
}

interface TlvLayout {
  readonly typeBytes: 1 | 2;
  readonly lengthBytes: 1 | 2;
  /** A value is padded with zeros to a multiple of this. The length leaves the padding out. */
  readonly alignment: 1 | 4;
}

/** Reading throws Malformed at a TLV that runs past the end; only the last one's padding may be missing. */
interface TlvFormat {
  /** Writing a longer value throws a RangeError. */
  readonly longestValue: number;
  /** One TLV, whose value is the parts joined. */
  readonly tlv: (type: number, ...parts: BytesPart[]) => Buffer;
  readonly encodeTlvs: (tlvs: readonly Tlv[]) => Buffer;
  /** One at a time, so that those before a fault count. */
  readonly tlvsOf: (reader: Reader) => Iterable<[type: number, value: Reader]>;
  /** As `tlvsOf`, and several times faster before V8 has compiled its caller, which counts for a short command. */
  readonly eachTlv: (reader: Reader, visit: (type: number, value: Reader) => void) => void;
  /** All or nothing. The values are views of `bytes`. */
  readonly decodeTlvs: (bytes: Buffer) => Tlv[];
}

export function tlvFormat({ typeBytes, lengthBytes, alignment }: TlvLayout): TlvFormat {
  const headerBytes = typeBytes + lengthBytes;
  const paddingOf = (length: number): number => -length & (alignment - 1);
  const sizeOf = ({ value }: Tlv): number => headerBytes + value.length + paddingOf(value.length);
  const readType = (reader: Reader): number => (typeBytes === 1 ? reader.u8() : reader.u16());

  function readValue(reader: Reader): Reader {
    const length = lengthBytes === 1 ? reader.u8() : reader.u16();
    const value = reader.part(length);
    if (length & (alignment - 1)) reader.skip(Math.min(paddingOf(length), reader.left));
    return value;
  }

  function encodeTlvs(tlvs: readonly Tlv[]): Buffer {
    // From the pool, which Buffer.alloc does not use: a process makes a TLV for each prefix that it advertises.
    const bytes = Buffer.allocUnsafe(tlvs.reduce((sum, each) => sum + sizeOf(each), 0)).fill(0);
    let offset = 0;
    for (const each of tlvs) {
      bytes.writeUIntBE(each.type, offset, typeBytes);
      bytes.writeUIntBE(each.value.length, offset + typeBytes, lengthBytes);
      bytes.set(each.value, offset + headerBytes);
      offset += sizeOf(each);
    }
    return bytes;
  }

  return {
    longestValue: 256 ** lengthBytes - 1,
    tlv: (type, ...parts) => encodeTlvs([{ type, value: join(...parts) }]),
    encodeTlvs,
    *tlvsOf(reader) {
      while (reader.left > 0) yield [readType(reader), readValue(reader)];
    },
    eachTlv(reader, visit) {
      while (reader.left > 0) visit(readType(reader), readValue(reader));
    },
    decodeTlvs: (bytes) => new Reader(bytes).all((each) => ({ type: readType(each), value: readValue(each).take() })),
  };
}

export function expectLength({ type, value }: Tlv, length: number): Buffer {
  if (value.length !== length) throw new Malformed(`TLV ${type} has length ${value.length}, not ${length}`);
  return value;
}
