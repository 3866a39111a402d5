import type { Socket } from 'node:net';
import { inSeconds, TimeoutError } from '../../common/wait.js';

const LOOKS = 10;

/**
 * Destroys the socket with a TimeoutError when no byte has come for `timeout` ms, not counting the time in which the
 * peer `isExcused`. It counts looks and not time, so that a stall of our own process is not held against the peer.
 */
export function dropWhenSilent(socket: Socket, timeout: number, isExcused: () => boolean): void {
  if (timeout === Infinity || socket.destroyed) return;
  let bytesRead = socket.bytesRead;
  let silentLooks = 0;
  const timer = setInterval(() => {
    silentLooks = socket.bytesRead === bytesRead && !isExcused() ? silentLooks + 1 : 0;
    bytesRead = socket.bytesRead;
    if (silentLooks < LOOKS) return;
    socket.destroy(new TimeoutError(`the server gave no sign of life for ${inSeconds(timeout)}`));
  }, timeout / LOOKS).unref();
  socket.once('close', () => clearInterval(timer));
}
