/** RFC 8071: we open the TCP connection, and are the SSH server on it as on any other. */
import net from 'node:net';
import type { Clock, Timer } from '../common/clock.js';
import type { Logger } from '../common/log.js';
import { seconds } from '../common/units.js';
import type { Connection } from './connection.js';
import { formatEndpoint, type Endpoint } from '../common/endpoint.js';

const DIAL_TIMEOUT = seconds(10);
const FIRST_DELAY_SECONDS = 1;
const LONGEST_DELAY_SECONDS = 60;

export class CallHome {
  private timer: Timer | undefined;
  private dialling: net.Socket | undefined;
  private connection: Connection | undefined;
  private delaySeconds = FIRST_DELAY_SECONDS;
  private stopped = false;

  constructor(
    readonly client: Endpoint,
    private readonly serve: (socket: net.Socket) => Connection,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    this.dial();
  }

  get connected(): boolean {
    return this.connection?.user !== undefined;
  }

  stop(): void {
    this.stopped = true;
    this.timer?.cancel();
    this.dialling?.destroy();
  }

  private dial(): void {
    const socket = (this.dialling = net.connect(this.client));
    let reason = 'the connection was closed';
    this.timer = this.clock.after(DIAL_TIMEOUT, () => socket.destroy(new Error('no answer')));
    socket.on('error', (error) => (reason = error.message));
    socket.once('close', () => this.redial(this.connection?.failure ?? reason));
    socket.once('connect', () => {
      this.timer?.cancel();
      this.dialling = undefined;
      this.connection = this.serve(socket);
    });
  }

  private redial(reason: string): void {
    if (this.stopped) return;
    // Only a login resets the back-off: a client that accepts and hangs up is not called once a second for ever.
    if (this.connected) this.delaySeconds = FIRST_DELAY_SECONDS;
    this.connection = undefined;
    this.log.warn({ client: formatEndpoint(this.client), reason, retrySeconds: this.delaySeconds }, 'call home ended');
    // The jitter keeps a network's nodes from all calling a restarted controller at once.
    const delay = seconds(this.delaySeconds * (0.75 + Math.random() / 4));
    this.timer?.cancel();
    this.timer = this.clock.after(delay, () => this.dial());
    this.delaySeconds = Math.min(2 * this.delaySeconds, LONGEST_DELAY_SECONDS);
  }
}
