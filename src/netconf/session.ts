/**
 * A management session, spoken over a channel: the hellos, then one request after another, each answered before the
 * next is read (RFC 6241 §4.5).
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock, Timer } from '../common/clock.js';
import { messageOf } from '../common/errors.js';
import { pastLimit, type LimitName, type Limits } from '../common/limits.js';
import type { Logger } from '../common/log.js';
import { seconds } from '../common/units.js';
import type { Counters, Ending, ManagementSession } from '../management/index.js';
import type { Channel } from '../ssh/index.js';
import { RpcError, type ErrorDetail, type Schema } from '../yang/index.js';
import { FramingError } from './framing.js';
import { judgeHello, printHello } from './hello.js';
import { RequestInbox, type BadMessage, type RequestIntake } from './inbox.js';
import type { Dispatcher } from './operations/dispatcher.js';
import type { RpcAnswer } from './operations/operation.js';
import { MessageOutbox, type ReplyParts } from './outbox.js';
import { printErrors, wrapReply } from './reply.js';
import { operationOf } from './request.js';
import type { XmlElement } from './xml/tree.js';

export interface SessionContext {
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Logger;
  readonly schema: Schema;
  readonly capabilities: readonly string[];
  readonly intake: RequestIntake;
  /** Of all sessions. */
  readonly totals: Counters;
  readonly dispatcher: Dispatcher;
}

export class NetconfSession {
  private readonly outbox: MessageOutbox;
  private readonly inbox: RequestInbox;
  /** For the hello, or for the end of a large message. */
  private deadline: Timer | undefined;
  private busy = false;
  private inputEnded = false;

  constructor(
    private readonly session: ManagementSession,
    private readonly channel: Channel,
    private readonly context: SessionContext,
  ) {
    this.inbox = new RequestInbox(context.limits, context.intake);
    this.outbox = new MessageOutbox(channel, session.signal, () => this.count('out-notifications'));
  }

  begin(): void {
    const { session, channel } = this;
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
    channel.closed.on(() => session.end({ reason: 'dropped' }));
    session.ended.on((ending) => this.hangUp(ending));
    this.outbox.write(printHello(this.context.capabilities, session.id));
  }

  private hangUp({ reason, complaint }: Ending): void {
    this.deadline?.cancel();
    this.inbox.discard();
    // A client that is being thrown out may never read what waits for it.
    if (reason === 'killed' || reason === 'other') this.channel.abort(complaint);
    else this.channel.end(complaint);
  }

  private async serve(): Promise<void> {
    this.busy = true;
    try {
      for (let message; !this.session.signal.aborted && (message = this.inbox.next());) {
        this.deadline?.cancel();
        this.deadline = undefined;
        if (this.session.hasStarted) await this.answer(message);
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
    if ('fault' in verdict) return this.session.end({ reason: 'bad-hello', complaint: verdict.fault });
    this.inbox.deframer.framing = this.outbox.framing = verdict.framing;
    this.session.start();
  }

  private async answer(message: XmlElement | BadMessage): Promise<void> {
    let answer: RpcAnswer;
    try {
      answer = await this.context.dispatcher.perform(this.operationIn(message), this.session, this.outbox);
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

  private refusal(error: unknown): ReplyParts {
    // A session that has ended sends nothing.
    if (!this.session.signal.aborted) this.count('out-rpc-errors');
    const details = error instanceof RpcError ? error.details : [this.unexpected(error)];
    // RFC 6241 Appendix A: a base:1.0 client must not be sent a tag that it does not know.
    const isKnown = ({ tag }: ErrorDetail): boolean => tag !== 'malformed-message' || this.outbox.framing === 'chunked';
    const known = details.map((detail): ErrorDetail =>
      isKnown(detail) ? detail : { ...detail, tag: 'operation-failed' },
    );
    return printErrors(known, this.context.schema);
  }

  private unexpected(error: unknown): ErrorDetail {
    if (!this.session.signal.aborted)
      this.context.log.error({ session: this.session.id, err: error }, 'operation failed');
    return { tag: 'operation-failed', message: `internal error: ${messageOf(error)}` };
  }

  private endAfter(limit: LimitName, what: string): void {
    const { clock, limits } = this.context;
    this.deadline ??= clock.after(seconds(limits[limit]), () =>
      this.session.end({ reason: 'timeout', complaint: pastLimit(what, limits, limit) }),
    );
  }

  private endOfInput(): void {
    const cutShort = this.inbox.midMessage || this.inbox.deframer.hasInput;
    const expected = this.outbox.framing === 'chunked' ? 'its last chunk and "\\n##\\n"' : '"]]>]]>"';
    const complaint = cutShort ? `the input ends inside a message, before ${expected}` : undefined;
    this.session.end({ reason: 'dropped', complaint });
  }

  /** The framing is lost, or a reply broke off half way. Either way nothing more can be said on this session. */
  private fail(error: unknown): void {
    if (!(error instanceof FramingError)) return this.session.end({ reason: 'other', complaint: messageOf(error) });
    if (this.session.hasStarted) this.count('in-bad-rpcs');
    this.session.end({ reason: this.session.hasStarted ? 'dropped' : 'bad-hello', complaint: error.message });
  }

  private count(name: keyof Counters): void {
    this.session.counters[name]++;
    this.context.totals[name]++;
  }
}
