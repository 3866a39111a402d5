import { isUtf8 } from 'node:buffer';

/** Decodes UTF-8 that arrives in pieces. It is several times faster than a TextDecoder that is `fatal`. */
export class Utf8Decoder {
  private carried: Buffer | undefined;

  /** True if the last piece ended inside a character. */
  get incomplete(): boolean {
    return this.carried !== undefined;
  }

  /** If the bytes are not valid, the text ends before the first bad one. */
  decode(piece: Buffer): { text: string; valid: boolean } {
    const bytes = this.carried ? Buffer.concat([this.carried, piece]) : piece;
    const whole = bytes.subarray(0, endOfWholeCharacters(bytes));
    this.carried = whole.length < bytes.length ? bytes.subarray(whole.length) : undefined;
    const text = whole.toString();
    return isUtf8(whole) ? { text, valid: true } : { text: text.slice(0, text.indexOf('\uFFFD')), valid: false };
  }
}

function endOfWholeCharacters(bytes: Buffer): number {
  for (let have = 1; have <= 3; have++) {
    const byte = bytes[bytes.length - have] ?? 0;
    if (byte < 0x80) break;
    // A character's first byte has as many leading ones as the character has bytes.
    if (byte >= 0xc0) return Math.clz32(~byte << 24) > have ? bytes.length - have : bytes.length;
  }
  return bytes.length;
}
