import type { PacketClock } from '../service.js';
import { KernelSocket } from './kernel-socket.js';
import type { Io } from './shared.js';
import type { HostInterface, Socket, SocketListener, Sockets, SocketSpec } from './socket.js';
import { libc } from './system-calls.js';

/** The sockets of one node, which are closed together. */
export class NodeSockets implements Sockets {
  private readonly sockets = new Set<KernelSocket>();
  private readonly subscriptions: (() => void)[] = [];

  constructor(
    readonly io: Io,
    readonly clock: PacketClock,
  ) {
    this.onHostChange((name) => {
      for (const socket of this.sockets) socket.hostChanged(name, io.host.indexOf(name));
    });
  }

  open(spec: SocketSpec, listener: SocketListener = {}): Socket {
    const socket = new KernelSocket(spec, listener, this);
    this.sockets.add(socket);
    return socket;
  }

  ifindexOf(name: string): number {
    return this.io.host.indexOf(name) || libc.ifNameToIndex(name);
  }

  hostInterface(name: string): HostInterface | undefined {
    return this.io.host.get(name);
  }

  onHostChange(listener: (name: string) => void): void {
    this.subscriptions.push(this.io.host.changed.on(listener));
  }

  forget(socket: KernelSocket): void {
    this.sockets.delete(socket);
  }

  close(): void {
    for (const unsubscribe of this.subscriptions) unsubscribe();
    for (const socket of this.sockets) socket.close();
  }
}
