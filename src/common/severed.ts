import type net from 'node:net';

/** The TCP connections of a node that was killed. Nothing more is said on them, and what arrives is dropped. */
export class SeveredSockets {
  private readonly sockets = new Set<net.Socket>();

  /** To its listeners the socket has closed. They must not end or destroy it. */
  take(socket: net.Socket): void {
    if (socket.destroyed) return;
    Object.assign(socket, { writable: false });
    socket.removeAllListeners('data').emit('close', false);
    socket.removeAllListeners().on('error', () => undefined);
    socket.once('close', () => this.sockets.delete(socket)).resume();
    this.sockets.add(socket);
  }

  /** As a host does with a connection that it does not know (RFC 9293 §3.5.2). */
  reset(): void {
    for (const socket of this.sockets) {
      // libuv refuses to reset one that it is shutting down.
      if (socket.writableEnded || socket.destroyed) socket.destroy();
      else socket.resetAndDestroy();
    }
    this.sockets.clear();
  }
}
