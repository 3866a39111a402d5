/** A configured neighbour: Idle, Connect and Active of RFC 4271 §8.2.2, and the choice between two connections (§6.8). */
import { familyOf, ipv4ToNumber } from '../../common/address.js';
import type { Clock, Timer } from '../../common/clock.js';
import { seconds } from '../../common/units.js';
import { BgpConnection, type ConnectionOwner, type BgpFailure } from './connection.js';
import { BgpError, type BgpErrorName } from './errors.js';
import type { MessageType } from './messages.js';
import type { Open } from './open.js';
import type { Tcp, TcpConnection, TcpTarget } from './transport.js';

export type BgpState = 'idle' | 'connect' | 'active' | BgpConnection['state'];

const FIRST_RETRY_SECONDS = 0.5;
/** A SYN has been sent three times by then. */
const LEAST_CONNECT_SECONDS = 5;
const PROGRESS = ['established', 'open-confirm', 'open-sent'] as const;

/** Times are in seconds. */
export interface PeerSettings extends TcpTarget {
  readonly localAs: number;
  readonly remoteAs: number;
  /** Without it, the IPv4 address of our end of the connection. */
  readonly routerId?: string;
  readonly passive: boolean;
  readonly holdTime: number;
  readonly keepalive?: number;
  /** The longest wait between two attempts. */
  readonly connectRetry: number;
}

interface PeerEnvironment {
  readonly clock: Clock;
  readonly tcp: Pick<Tcp, 'connect'>;
  readonly random: () => number;
}

interface PeerListener extends Pick<ConnectionOwner, 'updated' | 'refreshRequested' | 'drained'> {
  stateChanged(former: BgpState): void;
  /** An attempt or a session has ended, and `lastError` says why. */
  failed(): void;
}

export class BgpPeer {
  state: BgpState = 'idle';
  lastError: { readonly cause: string; readonly at: number } | undefined;
  readonly messages = { sent: new Map<MessageType, number>(), received: new Map<MessageType, number>() };
  /** At most one that we made and one that it made. */
  private connections: readonly BgpConnection[] = [];
  private abandonAttempt: (() => void) | undefined;
  /** For the next attempt, or for the end of this one. */
  private timer: Timer | undefined;
  /** The last NOTIFICATION since a session came up. */
  private lastWord: string | undefined;
  private failures = 0;
  private establishedAt = 0;
  private isRunning = false;
  private readonly owner: ConnectionOwner;

  constructor(
    readonly settings: PeerSettings,
    private readonly environment: PeerEnvironment,
    private readonly listener: PeerListener,
  ) {
    this.owner = {
      counted: (direction, type) => this.messages[direction].set(type, (this.messages[direction].get(type) ?? 0) + 1),
      opened: (connection, open) => this.resolveCollision(connection, open),
      established: (connection) => this.establish(connection),
      updated: (update) => listener.updated(update),
      refreshRequested: () => listener.refreshRequested(),
      drained: () => listener.drained(),
      ended: (connection, failure) => this.lose(connection, failure),
    };
  }

  get session(): BgpConnection | undefined {
    return this.connections.find(({ state }) => state === 'established');
  }

  start(): void {
    this.isRunning = true;
    if (!this.settings.passive) this.connect();
    this.review();
  }

  /** The reason is a subcode of Cease (RFC 4486). */
  stop(reason: BgpErrorName): void {
    this.isRunning = false;
    this.stopConnecting();
    for (const connection of this.connections) connection.close(BgpError.of(reason));
    this.review();
  }

  /** A session stays. Of two other connections from the peer, the later one is the one that it still has. */
  accept(tcp: TcpConnection): void {
    if (!this.isRunning || this.session) return tcp.close();
    const former = this.connections.find(({ isOutgoing }) => !isOutgoing);
    this.adopt(tcp, false);
    former?.close(BgpError.of('connection collision resolution'));
  }

