/** One TCP connection, accepted or dialled: the login, then its channels. */
import type { Socket } from 'node:net';
import ssh2, { type Algorithms, type AuthContext, type Session } from 'ssh2';
import type { Clock, Timer } from '../common/clock.js';
import { messageOf } from '../common/errors.js';
import { pastLimit, type Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import type { SeveredSockets } from '../common/severed.js';
import { Signal } from '../common/signal.js';
import { seconds } from '../common/units.js';
import { auditLogin, type LoginAttempt } from '../management/accounts/index.js';
import { pause, type Effect, type FaultTable } from '../management/faults/index.js';
import { Channel } from './channel.js';
import type { Credentials } from './credentials.js';
import { announceSignatureAlgorithms } from './extensions.js';
import { fingerprintOf } from './keys.js';
import { acceptRepeatedServiceRequests, askForSignature, judge, LOGIN_METHODS, type LoginVerdict } from './login.js';
import { watchNegotiation } from './negotiation.js';

export interface ConnectionContext {
  readonly hostKeys: string[];
  readonly credentials: Credentials;
  readonly faults?: FaultTable;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
  readonly logins: { accepted: number; refused: number };
  onChannel(channel: Channel): void;
}

const ALGORITHMS: Algorithms = {
  // ssh2 offers group exchange, but has no server side for it. The large fixed groups hold the thread for too long.
  kex: [
    'curve25519-sha256',
    'curve25519-sha256@libssh.org',
    'ecdh-sha2-nistp256',
    'ecdh-sha2-nistp384',
    'ecdh-sha2-nistp521',
    'diffie-hellman-group14-sha256',
  ],
  compress: ['none'],
};

/** Clients that read only while they wait for a reply cannot answer a keepalive, so TCP's must do for them. */
const NO_KEEPALIVE_MS = 2 ** 31 - 1;
const TCP_KEEPALIVE_MS = 60_000;
/** ssh2 bounds none of its buffers. A client that keeps to SSH's windows stays well under this. */
const BUFFER_BYTES = 8 * 2 ** 20;
/** Channels that carry no session: not yet started, or closed by us and not yet by the client. */
const IDLE_CHANNELS = 64;
const FAREWELL = seconds(1);
const INJECTED = 'dropped by an injected fault';

export class Connection {
  readonly closed = new Signal();
  /** Set once the login has succeeded. */
  user: string | undefined;
  /** Why it ended, unless one side simply hung up. */
  failure: string | undefined;
  private readonly channels = new Set<Channel>();
  private readonly gone = new AbortController();
  private readonly log: Logger;
  private readonly host: string;
  private client: ssh2.Connection | undefined;
  private deadline: Timer;
  private failedTries = 0;
  /** By an injected fault. It holds for every further try, or the client would get in by its next method. */
  private isBarred = false;
  private openChannels = 0;

  constructor(
    private readonly socket: Socket,
    private readonly context: ConnectionContext,
    keepaliveMs = NO_KEEPALIVE_MS,
  ) {
    const { hostKeys, log } = context;
    this.host = (socket.remoteAddress ?? '').replace(/^::ffff:(?=\d+\.)/, '');
    this.log = log.child({ host: this.host, port: socket.remotePort });
    this.deadline = this.loginDeadline();
    // With Nagle's algorithm, a round trip takes 44 ms.
    socket.setNoDelay(true).setKeepAlive(true, TCP_KEEPALIVE_MS);
    socket.on('drain', () => this.onDrain()).once('close', () => this.onClose());
    const config = { hostKeys, algorithms: ALGORITHMS, ident: 'sr-agent', keepaliveInterval: keepaliveMs };
    new ssh2.Server(config, (client) => this.greet(client)).injectSocket(socket);
    socket.on('data', () => this.checkBuffers());
  }

  get hasSessions(): boolean {
    return this.channels.size > 0;
  }

  /** Ends the connection, whether or not the client agrees. */
  drop(reason?: string): void {
    if (this.gone.signal.aborted) return;
    this.failure ??= reason;
    if (reason !== undefined) this.log.warn({ user: this.user, reason }, 'connection dropped');
    for (const channel of this.channels) channel.abort(reason);
    this.gone.abort();
    this.client?.end();
    this.socket.destroySoon();
    this.deadline.cancel();
    this.deadline = this.context.clock.after(FAREWELL, () => this.socket.destroy());
  }

  /** Its sessions end, and the client is told nothing. */
  sever(severed: SeveredSockets): void {
    this.gone.abort();
    this.deadline.cancel();
    severed.take(this.socket);
  }

  private greet(client: ssh2.Connection): void {
    this.client = client;
    acceptRepeatedServiceRequests(client);
    announceSignatureAlgorithms(client);
    const mismatchIn = watchNegotiation(client);
    client.on('error', (error) => {
      const mismatch = mismatchIn(error);
      if (mismatch) this.log.warn(mismatch, 'no algorithm in common');
      else this.log.debug({ user: this.user, reason: error.message }, 'connection failed');
      this.failure ??= mismatch ? `no ${mismatch.kind} in common` : error.message;
      this.drop();
    });
    client.on('end', () => this.drop());
    client.on('authentication', (attempt) => void this.logIn(attempt));
    client.on('session', (accept, reject) => {
      if (this.openChannels - this.channels.size < IDLE_CHANNELS) this.offerSubsystem(accept());
      else reject();
    });
  }

  private async logIn(attempt: AuthContext): Promise<void> {
    const { credentials, faults, limits, logins } = this.context;
    const verdict = await judge(attempt, credentials, this.gone.signal).catch((error: unknown): LoginVerdict => {
      this.log.error({ reason: messageOf(error) }, 'credentials not checked');
      return 'refused';
    });
    if (this.gone.signal.aborted) return;
    if (verdict === 'worth-signing') return askForSignature(attempt);
    const fault = verdict === 'proven' && !this.isBarred ? faults?.takeLogin(attempt.username) : undefined;
    if (fault) await this.suffer(fault);
    if (this.gone.signal.aborted) return;
    if (verdict === 'proven' && !this.isBarred) {
      this.user = attempt.username;
      this.deadline.cancel();
      logins.accepted++;
      auditLogin(this.log, describe(attempt), 'accepted');
      attempt.accept();
      if (fault?.drop === 'after') this.drop(INJECTED);
      return;
    }
    // RFC 4252 §5.2: `none` only asks which methods there are.
    if (attempt.method !== 'none') {
      logins.refused++;
      auditLogin(this.log, describe(attempt), 'refused');
      if (++this.failedTries >= limits['login-tries']) {
        return this.drop(pastLimit('another try to log in', limits, 'login-tries'));
      }
    }
    attempt.reject(LOGIN_METHODS);
  }

  private loginDeadline(): Timer {
    const { clock, limits } = this.context;
    return clock.after(seconds(limits['login-seconds']), () =>
      this.drop(pastLimit('the time to log in', limits, 'login-seconds')),
    );
  }

  /** The delay is not the client's time. */
  private async suffer({ delay, drop, error }: Effect): Promise<void> {
    this.isBarred = error !== undefined;
    this.deadline.cancel();
    await pause(this.context.clock, delay, this.gone.signal);
    if (this.gone.signal.aborted) return;
    this.deadline = this.loginDeadline();
    if (drop === 'before') this.drop(INJECTED);
  }

  /** ssh2 refuses every request that has no listener: shells, commands and forwarding. */
  private offerSubsystem(session: Session): void {
    let channel: Channel | undefined;
    this.openChannels++;
    session.once('close', () => {
      this.openChannels--;
      channel?.markClosed();
    });
    // scrapli runs `ssh -tt`, which gives up without a terminal. None is made: it would echo and rewrite the messages.
    session.on('pty', (accept: (() => void) | undefined) => accept?.());
    session.on('subsystem', (accept, reject: (() => void) | undefined, { name }) => {
      if (name !== 'netconf' || channel || this.user === undefined || this.gone.signal.aborted) return reject?.();
      const opened = (channel = new Channel(this.user, this.host, accept(), this.socket));
      this.channels.add(opened);
      opened.closed.on(() => this.channels.delete(opened));
      this.context.onChannel(opened);
    });
  }

  private checkBuffers(): void {
    // A client that asks but does not read the answers has to wait.
    if (this.socket.writableLength > BUFFER_BYTES) this.socket.pause();
    for (const channel of this.channels) {
      if (channel.unread > BUFFER_BYTES) this.drop('the client sends more than the SSH window allows');
    }
  }

  private onDrain(): void {
    this.socket.resume();
    for (const channel of this.channels) channel.wake();
  }

  /** The channels of a dead peer may never report their own end. */
  private onClose(): void {
    this.gone.abort();
    this.deadline.cancel();
    for (const channel of this.channels) channel.markClosed();
    this.closed.emit();
  }
}

function describe(attempt: AuthContext): LoginAttempt {
  const key = attempt.method === 'publickey' ? fingerprintOf(attempt.key.data) : undefined;
  return { user: attempt.username, method: attempt.method, key };
}
