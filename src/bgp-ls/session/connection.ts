/** One TCP connection to a peer, from our OPEN to its end: OpenSent, OpenConfirm and Established of RFC 4271 §8.2.2. */
import type { Clock, Timer } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import { SLICE_MS } from '../../common/steps.js';
import { microseconds, milliseconds, seconds } from '../../common/units.js';
import { BgpError } from './errors.js';
import { encodeMessage, LINK_STATE_FAMILY, MessageStream } from './messages.js';
import type { BgpMessage, MessageType } from './messages.js';
import { decodeOpen, encodeOpen, judgeOpen, type BgpIdentity, type Open } from './open.js';
import type { SessionTerms } from './path-attributes.js';
import type { TcpConnection } from './transport.js';
import { decodeUpdate, type ReceivedUpdate } from './update.js';

/** RFC 4271 §8.2.2: the hold time while the peer's OPEN is awaited, unless ours is shorter. */
const OPEN_SECONDS = 240;
/** RFC 9687 §6. */
const SEND_HOLD_SECONDS = 480;
/** After our own thread was held up, what has arrived meanwhile is read before the peer is given up. */
const LAST_CHANCE = milliseconds(100);
const SLICE = milliseconds(SLICE_MS);

const UNEXPECTED = {
  'open-sent': 'unexpected message in OpenSent',
  'open-confirm': 'unexpected message in OpenConfirm',
  established: 'unexpected message in Established',
} as const;

/** Why a connection ended, or could not be made. */
export interface BgpFailure {
  readonly cause: string;
  readonly notification?: BgpError;
}

export interface ConnectionOwner {
  counted(direction: 'sent' | 'received', type: MessageType): void;
  /** An acceptable OPEN came. The owner may close the connection. */
  opened(connection: BgpConnection, open: Open): void;
  established(connection: BgpConnection): void;
  updated(update: ReceivedUpdate): void;
  refreshRequested(): void;
  drained(): void;
  ended(connection: BgpConnection, failure: BgpFailure): void;
}

interface ConnectionSettings extends BgpIdentity {
  readonly remoteAs: number;
  /** In seconds. It is never more than a third of the hold time that was agreed. */
  readonly keepalive?: number;
}

export class BgpConnection {
  state: keyof typeof UNEXPECTED = 'open-sent';
  open: Open | undefined;
  terms: SessionTerms | undefined;
  /** In seconds. */
  holdTime: number;
  private isClosed = false;
  private readonly stream = new MessageStream();
  private heardAt: number;
  /** Since when TCP has asked for no more. */
  private blockedAt: number | undefined;
  private readonly timers: { hold?: Timer; keepalive?: Timer; reading?: Timer } = {};

  constructor(
    private readonly tcp: TcpConnection,
    readonly isOutgoing: boolean,
    readonly settings: ConnectionSettings,
    private readonly clock: Clock,
    private readonly owner: ConnectionOwner,
  ) {
    this.holdTime = Math.min(settings.holdTime || OPEN_SECONDS, OPEN_SECONDS);
    this.heardAt = clock.now();
    tcp.start({
      received: (bytes) => {
        this.stream.push(bytes);
        tcp.pause();
        if (!this.timers.reading) this.read();
      },
      drained: () => {
        this.blockedAt = undefined;
        if (this.state === 'established') owner.drained();
      },
      closed: (cause) => {
        // A NOTIFICATION that says why may be the last of what waits.
        if (this.timers.reading) this.handleUntil(Infinity);
        this.end({ cause });
      },
    });
    this.send('open', encodeOpen(settings));
    this.watchSilence();
  }

  get isWritable(): boolean {
    return this.blockedAt === undefined && !this.isClosed;
  }

  send(type: MessageType, message: Buffer, isApart = false): void {
    if (this.isClosed) return;
    this.owner.counted('sent', type);
    if (!this.tcp.write(message, isApart)) this.blockedAt ??= this.clock.now();
  }

  close(notification: BgpError): void {
    this.send('notification', encodeMessage('notification', notification.encode()));
    this.end({ cause: `sent ${notification.message}`, notification });
  }

