/** The host's TCP, for BGP. It runs on the main thread, and opens nothing until it is asked to. */
import net from 'node:net';
import type { Tcp, TcpConnection, TcpEvents, TcpPort, TcpPortEvents, TcpTarget } from '../bgp-ls/session/transport.js';
import { addressFromBytes, addressToBytes, familyOf } from '../common/address.js';
import { reasonOf } from '../common/errors.js';
import type { SeveredSockets } from '../common/severed.js';
import { loadSignedSockets, type SignedSockets } from './signatures.js';

/** How long a last NOTIFICATION may take to leave. */
const LINGER_MS = 1000;

const canonical = (address: string): string => addressFromBytes(addressToBytes(address));

class HostConnection implements TcpConnection {
  readonly localAddress: string;
  readonly remoteAddress: string;
  private events: TcpEvents | undefined;
  private cause = 'the neighbour closed the connection';
  private isSevered = false;

  constructor(
    private readonly socket: net.Socket,
    /** Closed by us, and not yet by the other end. */
    private readonly lingering: Set<net.Socket>,
  ) {
    [this.localAddress, this.remoteAddress] = [canonical(socket.localAddress!), canonical(socket.remoteAddress!)];
    socket.setNoDelay(true);
    socket.on('error', (error) => (this.cause = `the connection broke: ${reasonOf(error)}`));
    socket.on('drain', () => this.events?.drained());
    socket.on('close', () => this.events?.closed(this.cause));
  }

  start(events: TcpEvents): void {
    this.events = events;
    this.socket.on('data', (bytes) => this.events?.received(bytes)).resume();
  }

  /** All that is written in one turn leaves together. */
  write(bytes: Buffer, isApart = false): boolean {
    const { socket } = this;
    if (!socket.writable) return false;
    if (isApart) socket.uncork();
    if (socket.writableCorked === 0) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    return socket.write(bytes);
  }

  pause(): void {
    this.socket.pause();
  }

  resume(): void {
    this.socket.resume();
  }

  sever(severed: SeveredSockets): void {
    [this.isSevered, this.events] = [true, undefined];
    severed.take(this.socket);
  }

  /** It reads on, since closing with unread bytes sends a reset, which may overtake what was written. */
  close(): void {
    if (this.isSevered) return;
    const { socket, lingering } = this;
    const wasStarted = this.events !== undefined;
    this.events = undefined;
    if (!wasStarted || socket.destroyed) return void socket.destroy();
    const timer = setTimeout(() => socket.destroy(), LINGER_MS);
    lingering.add(socket);
    socket.once('close', () => {
      clearTimeout(timer);
      lingering.delete(socket);
    });
    socket.end().resume();
  }
}

export class HostTcp implements Tcp {
  private readonly lingering = new Set<net.Socket>();
  private readonly connections = new Set<HostConnection>();
  /** What ends each listener, and each attempt to connect. */
  private readonly underWay = new Set<() => void>();
  private isHalted = false;
  private signedSockets: Promise<SignedSockets> | undefined;

  connect(target: TcpTarget, done: (result: TcpConnection | string) => void): () => void {
    const { address, port, localAddress, password } = target;
    let [isWanted, pending] = [!this.isHalted, undefined as net.Socket | undefined];
    const abandon = (): void => {
      isWanted = false;
      this.underWay.delete(abandon);
      pending?.destroy();
    };
    this.underWay.add(abandon);
    const fail = (error: unknown): void => {
      this.underWay.delete(abandon);
      const from = localAddress === undefined ? '' : ` from ${localAddress}`;
      if (isWanted) done(`cannot connect to port ${port}${from}: ${reasonOf(error)}`);
    };
    this.signing(password !== undefined)
      .then((signed) => {
        if (!isWanted) return;
        // A socket that is given a descriptor would start to read before it is connected.
        const options = signed && { fd: signed(address, { [address]: password! }), manualStart: true };
        const socket = (pending = new net.Socket(options).on('error', fail));
        socket.connect({ host: address, port, localAddress }, () => {
          if (!socket.remoteAddress) return void socket.destroy(new Error('it was reset at once'));
          pending = undefined;
          this.underWay.delete(abandon);
          done(this.adopt(socket.off('error', fail)));
        });
      })
      .catch(fail);
    return abandon;
  }

  listen({ address, port, passwords }: TcpPort, events: TcpPortEvents): () => void {
    const server = net.createServer({ pauseOnConnect: true }, (socket) => {
      // One that was reset before it was accepted has no address.
      if (socket.remoteAddress && socket.localAddress) events.accepted(this.adopt(socket));
      else socket.destroy();
    });
    let isWanted = !this.isHalted;
    const close = (): void => {
      isWanted = false;
      this.underWay.delete(close);
      server.close();
    };
    this.underWay.add(close);
    const fail = (error: unknown): void => {
      if (!isWanted) return;
      close();
      events.failed(`cannot listen on ${address} port ${port}: ${reasonOf(error)}`);
    };
    server.on('error', fail).on('listening', () => (isWanted ? events.listening() : server.close()));
    this.signing(Object.keys(passwords).length > 0)
      .then((signed) => {
        if (!isWanted) return;
        if (signed) server.listen({ fd: signed(address, passwords, port) });
        else server.listen({ host: address, port, ipv6Only: familyOf(address) === 6 });
      })
      .catch(fail);
    return close;
  }

  /** From now on nothing is sent, not even a NOTIFICATION. */
  halt(severed: SeveredSockets): void {
    this.isHalted = true;
    for (const end of this.underWay) end();
    for (const connection of this.connections) connection.sever(severed);
  }

  /** Call it when all connections have been closed. It resolves when their last words have left. */
  async close(): Promise<void> {
    await Promise.all(Array.from(this.lingering, (socket) => new Promise((resolve) => socket.once('close', resolve))));
  }

  private adopt(socket: net.Socket): HostConnection {
    const connection = new HostConnection(socket, this.lingering);
    this.connections.add(connection);
    socket.once('close', () => this.connections.delete(connection));
    return connection;
  }

  private async signing(isNeeded: boolean): Promise<SignedSockets | undefined> {
    return isNeeded ? (this.signedSockets ??= loadSignedSockets()) : undefined;
  }
}
