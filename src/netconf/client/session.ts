/** The client's end of a session: hellos, then requests and their replies in order, with notifications between. */
import { InputError } from '../../common/errors.js';
import { NETCONF } from '../../common/namespaces.js';
import { inSeconds, TimeoutError, Wait, type WaitOptions } from '../../common/wait.js';
import { LOGIN_TIMEOUT_MS, type Subsystem } from '../../ssh/client/index.js';
import { Deframer, END_OF_MESSAGE, frame } from '../framing.js';
import { capabilitiesIn, printHello } from '../hello.js';
import { BASE_1_0, BASE_1_1 } from '../namespaces.js';
import { childOf } from '../xml/tree.js';
import { parseXml } from './parse.js';
import { NetconfError, Notification, Reply } from './messages.js';
import { NotificationQueue } from './notification-queue.js';

const STARTS_AS_NOTIFICATION = /^\s*(<\?xml[^>]*>\s*)?<([\w.-]+:)?notification[\s>]/;

/** How long `close` waits for an answer, once no other request does. */
const FAREWELL_MS = 5000;

/** Enough of a message to tell a reply from a notification. */
const START_BYTES = 1024;

type Sink = (bytes: Buffer) => void;

interface Awaited {
  resolve(xml: string): void;
  reject(error: Error): void;
  /** Gets the reply piece by piece, and `resolve` then gets no text. */
  readonly sink: Sink | undefined;
}

const noHello = (timeout: number): string => `the server sent no hello within ${inSeconds(timeout)}`;
const noReply = (timeout: number): string =>
  `no reply came within ${inSeconds(timeout)}, and the server may still carry the request out`;

export class ClientSession {
  sessionId = 0;
  /** The server's. */
  capabilities: readonly string[] = [];
  readonly notifications = new NotificationQueue();
  /** Resolves, with the reason, once the session has ended and its socket is closed. */
  readonly closed: Promise<Error>;
  private readonly deframer = new Deframer();
  /** RFC 6241 §4.5: replies come in the order of the requests. One that was given up keeps its place. */
  private readonly awaited: Awaited[] = [];
  /** The replies that a caller still waits for. */
  private readonly wanted = new Set<Promise<string>>();
  private pieces: Buffer[] = [];
  /** Where the message that has begun goes, in place of `pieces`. */
  private sink: Sink | undefined;
  private lastMessageId = 0;
  private complaint = '';
  private endedBy: Error | undefined;

  constructor(
    private readonly subsystem: Subsystem,
    /** For each request that has none of its own, in ms. */
    readonly timeout = Infinity,
  ) {
    const { stream, socket } = subsystem;
    stream.on('data', (bytes: Buffer) => this.receive(bytes));
    stream.stderr.on('data', (bytes: Buffer) => (this.complaint = (this.complaint + bytes.toString()).slice(-1000)));
    stream.on('error', (error: Error) => this.end(error)).on('close', () => this.end());
    socket.on('error', (error) => error instanceof TimeoutError && this.end(error));
    this.closed = new Promise((resolve) => socket.once('close', () => setImmediate(() => resolve(this.end()))));
  }

  /** For `connect`. */
  async exchangeHellos(offered: readonly string[] = [BASE_1_0, BASE_1_1], options: WaitOptions = {}): Promise<void> {
    const { timeout = LOGIN_TIMEOUT_MS, signal } = options;
    const hello = parseXml(await this.exchange(printHello(offered), { timeout, signal }, noHello));
    this.sessionId = Number(childOf(hello, 'session-id')?.text);
    this.capabilities = capabilitiesIn(hello);
    const chunked = offered.includes(BASE_1_1) && this.capabilities.includes(BASE_1_1);
    this.deframer.framing = chunked ? 'chunked' : 'end-of-message';
  }

  /** Sends an operation, such as `<get/>`. Throws a NetconfError if it is refused. Calls may overlap. */
  rpc(operation: string, options?: WaitOptions): Promise<Reply> {
    return this.send(this.envelope(operation), options);
  }

  /** Like `rpc`, for a whole message. */
  async send(message: string, options: WaitOptions = {}): Promise<Reply> {
    const { timeout = this.timeout, signal } = options;
    const reply = new Reply(await this.exchange(message, { timeout, signal }, noReply));
    const error = NetconfError.in(reply);
    if (error) throw error;
    return reply;
  }

