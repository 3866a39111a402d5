import type { Socket } from 'node:net';
import type { ServerChannel } from 'ssh2';
import { Signal } from '../common/signal.js';

/** Above this many unsent bytes, a writer should wait. */
const BACKLOG_BYTES = 256 * 1024;

/** The `netconf` subsystem of an authenticated user, as a stream of bytes with back-pressure both ways. */
export class Channel {
  readonly received = new Signal<Buffer>();
  /** The client has sent its last byte, but still listens. */
  readonly ended = new Signal();
  /** Fires once, whoever closed it. */
  readonly closed = new Signal();
  private open = true;
  private waiting: (() => void)[] = [];

  constructor(
    readonly user: string,
    /** The client's IP address. */
    readonly host: string,
    private readonly stream: ServerChannel,
    private readonly socket: Socket,
  ) {
    stream.on('data', (bytes: Buffer) => this.open && this.received.emit(bytes));
    stream.on('end', () => this.open && this.ended.emit());
    stream.on('error', () => this.abort());
  }

  /** Bytes not yet taken by the kernel. A client can stall us by SSH's window or by TCP's. */
  get backlog(): number {
    return this.stream.writableLength + this.socket.writableLength;
  }

  get congested(): boolean {
    return this.open && this.backlog > BACKLOG_BYTES;
  }

  /** Bytes that have arrived while the channel was paused. */
  get unread(): number {
    return this.stream.readableLength;
  }

  write(data: string | Uint8Array): void {
    if (this.open) this.stream.write(data, this.wake);
  }

  /** Resolves when the channel is no longer congested, or is closed. */
  drained(): Promise<void> {
    return this.congested ? new Promise((resolve) => this.waiting.push(resolve)) : Promise.resolve();
  }

  pause(): void {
    this.stream.pause();
  }

  resume(): void {
    this.stream.resume();
  }

  /** Closes after all that was written has gone out. `ssh` shows a complaint on its stderr and exits with 1. */
  end(complaint?: string): void {
    if (!this.open) return;
    if (complaint !== undefined) this.stream.stderr.write(`sr-agent: ${complaint}\n`);
    // Without an exit status, OpenSSH exits with 255.
    this.stream.exit(complaint === undefined ? 0 : 1);
    this.stream.end();
    this.markClosed();
  }

  /** Closes now, and drops what has not gone out. */
  abort(complaint?: string): void {
    this.end(complaint);
    this.stream.close();
  }

  /** For the connection: the client has closed the channel, or is gone. */
  markClosed(): void {
    if (!this.open) return;
    this.open = false;
    this.stream.resume();
    this.wake();
    this.closed.emit();
  }

  /** For the connection: there may be room to write again. */
  readonly wake = (): void => {
    if (this.waiting.length > 0 && !this.congested) for (const resolve of this.waiting.splice(0)) resolve();
  };
}
