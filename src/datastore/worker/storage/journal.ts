/**
 * A file of lines that grows by whole transactions, with one flush for each. A transaction ends in a line with its
 * checksum, and the first line says how much of the file is known to be flushed. A fault within that much is damage.
 * Beyond it, it is a write that a crash cut short and that nobody was told of. See docs/storage.md.
 */
import fs from 'node:fs';
import path from 'node:path';
import { crc32 } from 'node:zlib';

import { messageOf } from '../../../common/errors.js';
import { attempt, DraftFile, flushDirectory } from '../../../common/files.js';
import { atOnce, type Steps } from '../../../common/steps.js';
import { outcomeOf, type Job } from '../turns.js';

const HEADER_BYTES = 32;
/** Edits in quick succession then flush one page each, and not two. */
const HEADER_DELAY_MS = 20;
const PIECE_BYTES = 256 * 1024;
/** Written ahead, because a flush that changes the file's size must also wait for the file system's own journal. */
const PADDING = Buffer.alloc(PIECE_BYTES, ' ');
const COMMIT = '{"commit":';

const header = (flushed: number): string => `${JSON.stringify({ flushed }).padEnd(HEADER_BYTES - 1)}\n`;
const commitLine = (checksum: number): string => `${COMMIT}${checksum}}`;

export class DamagedJournal extends Error {}

/** A transaction failed, and could not be taken out of the file either. */
export class UnretractedWrite extends Error {}

/** Gives `take` the lines of each whole transaction, and returns where the last one ends. Throws DamagedJournal. */
export function readJournal(file: string, take: (lines: string[], start: number) => void): number {
  let flushed: number | undefined;
  let [length, position, checksum] = [HEADER_BYTES, 0, 0];
  let lines: string[] = [];
  for (const bytes of linesIn(file)) {
    const line = bytes.toString('utf8', 0, bytes.length - 1);
    position += bytes.length;
    if (flushed === undefined) {
      flushed = Number(/\d+/.exec(line)?.[0]);
      if (`${line}\n` !== header(flushed) || !(flushed >= HEADER_BYTES)) throw new DamagedJournal('has no header');
    } else if (!line.startsWith(COMMIT)) {
      checksum = crc32(bytes, checksum);
      lines.push(line);
    } else if (line === commitLine(checksum)) {
      take(lines, length);
      [length, checksum, lines] = [position, 0, []];
    } else break;
  }
  if (flushed === undefined) throw new DamagedJournal('has no header');
  if (length < flushed) throw new DamagedJournal(`is altered or cut short after byte ${length} of ${flushed}`);
  return length;
}

/** Each with its line feed. */
function* linesIn(file: string): Generator<Buffer> {
  let begun: Buffer[] = [];
  for (const piece of piecesIn(file, 0, Infinity)) {
    let start = 0;
    for (let end; (end = piece.indexOf(0x0a, start) + 1) > 0; start = end) {
      const bytes = piece.subarray(start, end);
      yield begun.length > 0 ? Buffer.concat([...begun, bytes]) : bytes;
      if (begun.length > 0) begun = [];
    }
    begun.push(Buffer.from(piece.subarray(start)));
  }
}