  /**
   * Ends the session politely, after the requests that are under way. When the wait is given up, it drops the
   * connection, and still resolves. It is safe to call on a session that has ended.
   */
  async close(options: WaitOptions = {}): Promise<void> {
    const drop = (): void => void this.destroy();
    const wait = new Wait(options, drop, noReply);
    const earlier = Promise.allSettled(this.wanted);
    const end = (): Error => this.end();
    void this.rpc('<close-session/>', { timeout: Infinity }).then(end, end);
    await earlier;
    const farewell = options.timeout === undefined ? setTimeout(drop, Math.min(this.timeout, FAREWELL_MS)) : undefined;
    await this.closed;
    clearTimeout(farewell);
    wait.end();
  }

  /** Drops the connection, as a crash would. */
  async destroy(): Promise<void> {
    this.subsystem.socket.destroy();
    await this.closed;
  }

  /** Like `rpc`, but `sink` gets the reply as it arrives. If that throws, the call rejects and the session goes on. */
  protected async stream(
    operation: string,
    { timeout = this.timeout, signal }: WaitOptions,
    sink: Sink,
  ): Promise<void> {
    await this.exchange(this.envelope(operation), { timeout, signal }, noReply, sink);
  }

  private envelope(operation: string): string {
    return `<rpc message-id="${++this.lastMessageId}" xmlns="${NETCONF}">${operation}</rpc>`;
  }

  private async exchange(
    message: string,
    options: WaitOptions,
    late: (timeout: number) => string,
    sink?: Sink,
  ): Promise<string> {
    options.signal?.throwIfAborted();
    if (this.endedBy) throw this.endedBy;
    let wait: Wait | undefined;
    const answer = new Promise<string>((resolve, reject) => {
      let isWanted = true;
      const giveUp = (error: Error): void => {
        isWanted = false;
        reject(error);
      };
      const feed: Sink = (bytes) => {
        try {
          if (isWanted) sink?.(bytes);
          wait?.restartClock();
        } catch (error) {
          giveUp(error as Error);
        }
      };
      wait = new Wait(options, giveUp, late);
      this.awaited.push({ resolve, reject, sink: sink && feed });
      this.subsystem.stream.write(frame(this.deframer.framing ?? 'end-of-message', message));
    });
    this.wanted.add(answer);
    try {
      return await answer;
    } finally {
      this.wanted.delete(answer);
      wait?.end();
    }
  }

  private receive(bytes: Buffer): void {
    this.deframer.push(bytes);
    try {
      for (let piece = this.deframer.next(); piece; piece = this.deframer.next()) {
        if (piece === END_OF_MESSAGE) this.deliver();
        else this.take(piece);
      }
    } catch (error) {
      this.end(error as Error);
    }
  }

  private take(piece: Buffer): void {
    if (this.sink) return this.sink(piece);
    this.pieces.push(piece);
    this.divert(START_BYTES);
  }

  /** Hands a reply to its sink, once `least` bytes of it are here. */
  private divert(least: number): void {
    const sink = this.awaited[0]?.sink;
    if (!sink || this.sink) return;
    const length = this.pieces.reduce((sum, piece) => sum + piece.length, 0);
    const start = Buffer.concat(this.pieces, Math.min(length, START_BYTES)).toString();
    if (length < least || STARTS_AS_NOTIFICATION.test(start)) return;
    this.sink = sink;
    for (const piece of this.pieces.splice(0)) sink(piece);
  }

  private deliver(): void {
    this.divert(0);
    this.sink = undefined;
    const xml = Buffer.concat(this.pieces).toString();
    this.pieces = [];
    if (STARTS_AS_NOTIFICATION.test(xml)) this.notifications.push(new Notification(xml));
    else this.awaited.shift()?.resolve(xml);
  }

  private end(cause?: Error): Error {
    if (this.endedBy) return this.endedBy;
    const complaint = this.complaint.trim().replace(/^sr-agent: /, '');
    const reason = (this.endedBy = cause ?? new InputError(`the session has ended${complaint && `: ${complaint}`}`));
    for (const awaited of this.awaited.splice(0)) awaited.reject(reason);
    this.notifications.close(reason);
    this.subsystem.hangUp();
    return reason;
  }
}
