import { finished } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { Malformed } from '../../common/bytes.js';
import { codeOf, messageOf } from '../../common/errors.js';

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
    for await (const piece of pieces) {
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
