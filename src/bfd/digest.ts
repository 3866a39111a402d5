/**
 * MD5 (RFC 1321) and SHA-1 (RFC 3174) of a message that fits in one block, as every BFD packet does. node:crypto
 * makes a native object and a buffer for each hash, which costs more than the rest of the packet's path together.
 */
import { writeWord } from './packet.js';

const BLOCK_BYTES = 64;
const INITIAL = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0);
const MD5_SINES = Int32Array.from({ length: 64 }, (_, i) => Math.floor(Math.abs(Math.sin(i + 1)) * 2 ** 32));
const MD5_SHIFTS = Uint8Array.of(7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21);
const SHA1_CONSTANTS = Int32Array.of(0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6);

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

export class BlockHasher {
  /** Put a message of at most 55 bytes here. Hashing replaces its start with the digest. */
  readonly block = Buffer.alloc(BLOCK_BYTES);
  private readonly view = new DataView(this.block.buffer, this.block.byteOffset, BLOCK_BYTES);
  private readonly schedule = new Int32Array(80);

  md5(length: number): void {
    const { view } = this;
    this.pad(length);
    view.setUint32(56, length * 8, true);
    let a = INITIAL[0]!;
    let b = INITIAL[1]!;
    let c = INITIAL[2]!;
    let d = INITIAL[3]!;
    for (let i = 0; i < 64; i++) {
      const round = i >> 4;
      const mix =
        round === 0 ? (b & c) | (~b & d) : round === 1 ? (d & b) | (~d & c) : round === 2 ? b ^ c ^ d : c ^ (b | ~d);
      const word = (round === 0 ? i : round === 1 ? 5 * i + 1 : round === 2 ? 3 * i + 5 : 7 * i) & 15;
      const sum = (a + mix + MD5_SINES[i]! + view.getInt32(word * 4, true)) | 0;
      a = d;
      d = c;
      c = b;
      b = (b + rotate(sum, MD5_SHIFTS[round * 4 + (i & 3)]!)) | 0;
    }
    view.setInt32(0, INITIAL[0]! + a, true);
    view.setInt32(4, INITIAL[1]! + b, true);
    view.setInt32(8, INITIAL[2]! + c, true);
    view.setInt32(12, INITIAL[3]! + d, true);
  }

  sha1(length: number): void {
    const { view, schedule: w } = this;
    this.pad(length);
    writeWord(this.block, 60, length * 8);
    let a = INITIAL[0]!;
    let b = INITIAL[1]!;
    let c = INITIAL[2]!;
    let d = INITIAL[3]!;
    let e = INITIAL[4]!;
    for (let i = 0; i < 80; i++) {
      w[i] = i < 16 ? view.getInt32(i * 4) : rotate(w[i - 3]! ^ w[i - 8]! ^ w[i - 14]! ^ w[i - 16]!, 1);
      const round = (i / 20) | 0;
      const mix = round === 0 ? (b & c) | (~b & d) : round === 2 ? (b & c) | (b & d) | (c & d) : b ^ c ^ d;
      const sum = (rotate(a, 5) + mix + e + SHA1_CONSTANTS[round]! + w[i]!) | 0;
      e = d;
      d = c;
      c = rotate(b, 30);
      b = a;
      a = sum;
    }
    view.setInt32(0, INITIAL[0]! + a);
    view.setInt32(4, INITIAL[1]! + b);
    view.setInt32(8, INITIAL[2]! + c);
    view.setInt32(12, INITIAL[3]! + d);
    view.setInt32(16, INITIAL[4]! + e);
  }

  private pad(length: number): void {
    this.block[length] = 0x80;
    for (let i = length + 1; i < BLOCK_BYTES; i++) this.block[i] = 0;
  }
}