  private connect(): void {
    const { clock, tcp } = this.environment;
    const finish = (result: TcpConnection | string): void => {
      this.stopConnecting();
      if (typeof result === 'string') this.fail({ cause: result });
      else this.adopt(result, true);
    };
    const patience = Math.max(this.settings.connectRetry, LEAST_CONNECT_SECONDS);
    // RFC 2385 §2.0: a segment with a wrong signature gets no answer.
    const hint = this.settings.password === undefined ? 'it may need a password' : 'its password may differ';
    this.timer = clock.after(seconds(patience), () => finish(`no answer in ${patience} s; if it is there, ${hint}`));
    this.abandonAttempt = tcp.connect(this.settings, finish);
  }

  private stopConnecting(): void {
    this.timer?.cancel();
    this.abandonAttempt?.();
    this.timer = this.abandonAttempt = undefined;
  }

  private adopt(tcp: TcpConnection, isOutgoing: boolean): void {
    const { localAs: as, remoteAs, holdTime, keepalive, routerId = tcp.localAddress } = this.settings;
    if (familyOf(routerId) === 6) {
      tcp.close();
      return this.fail({ cause: 'a session over IPv6 needs a router-id, and none is configured' });
    }
    const settings = { as, remoteAs, holdTime, keepalive, routerId };
    const connection = new BgpConnection(tcp, isOutgoing, settings, this.environment.clock, this.owner);
    this.connections = [...this.connections, connection];
    this.review();
  }

  /** Both connections are with one address, so the other's id is known even in OpenSent. A tie: RFC 6286 §2.3. */
  private resolveCollision(connection: BgpConnection, open: Open): void {
    const { routerId, as } = connection.settings;
    const isOursKept = (ipv4ToNumber(routerId) - ipv4ToNumber(open.routerId) || as - open.as) > 0;
    const other = this.connections.find((each) => each !== connection);
    // One that has brought no OPEN may be dead, so a good one is not given up for it.
    if (other?.open) (connection.isOutgoing === isOursKept ? other : connection).close(collision());
    else if (other && connection.isOutgoing === isOursKept) other.close(collision());
    this.review();
  }

  private establish(session: BgpConnection): void {
    this.stopConnecting();
    [this.establishedAt, this.lastWord] = [this.environment.clock.now(), undefined];
    for (const other of this.connections) if (other !== session) other.close(collision());
    this.review();
  }

  private lose(connection: BgpConnection, failure: BgpFailure): void {
    this.connections = this.connections.filter((each) => each !== connection);
    // A peer that fails at once after each OPEN is tried less and less often too.
    const lasted = this.environment.clock.now() - this.establishedAt;
    if (connection.state === 'established' && lasted >= seconds(this.settings.connectRetry)) this.failures = 0;
    if (this.connections.length > 0 && failure.notification?.is('connection collision resolution')) this.review();
    else this.fail(failure);
  }

  private fail(failure: BgpFailure): void {
    const { clock, random } = this.environment;
    // A peer that has refused us may close the next connections without a word.
    const earlier = failure.notification || !this.lastWord ? '' : `; before that, ${this.lastWord}`;
    if (failure.notification) this.lastWord = failure.cause;
    this.lastError = { cause: failure.cause + earlier, at: clock.wallTime() };
    if (this.isRunning && !this.settings.passive && this.connections.length === 0 && !this.timer) {
      const wait = Math.min(FIRST_RETRY_SECONDS * 2 ** this.failures++, this.settings.connectRetry);
      // RFC 4271 §10: jitter.
      this.timer = clock.after(seconds(wait * (0.75 + random() / 4)), () => {
        this.timer = undefined;
        if (this.connections.length === 0) this.connect();
        this.review();
      });
    }
    this.review();
    this.listener.failed();
  }

  private review(): void {
    const former = this.state;
    const waiting = !this.isRunning ? 'idle' : this.abandonAttempt ? 'connect' : 'active';
    this.state = PROGRESS.find((state) => this.connections.some((each) => each.state === state)) ?? waiting;
    if (this.state !== former) this.listener.stateChanged(former);
  }
}

const collision = (): BgpError => BgpError.of('connection collision resolution');
