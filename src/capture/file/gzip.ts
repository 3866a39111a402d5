import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { Malformed } from '../../common/bytes.js';
import { codeOf, messageOf } from '../../common/errors.js';

/** The checksum and the length that end a member (RFC 1952 §2.3). */
const TRAILER = 8;
const TRAILERS_APART = 8;

/** zlib drops what it has unpacked of a write that fails. So a trailer, and some garbage after it, go by themselves. */
async function* writesOf(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  for await (const piece of pieces)
    for (let [start, left] = [0, TRAILERS_APART]; left >= 0; left--) {
      const end = piece.length - left * TRAILER;
      if (end > start) yield piece.subarray(start, (start = end));
    }
}

/**
 * Gives `take` each piece as it is unpacked, so that nothing piles up, and all before a fault counts. It stops when
 * `take` throws. Returns false if the stream is cut short, and throws Malformed if it is damaged.
 */
export async function gunzip(pieces: AsyncIterable<Buffer>, take: (piece: Buffer) => void): Promise<boolean> {
  const stream = createGunzip();
  stream.on('data', (piece: Buffer) => {
    try {
      take(piece);
    } catch (error) {
      stream.destroy(error as Error);
    }
  });
  let wake = (): void => undefined;
  let isOver = false;
  const outcome = finished(stream, { writable: false })
    .catch((error: Error) => error)
    .finally(() => {
      isOver = true;
      wake();
    });
  try {
    for await (const piece of writesOf(pieces)) {
      if (isOver) break;
      await new Promise<void>((resolve) => stream.write(piece, (wake = () => resolve())));
    }
    if (!isOver) stream.end();
    const error = await outcome;
    if (!error) return true;
    if (codeOf(error) === 'Z_BUF_ERROR') return false;
    throw codeOf(error)?.startsWith('Z_') ? new Malformed(`gzip: ${messageOf(error)}`) : error;
  } finally {
    stream.destroy();
  }
}
