/** Sends echo requests, and matches the replies to them (RFC 8029 §4.3 and §4.6, RFC 7110 §5.4). */
import { randomInt } from 'node:crypto';
import { unlessMalformed } from '../common/bytes.js';
import type { Clock, Timer } from '../common/clock.js';
import { microseconds, type Microseconds } from '../common/units.js';
import { ReplyMode, ReplyPathCode, ReturnCode, type CodePoints } from './codes.js';
import { cameOverIp, type ResponderView, type Datagram, type EchoRoute } from './control-plane.js';
import { decodeMessage, encodeMessage, GlobalFlag, MessageType, ntpTime, VERSION } from './message.js';
import { decodeReply, type EchoReply } from './reply.js';
import { encodeRequest, type EchoRequest } from './request.js';
import { asNilFecs } from './return-path.js';
import { validate } from './validation.js';

export interface Probe {
  readonly route: EchoRoute;
  readonly request: EchoRequest;
  /** Of the top label. */
  readonly ttl?: number;
  readonly timeout: Microseconds;
}

/** An echo request that is to go out. */
export interface Transmission {
  readonly route: EchoRoute;
  readonly message: Uint8Array;
  readonly ttl: number;
  /** Names the request to `Initiator.unsent`. */
  readonly ticket: string;
}

type ReplyPathResult = 'verified' | 'not-found' | 'not-understood' | 'misrouted';

export interface EchoAnswer extends EchoReply {
  readonly kind: 'answer';
  readonly responder: string;
  readonly roundTrip: Microseconds;
  /** Set if the request had a reply path. */
  readonly replyPathResult: ReplyPathResult | undefined;
}

export type Result = EchoAnswer | { readonly kind: 'timeout' } | { readonly kind: 'unsent'; readonly cause: string };

interface Pending {
  readonly request: EchoRequest;
  readonly sentAt: Microseconds;
  readonly timer: Timer;
  readonly done: (result: Result) => void;
}

const FULL_TTL = 255;

const ticketOf = (handle: number, sequence: number): string => `${handle}/${sequence}`;

const isNotUnderstood = (result: Result): boolean =>
  result.kind === 'answer' &&
  (result.returnCode === ReturnCode.notUnderstood || result.replyPath?.code === ReplyPathCode.notUnderstood);

/** Undefined if the request has no segments. */
function withNilFecs(request: EchoRequest): EchoRequest | undefined {
  const [path, replyPath] = [asNilFecs(request.reversePath?.path), asNilFecs(request.replyPath)];
  if (!path && !replyPath) return undefined;
  return { ...request, ...(path && { reversePath: { path } }), ...(replyPath && { replyPath }) };
}

/** The requests of one ping, trace or monitor: one Sender's Handle, and rising Sequence Numbers. */
export class Series {
  readonly handle = randomInt(2 ** 32);
  sequence = 0;
  /** The responder has not understood the segments of RFC 9716. */
  needsNilFecs = false;
}

export class Initiator {
  private readonly pending = new Map<string, Pending>();

  constructor(
    private readonly clock: Clock,
    private readonly plane: ResponderView,
    private readonly transmit: (transmission: Transmission) => void,
    public codePoints: CodePoints,
  ) {}

  /** `done` runs once, unless the request is cancelled. Segments that are not understood are sent again as Nil FECs. */
  send(series: Series, probe: Probe, done: (result: Result) => void): Timer {
    const request = withNilFecs(probe.request);
    if (!request) return this.sendOnce(series, probe, done);
    const sendNilFecs = (): Timer =>
      this.sendOnce(series, { ...probe, request }, (result) => {
        series.needsNilFecs = !isNotUnderstood(result);
        done(result);
      });
    if (series.needsNilFecs) return sendNilFecs();
    let timer = this.sendOnce(series, probe, (result) => {
      if (isNotUnderstood(result)) timer = sendNilFecs();
      else done(result);
    });
    return { cancel: () => timer.cancel() };
  }

  /** What is malformed, or answers nothing, is dropped. */
  receive(datagram: Datagram): void {
    const message = unlessMalformed(() => decodeMessage(datagram.message));
    if (message?.type !== MessageType.reply) return;
    const reply = unlessMalformed(() => decodeReply(message, this.codePoints));
    const pending = reply && this.take(ticketOf(message.handle, message.sequence));
    if (!reply || !pending) return;
    pending.done({
      ...reply,
      kind: 'answer',
      responder: datagram.source,
      roundTrip: microseconds(Math.round(this.clock.now() - pending.sentAt)),
      replyPathResult: pending.request.replyPath && this.checkReplyPath(reply, datagram),
    });
  }

  unsent(ticket: string, cause: string): void {
    this.take(ticket)?.done({ kind: 'unsent', cause });
  }

  /** Ends every request that is under way. */
  abandon(cause: string): void {
    for (const ticket of [...this.pending.keys()]) this.unsent(ticket, cause);
  }

  private sendOnce(
    series: Series,
    { route, request, ttl = FULL_TTL, timeout }: Probe,
    done: (result: Result) => void,
  ): Timer {
    series.sequence = (series.sequence + 1) >>> 0;
    const ticket = ticketOf(series.handle, series.sequence);
    const message = encodeMessage({
      version: VERSION,
      flags: GlobalFlag.validateFecStack,
      type: MessageType.request,
      replyMode: request.replyPath ? ReplyMode.specifiedPath : ReplyMode.udp,
      returnCode: ReturnCode.none,
      returnSubcode: 0,
      handle: series.handle,
      sequence: series.sequence,
      sentAt: ntpTime(this.clock.wallTime()),
      receivedAt: 0n,
      body: encodeRequest(request, this.codePoints),
    });
    const timer = this.clock.after(timeout, () => this.take(ticket)?.done({ kind: 'timeout' }));
    this.pending.set(ticket, { request, sentAt: this.clock.now(), timer, done });
    this.transmit({ route, message, ttl, ticket });
    return { cancel: () => void this.take(ticket) };
  }

  private take(ticket: string): Pending | undefined {
    const pending = this.pending.get(ticket);
    this.pending.delete(ticket);
    pending?.timer.cancel();
    return pending;
  }

  private checkReplyPath({ replyPath }: EchoReply, datagram: Datagram): ReplyPathResult {
    if (replyPath?.code === ReplyPathCode.sentOverIp || replyPath?.code === ReplyPathCode.sentOnOtherLsp) {
      return 'not-found';
    }
    if (replyPath?.code !== ReplyPathCode.followed || !replyPath.path) return 'not-understood';
    if (replyPath.path.kind === 'srv6') return 'verified';
    if (cameOverIp(datagram)) return 'misrouted';
    const fecs = replyPath.path.kind === 'fecs' ? replyPath.path.fecs : [];
    return validate(this.plane, datagram, fecs).code === ReturnCode.egress ? 'verified' : 'misrouted';
  }
}
