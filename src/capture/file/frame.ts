/** What a capture file holds, whatever its format. */

export interface CapturedFrame {
  /** In seconds, by the clock of the machine that took the capture. */
  readonly time: number;
  /** A LINKTYPE_ value of tcpdump.org. */
  readonly linkType: number;
  /** A view of the file's bytes: copy what is to be kept. */
  readonly bytes: Buffer;
  /** The snap length took off its end. */
  readonly cut: boolean;
}

export interface FrameSink {
  frame(frame: CapturedFrame): void;
  /** The file says that so many packets were lost while it was taken. */
  dropped(count: number): void;
}

/** A file header and the records after it. Both methods throw Malformed at a record that cannot be one. */
export interface FileFormat {
  /** How much of a record `lengthAt` needs. */
  readonly head: number;
  lengthAt(bytes: Buffer, at: number): number;
  read(bytes: Buffer, at: number, length: number): void;
}

/** A record is held whole while it is read. */
export const LONGEST_RECORD = 16 * 2 ** 20;

/** Fields in the byte order of the machine that wrote the file. */
export interface ByteOrder {
  u16(bytes: Buffer, at: number): number;
  u32(bytes: Buffer, at: number): number;
  i64(bytes: Buffer, at: number): number;
}

export const BYTE_ORDERS: readonly ByteOrder[] = [
  {
    u16: (bytes, at) => bytes.readUInt16LE(at),
    u32: (bytes, at) => bytes.readUInt32LE(at),
    i64: (bytes, at) => Number(bytes.readBigInt64LE(at)),
  },
  {
    u16: (bytes, at) => bytes.readUInt16BE(at),
    u32: (bytes, at) => bytes.readUInt32BE(at),
    i64: (bytes, at) => Number(bytes.readBigInt64BE(at)),
  },
];
