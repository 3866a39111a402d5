/** From the bytes of a file to its frames. */
import { Malformed } from '../../common/bytes.js';
import { InputError } from '../../common/errors.js';
import { pastLimit, type Limits } from '../../common/limits.js';
import type { FrameSink } from './frame.js';
import { Records } from './records.js';

export interface CaptureFile {
  /** For messages. */
  readonly name: string;
  /** All of it, or its pieces in order. */
  readonly bytes: Uint8Array | AsyncIterable<Uint8Array>;
}

const GZIP_MAGIC = Buffer.of(0x1f, 0x8b);

/** By their first bytes, with what unpacks them. */
const PACKED: readonly (readonly [start: string, what: string, command: string])[] = [
  ['28b52ffd', 'compressed with zstd', 'zstd -dc'],
  ['04224d18', 'compressed with lz4', 'lz4 -dc'],
  ['fd377a585a00', 'compressed with xz', 'xz -dc'],
  ['425a68', 'compressed with bzip2', 'bzip2 -dc'],
  ['504b0304', 'a zip archive', 'unzip -p'],
  ['1f8b', 'compressed with gzip twice', 'gzip -dc'],
];

class TooLong extends Error {}

/** Returns why the file could not be read to its end. One that is no capture is an InputError. */
export async function readFrames(file: CaptureFile, sink: FrameSink, limits: Limits): Promise<string | undefined> {
  const records = new Records(sink);
  let room = limits['capture-bytes'];
  const take = (piece: Buffer): void => {
    records.push(piece.subarray(0, room));
    if ((room -= piece.length) < 0) throw new TooLong();
  };
  const pieces = piecesOf(file.bytes);
  let fault: string | undefined;
  try {
    const { value: first = Buffer.alloc(0) } = await pieces.next();
    const all = startingWith(first, pieces);
    let isWhole = true;
    if (first.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC))
      isWhole = await (await import('./gzip.js')).gunzip(all, take);
    else for await (const piece of all) take(piece);
    if (!isWhole || records.rest.length > 0) fault = `is cut short after ${records.offset} bytes`;
    if (!isWhole && !records.format)
      throw new InputError(`${file.name}: the file is cut short before its first packet`);
  } catch (error) {
    if (error instanceof TooLong) return pastLimit('is not read to its end, since it', limits, 'capture-bytes');
    if (!(error instanceof Malformed)) throw error;
    fault = `is damaged after ${records.offset} bytes (${error.message})`;
    if (!records.format && records.rest.length === 0) throw new InputError(`${file.name}: the file ${fault}`);
  } finally {
    await pieces.return();
  }
  if (!records.format) throw new InputError(`${file.name}: ${whatItIs(records.rest)}`);
  return fault;
}

function whatItIs(start: Buffer): string {
  if (start.length === 0) return 'the file is empty';
  const [, what, command] = PACKED.find(([magic]) => start.toString('hex', 0, 8).startsWith(magic)) ?? [];
  if (what) return `the file is ${what}; unpack it first, or pipe \`${command}\` into the file name -`;
  return 'not a pcap or pcapng file; tcpdump -w and Wireshark save those';
}

/** The first is long enough to tell gzip by. */
async function* piecesOf(bytes: CaptureFile['bytes']): AsyncGenerator<Buffer, void> {
  let start: Buffer | undefined = Buffer.alloc(0);
  for await (const { buffer, byteOffset, byteLength } of bytes instanceof Uint8Array ? [bytes] : bytes) {
    const view = Buffer.from(buffer, byteOffset, byteLength);
    const piece: Buffer = start?.length ? Buffer.concat([start, view]) : view;
    start = start && piece.length < GZIP_MAGIC.length ? piece : undefined;
    if (!start) yield piece;
  }
  if (start) yield start;
}

async function* startingWith(first: Buffer, rest: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  yield first;
  yield* rest;
}
