/** RFC 6242 §4: the two ways to cut a stream of bytes into messages. No I/O here: bytes in, pieces out. */

export type Framing = 'end-of-message' | 'chunked';

export const END_OF_MESSAGE = Symbol('end of message');

/** After this, the start of the next message cannot be found, so the session must end. */
export class FramingError extends Error {
  override readonly name = 'FramingError';
}

const DELIMITER = Buffer.from(']]>]]>');
const LARGEST_CHUNK = 2 ** 32 - 1;
const LONGEST_HEADER = '\n#4294967295\n'.length;
const HEADER = /^\n#(#|[1-9]\d*)\n/;
const START_OF_HEADER = /^(\n(#(#|[1-9]\d{0,9})?)?)?$/;
const EMPTY: Buffer = Buffer.alloc(0);
const HASH = 0x23;

const isBlank = (byte: number | undefined): boolean => byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;

/** Hands a message on in pieces as they arrive, so that nothing here grows with its size. */
export class Deframer {
  /** Undefined until the hellos have settled it: some clients send their hello in chunks. */
  framing: Framing | undefined;
  /** The bytes that the present chunk still owes. */
  promised = 0;
  private input = EMPTY;
  /** The framing of the message that has begun. */
  private current: Framing | undefined;

  /** True if bytes wait to be looked at. */
  get hasInput(): boolean {
    return this.input.length > 0;
  }

  push(bytes: Buffer): void {
    this.input = this.hasInput ? Buffer.concat([this.input, bytes]) : bytes;
  }

  /** The next piece of a message, or its end, or undefined if more input is needed. */
  next(): Buffer | typeof END_OF_MESSAGE | undefined {
    this.current ??= this.begin();
    if (this.current === undefined) return undefined;
    const piece = this.current === 'chunked' ? this.nextOfChunks() : this.nextBeforeDelimiter();
    if (piece === END_OF_MESSAGE) this.current = undefined;
    return piece;
  }

  /** Blank space between messages means nothing. */
  private begin(): Framing | undefined {
    let start = 0;
    while (isBlank(this.input[start])) start++;
    this.take(start);
    if (!this.hasInput) return undefined;
    const framing = this.framing ?? (this.input[0] === HASH ? 'chunked' : 'end-of-message');
    // The first header's line feed went with the blank space.
    if (framing === 'chunked') this.input = Buffer.concat([Buffer.from('\n'), this.input]);
    return framing;
  }

  private nextBeforeDelimiter(): Buffer | typeof END_OF_MESSAGE | undefined {
    const delimiter = this.input.indexOf(DELIMITER);
    if (delimiter === 0) {
      this.take(DELIMITER.length);
      return END_OF_MESSAGE;
    }
    const length = delimiter > 0 ? delimiter : this.input.length - this.startOfDelimiter();
    return length > 0 ? this.take(length) : undefined;
  }

  /** How many of the last bytes may turn out to be a delimiter. */
  private startOfDelimiter(): number {
    let length = Math.min(DELIMITER.length - 1, this.input.length);
    while (length > 0 && !this.input.subarray(-length).equals(DELIMITER.subarray(0, length))) length--;
    return length;
  }

  private nextOfChunks(): Buffer | typeof END_OF_MESSAGE | undefined {
    if (this.promised === 0) {
      const size = this.readHeader();
      if (typeof size !== 'number') return size;
      this.promised = size;
    }
    if (!this.hasInput) return undefined;
    const piece = this.take(Math.min(this.promised, this.input.length));
    this.promised -= piece.length;
    return piece;
  }

  private readHeader(): number | typeof END_OF_MESSAGE | undefined {
    const text = this.input.toString('latin1', 0, LONGEST_HEADER);
    const [header, size] = HEADER.exec(text) ?? [];
    if (header === undefined && START_OF_HEADER.test(text)) return undefined;
    if (header === undefined || Number(size) > LARGEST_CHUNK) {
      throw new FramingError(
        `expected a chunk header with a size from 1 to ${LARGEST_CHUNK}, found ${JSON.stringify(text)}; ` +
          'when both hellos offer base:1.1, messages are sent in chunks (RFC 6242 section 4.2)',
      );
    }
    this.take(header.length);
    return size === '#' ? END_OF_MESSAGE : Number(size);
  }

  private take(length: number): Buffer {
    const taken = this.input.subarray(0, length);
    this.input = length === this.input.length ? EMPTY : this.input.subarray(length);
    return taken;
  }
}

/** What goes before a part of a message that has this many bytes. */
export function partHeader(framing: Framing, bytes: number): string {
  return framing === 'chunked' && bytes > 0 ? `\n#${bytes}\n` : '';
}

function trailer(framing: Framing): string {
  return framing === 'chunked' ? '\n##\n' : ']]>]]>';
}

export function frame(framing: Framing, message: string): string {
  return partHeader(framing, Buffer.byteLength(message)) + message + trailer(framing);
}
