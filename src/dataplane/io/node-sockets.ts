import type { PacketClock } from '../service.js';
import type { Timers } from '../thread/timers.js';
import { Host } from './host.js';
import { Inbox } from './inbox.js';
import { KernelSocket } from './kernel-socket.js';
import { Outbox } from './outbox.js';
import { Poller } from './poller.js';
import type { HostInterface, Socket, SocketListener, Sockets, SocketSpec } from './socket.js';
import { Descriptors, libc, Memory } from './system-calls.js';

/** What all the sockets of the thread share. */
export class Io {
  /** One piece for both directions, so that forwarding copies a packet without making a view of it. */
  private readonly memory = new Memory(Inbox.SIZE + Outbox.SIZE);
  readonly inbox = new Inbox(this.memory);
  readonly outbox = new Outbox(this.memory, Inbox.SIZE);
  readonly descriptors = new Descriptors();
  readonly poller = new Poller(this.descriptors);
  readonly host = new Host(this.poller.urgent, this.descriptors);

  constructor(
    readonly timers: Timers,
    readonly reportBug: (error: unknown) => void,
  ) {}
}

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
