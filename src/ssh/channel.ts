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
  private readonly waiting = new Map<() => void, number>();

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
    return this.stream.writableLength + (this.socket.writableNeedDrain ? this.socket.writableLength : 0);
  }

  /** Bytes that have arrived while the channel was paused. */
  get unread(): number {
    return this.stream.readableLength;
  }

  write(data: string | Uint8Array): void {
    if (this.open) this.stream.write(data, this.wake);
  }

  /** Resolves when the channel is closed, or its backlog is down to `bytes`. */
  drained(bytes = BACKLOG_BYTES): Promise<void> {
    if (!this.open || this.backlog <= bytes) return Promise.resolve();
    return new Promise((resolve) => this.waiting.set(resolve, bytes));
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
    for (const [resolve, bytes] of this.waiting) {
      if (this.open && this.backlog > bytes) continue;
      this.waiting.delete(resolve);
      resolve();
    }
  };
}