/** A piece is valid until the next is asked for. */
function* piecesIn(file: string, start: number, end: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(PIECE_BYTES);
  const descriptor = fs.openSync(file, 'r');
  try {
    for (let at = start, size; (size = fs.readSync(descriptor, buffer, 0, Math.min(PIECE_BYTES, end - at), at)) > 0;) {
      at += size;
      yield buffer.subarray(0, size);
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Returns where the bytes end. */
function writeAt(descriptor: number, position: number, bytes: Buffer): number {
  for (let done = 0; done < bytes.length;) {
    done += fs.writeSync(descriptor, bytes, done, bytes.length - done, position + done);
  }
  return position + bytes.length;
}

/** Returns where it ends. */
function* writeTransaction(descriptor: number, position: number, lines: Iterable<string>): Steps<number> {
  let [text, checksum] = ['', 0];
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < PIECE_BYTES) continue;
    const bytes = Buffer.from(text);
    [text, checksum, position] = ['', crc32(bytes, checksum), writeAt(descriptor, position, bytes)];
    yield;
  }
  return writeAt(descriptor, position, Buffer.from(`${text}${commitLine(crc32(text, checksum))}\n`));
}

function flushInBackground(descriptor: number): Promise<void> {
  return new Promise((resolve, reject) => fs.fdatasync(descriptor, (error) => (error ? reject(error) : resolve())));
}

function cutOff(descriptor: number, length: number): void {
  fs.ftruncateSync(descriptor, length);
  fs.fdatasyncSync(descriptor);
}

export class Journal {
  private descriptor: number | undefined;
  private padded = 0;
  private headerTimer: NodeJS.Timeout | undefined;
  private isHalted = false;

  /** What lies beyond `length` is dropped. */
  constructor(
    readonly file: string,
    public length: number,
  ) {
    this.open();
  }

  /** The lines are on the disk when it ends. If it throws, they are not in the journal. Call nothing else meanwhile. */
  *append(lines: Iterable<string>): Job {
    const descriptor = this.open();
    try {
      const end = yield* writeTransaction(descriptor, this.length, lines);
      if (end > this.padded) attempt(() => (this.padded = writeAt(descriptor, end, PADDING)));
      // A short flush is over before another thread would have woken for it.
      if (end - this.length < PIECE_BYTES) fs.fdatasyncSync(descriptor);
      else yield* outcomeOf(flushInBackground(descriptor));
      this.length = end;
    } catch (error) {
      // Only the flush may have failed, and then the transaction is whole.
      const retracted = attempt(() => cutOff(descriptor, this.length));
      this.close();
      throw retracted ? error : new UnretractedWrite(messageOf(error));
    }
    this.headerTimer ??= setTimeout(() => this.writeHeader(), HEADER_DELAY_MS).unref();
  }

  /** What it holds now from `start` on. A piece is valid until the next is asked for. */
  since(start: number): Iterable<Buffer> {
    return piecesIn(this.file, start, this.length);
  }

  /** Puts a draft in its place that holds what the journal held up to `start`. */
  replaceWith(draft: JournalDraft, start: number): void {
    for (const piece of this.since(start)) draft.copy(piece);
    // Windows does not replace a file that is open.
    this.close();
    this.length = draft.publish();
  }

  /** The file is left as a crash leaves it, with its padding and a header that may be behind. */
  halt(): void {
    this.isHalted = true;
  }

  close(): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    this.writeHeader();
    this.descriptor = undefined;
    if (!this.isHalted) attempt(() => fs.ftruncateSync(descriptor, this.length));
    attempt(() => fs.closeSync(descriptor));
  }

  /** It says only what is true already, so it needs no flush of its own. */
  private writeHeader(): void {
    clearTimeout(this.headerTimer);
    this.headerTimer = undefined;
    if (!this.isHalted) attempt(() => fs.writeSync(this.descriptor!, header(this.length), 0));
  }

  /** A process that was killed may have left a transaction, or the file's name, unflushed. */
  private open(): number {
    if (this.descriptor !== undefined) return this.descriptor;
    const descriptor = fs.openSync(this.file, 'r+');
    try {
      cutOff(descriptor, this.length);
      flushDirectory(path.dirname(this.file));
    } catch (error) {
      fs.closeSync(descriptor);
      throw error;
    }
    this.padded = this.length;
    return (this.descriptor = descriptor);
  }
}

/** A journal that gets its name only once it is whole. Always `close` it. */
export class JournalDraft {
  private readonly file: DraftFile;
  private readonly descriptor: number;
  private length = HEADER_BYTES;

  constructor(file: string) {
    this.file = new DraftFile(file, { mode: 0o600 });
    this.descriptor = this.file.descriptor;
  }

  append(lines: Iterable<string>): void {
    this.length = atOnce(writeTransaction(this.descriptor, this.length, lines));
  }

  copy(bytes: Buffer): void {
    this.length = writeAt(this.descriptor, this.length, bytes);
  }

  /** In the background, so that `publish` has little left to wait for. */
  flush(): Promise<void> {
    return flushInBackground(this.descriptor);
  }

  /** Returns its length. */
  publish(): number {
    writeAt(this.descriptor, 0, Buffer.from(header(this.length)));
    fs.fdatasyncSync(this.descriptor);
    this.file.publish();
    return this.length;
  }

  close(): void {
    this.file.close();
  }
}
