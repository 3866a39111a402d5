/** Cuts the pieces of a file into its records. It holds no more than one piece and one record. */
import { Malformed } from '../../common/bytes.js';
import type { FileFormat, FrameSink } from './frame.js';
import { pcapAt } from './pcap.js';
import { pcapngAt } from './pcapng.js';

/** Enough to tell a file header. No record is shorter. */
const HEADER_START = 12;

/** A header may come anywhere: pcapng has sections, and `cat` joins files of either format. */
const formatAt = (bytes: Buffer, at: number, sink: FrameSink): FileFormat | undefined =>
  pcapngAt(bytes, at, sink) ?? pcapAt(bytes, at, sink);

export class Records {
  /** Where the next record starts. */
  offset = 0;
  /** Undefined until a file header has come. */
  format: FileFormat | undefined;
  private pieces: Buffer[] = [];
  private held = 0;
  private needed = HEADER_START;

  constructor(private readonly sink: FrameSink) {}

  /** What has come of the next record. */
  get rest(): Buffer {
    return Buffer.concat(this.pieces);
  }

  /** Throws Malformed where the file cannot be followed any further. */
  push(piece: Buffer): void {
    this.pieces.push(piece);
    this.held += piece.length;
    if (this.held < this.needed) return;
    const bytes = this.pieces.length === 1 ? piece : this.rest;
    let at = 0;
    while (this.readAt(bytes, at)) {
      at += this.needed;
      this.offset += this.needed;
    }
    this.held = bytes.length - at;
    this.pieces = this.held > 0 ? [bytes.subarray(at)] : [];
  }

  /** False if the record is not all there yet. Either way it sets `needed`. */
  private readAt(bytes: Buffer, at: number): boolean {
    const left = bytes.length - at;
    if (left < (this.needed = HEADER_START)) return false;
    const format = (this.format = formatAt(bytes, at, this.sink) ?? this.format);
    if (!format) throw new Malformed('no file header');
    if (left < (this.needed = format.head)) return false;
    if (left < (this.needed = format.lengthAt(bytes, at))) return false;
    format.read(bytes, at, this.needed);
    return true;
  }
}
