/** One session: the hellos, then one request after another, each answered before the next is read (RFC 6241 §4.5). */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock, Timer } from '../common/clock.js';
import { messageOf } from '../common/errors.js';
import { pastLimit, type LimitName, type Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import { Signal } from '../common/signal.js';
import { seconds } from '../common/units.js';
import { RpcError, type ErrorDetail } from '../yang/rpc-error.js';
import type { Schema } from '../yang/schema/schema.js';
import type { Requester } from '../datastore/index.js';
import type { Channel } from '../ssh/index.js';
import { FramingError } from './framing.js';
import { judgeHello, printHello } from './hello.js';
import { Inbox, type BadMessage, type Intake } from './inbox.js';
import type { Answer } from './operations/operation.js';
import { Outbox, type Parts } from './outbox.js';
import { printErrors, wrapReply } from './reply.js';
import { operationOf } from './request.js';
import type { XmlElement } from './xml/tree.js';

/** RFC 6022's common-counters. */
export type Counters = Record<'in-rpcs' | 'in-bad-rpcs' | 'out-rpc-errors' | 'out-notifications', number>;

export const newCounters = (): Counters => ({
  'in-rpcs': 0,
  'in-bad-rpcs': 0,
  'out-rpc-errors': 0,
  'out-notifications': 0,
});

export interface SessionContext {
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
  readonly schema: Schema;
  readonly capabilities: readonly string[];
  readonly intake: Intake;
  /** Of all sessions. */
  readonly totals: Counters;
  perform(operation: XmlElement, session: Session): Promise<Answer>;
}

export interface Ending {
  /** RFC 6470's termination-reason. */
  readonly reason: 'closed' | 'killed' | 'dropped' | 'timeout' | 'bad-hello' | 'other';
  readonly killedBy?: number;
  /** For the client's stderr and our log. */
  readonly complaint?: string;
}

export class Session {
  /** The client's hello was accepted. */
  readonly started = new Signal();
  readonly ended = new Signal<Ending>();
  readonly requester: Requester;
  readonly user: string;
  readonly loginTime: number;
  readonly counters = newCounters();
  readonly outbox: Outbox;
  private readonly inbox: Inbox;
  private readonly gone = new AbortController();
  /** For the hello, or for the end of a large message. */
  private deadline: Timer | undefined;
  private greeted = false;
  private busy = false;
  private inputEnded = false;

  constructor(
    readonly id: number,
    private readonly channel: Channel,
    private readonly context: SessionContext,
  ) {
    const { limits, clock, capabilities, intake } = context;
    this.user = channel.user;
    this.requester = { sessionId: id, user: channel.user, sourceHost: channel.host || undefined };
    this.loginTime = clock.wallTime();
    this.inbox = new Inbox(limits, intake);
    this.outbox = new Outbox(channel, this.signal);
    this.endAfter('login-seconds', 'the wait for <hello>');
    channel.received.on((bytes) => {
      this.inbox.deframer.push(bytes);
      if (this.busy) channel.pause();
      else void this.serve();
    });
    channel.ended.on(() => {
      this.inputEnded = true;
      if (!this.busy) void this.serve();
    });
    channel.closed.on(() => this.end({ reason: 'dropped' }));
    this.outbox.write(printHello(capabilities, id));
  }

  /** Aborts when the session ends. */
  get signal(): AbortSignal {
    return this.gone.signal;
  }

  get hasStarted(): boolean {
    return this.greeted;
  }

  notify(message: string): void {
    this.count('out-notifications');
    this.outbox.notify(message);
  }

  end(ending: Ending): void {
    if (this.signal.aborted) return;
    this.gone.abort();
    this.deadline?.cancel();
    this.inbox.discard();
    // A client that is being thrown out may never read what waits for it.
    if (ending.reason === 'killed' || ending.reason === 'other') this.channel.abort(ending.complaint);
    else this.channel.end(ending.complaint);
    this.ended.emit(ending);
  }

  private async serve(): Promise<void> {
    this.busy = true;
    try {
      for (let message; !this.signal.aborted && (message = this.inbox.next());) {
        this.deadline?.cancel();
        this.deadline = undefined;
        if (this.greeted) await this.answer(message);
        else this.greet(message);
        await this.channel.drained();
        // A client that sends many requests at once takes turns with the others.
        if (this.inbox.deframer.hasInput) await nextTurn();
      }
      if (this.inputEnded) this.endOfInput();
      if (this.inbox.midLargeMessage) this.endAfter('message-seconds', 'the time that the message takes to arrive');
    } catch (error) {
      this.fail(error);
    }
    this.busy = false;
    this.channel.resume();
  }

  private greet(message: XmlElement | BadMessage): void {
    const verdict = 'error' in message ? { fault: message.error.message } : judgeHello(message);
    if ('fault' in verdict) return this.end({ reason: 'bad-hello', complaint: verdict.fault });
    this.inbox.deframer.framing = this.outbox.framing = verdict.framing;
    this.greeted = true;
    this.started.emit();
  }

  private async answer(message: XmlElement | BadMessage): Promise<void> {
    let answer: Answer;
    try {
      answer = await this.context.perform(this.operationIn(message), this);
    } catch (error) {
      answer = this.refusal(error);
    }
    await this.outbox.reply(wrapReply(message.attributes, answer));
    answer.afterwards?.();
  }

  private operationIn(message: XmlElement | BadMessage): XmlElement {
    const operation = 'error' in message ? message.error : operationOf(message);
    this.count(operation instanceof RpcError ? 'in-bad-rpcs' : 'in-rpcs');
    if (operation instanceof RpcError) throw operation;
    return operation;
  }

  private refusal(error: unknown): Parts {
    this.count('out-rpc-errors');
    const details = error instanceof RpcError ? error.details : [this.unexpected(error)];
    // RFC 6241 Appendix A: a base:1.0 client must not be sent a tag that it does not know.
    const isKnown = ({ tag }: ErrorDetail): boolean => tag !== 'malformed-message' || this.outbox.framing === 'chunked';
    const known = details.map((detail): ErrorDetail =>
      isKnown(detail) ? detail : { ...detail, tag: 'operation-failed' },
    );
    return printErrors(known, this.context.schema);
  }

  private unexpected(error: unknown): ErrorDetail {
    if (!this.signal.aborted) this.context.log.error({ session: this.id, err: error }, 'operation failed');
    return { tag: 'operation-failed', message: `internal error: ${messageOf(error)}` };
  }

  private endAfter(limit: LimitName, what: string): void {
    const { clock, limits } = this.context;
    this.deadline ??= clock.after(seconds(limits[limit]), () =>
      this.end({ reason: 'timeout', complaint: pastLimit(what, limits, limit) }),
    );
  }

  private endOfInput(): void {
    const cutShort = this.inbox.midMessage || this.inbox.deframer.hasInput;
    const expected = this.outbox.framing === 'chunked' ? 'its last chunk and "\\n##\\n"' : '"]]>]]>"';
    const complaint = cutShort ? `the input ends inside a message, before ${expected}` : undefined;
    this.end({ reason: 'dropped', complaint });
  }

  /** The framing is lost, or a reply broke off half way. Either way nothing more can be said on this session. */
  private fail(error: unknown): void {
    if (!(error instanceof FramingError)) return this.end({ reason: 'other', complaint: messageOf(error) });
    if (this.greeted) this.count('in-bad-rpcs');
    this.end({ reason: this.greeted ? 'dropped' : 'bad-hello', complaint: error.message });
  }

  private count(name: keyof Counters): void {
    this.counters[name]++;
    this.context.totals[name]++;
  }
}