  private end(failure: BgpFailure): void {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const timer of Object.values(this.timers)) timer?.cancel();
    this.tcp.close();
    this.owner.ended(this, failure);
  }

  /** A slice at a time. Meanwhile TCP is paused, so a peer that is faster than we are waits, and nothing piles up here. */
  private read(): void {
    const isDone = this.handleUntil(this.clock.now() + SLICE);
    if (this.isClosed) return;
    this.timers.reading = this.clock.after(microseconds(0), () => {
      this.timers.reading = undefined;
      if (isDone) this.tcp.resume();
      else this.read();
    });
  }

  /** True if no whole message is left. */
  private handleUntil(deadline: number): boolean {
    try {
      while (!this.isClosed) {
        const message = this.stream.next(this.open?.extendedMessages ?? false);
        if (!message) break;
        this.heardAt = this.clock.now();
        this.handle(message);
        if (this.heardAt >= deadline) return false;
      }
    } catch (error) {
      // Whatever a message leads to costs its session, and no more.
      this.close(error instanceof BgpError ? error : BgpError.of('cease', `internal error: ${messageOf(error)}`));
    }
    return true;
  }

  private handle({ type, body }: BgpMessage): void {
    const { state, owner } = this;
    owner.counted('received', type);
    if (type === 'notification') {
      const notification = BgpError.decode(body);
      this.end({ cause: `received ${notification.message}`, notification });
    } else if (state === 'open-sent' && type === 'open') {
      this.confirm(decodeOpen(body));
    } else if (state === 'open-confirm' && type === 'keepalive') {
      this.state = 'established';
      owner.established(this);
    } else if (state !== 'established' || type === 'open') {
      throw BgpError.of(UNEXPECTED[state], type.toUpperCase());
    } else if (type === 'update') {
      owner.updated(decodeUpdate(body, this.terms!));
    } else if (type === 'route-refresh' && LINK_STATE_FAMILY.compare(body, 0, 4) === 0) {
      // RFC 2918 §4: that of another family is ignored.
      owner.refreshRequested();
    }
  }

  private confirm(open: Open): void {
    const { settings } = this;
    judgeOpen(open, settings, settings.remoteAs);
    this.open = open;
    this.terms = {
      localAs: settings.as,
      routerId: settings.routerId,
      localAddress: this.tcp.localAddress,
      isInternal: open.as === settings.as,
      fourOctetAs: open.fourOctetAs,
    };
    this.state = 'open-confirm';
    this.owner.opened(this, open);
    if (this.isClosed) return;
    this.holdTime = Math.min(settings.holdTime, open.holdTime);
    this.watchSilence();
    this.keepAlive();
  }

  private keepAlive(): void {
    const { blockedAt, holdTime, clock } = this;
    const patience = Math.max(SEND_HOLD_SECONDS, 2 * holdTime);
    if (blockedAt !== undefined && clock.now() - blockedAt >= seconds(patience))
      return this.close(BgpError.of('send hold timer expired', `it has read nothing for ${patience} s`));
    // What waits to be sent serves as well.
    if (blockedAt === undefined) this.send('keepalive', encodeMessage('keepalive'));
    if (holdTime === 0) return;
    const interval = Math.min(this.settings.keepalive ?? Infinity, holdTime / 3);
    this.timers.keepalive = clock.after(seconds(interval), () => this.keepAlive());
  }

  /** The timer is not moved for each message. It looks, when it rings, at how long the silence has been. */
  private watchSilence(isLastChance = false): void {
    this.timers.hold?.cancel();
    if (this.holdTime === 0) return;
    const left = this.heardAt + seconds(this.holdTime) - this.clock.now();
    if (left <= 0 && isLastChance)
      return this.close(BgpError.of('hold timer expired', `nothing was heard for ${this.holdTime} s`));
    this.timers.hold = this.clock.after(left > 0 ? microseconds(left) : LAST_CHANCE, () =>
      this.watchSilence(left <= 0),
    );
  }
}
