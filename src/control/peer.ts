/** One end of a connection. Either end may call the other, and calls run side by side. */
import type { Socket } from 'node:net';
import { InputError } from '../common/errors.js';
import {
  decodeMessage,
  encodeMessage,
  errorFrom,
  errorToData,
  MOST_MESSAGE_BYTES,
  tooLong,
  type ControlMessage,
} from './messages.js';

/** Their arguments come from outside, so each checks its own. */
export type Methods = Readonly<Record<string, (...args: never[]) => unknown>>;

const MOST_CALLS = 4096;
/** A peer that leaves so much unread gets no more news, and at the second of these it is dropped. */
const MOST_UNREAD_BYTES = { news: 16 * 2 ** 20, all: 2 * MOST_MESSAGE_BYTES };
const LINE_FEED = 10;

export const methodNamesOf = (target: object): string[] =>
  Object.entries(Object.getOwnPropertyDescriptors(target)).flatMap(([name, { value }]) =>
    typeof value === 'function' ? name : [],
  );

/** Calls one of the target's own methods. */
export function invoke(target: object, method: unknown, args: readonly unknown[]): unknown {
  const names = methodNamesOf(target);
  if (typeof method === 'string' && names.includes(method)) return (target as Methods)[method]!(...(args as never[]));
  throw new InputError(`there is no method ${JSON.stringify(method)}, only ${names.join(', ')}`);
}

export class Peer {
  /** Resolves when the connection has ended. */
  readonly closed: Promise<void>;
  mostBytes = MOST_MESSAGE_BYTES;
  private readonly waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private lastId = 0;
  private underWay = 0;
  private isFinishing = false;
  private fault: Error | undefined;
  private pieces: Buffer[] = [];
  private heldBytes = 0;

  /** `lost` gives the error of the calls that the end of the connection leaves without an answer. */
  constructor(
    private readonly socket: Socket,
    public methods: Methods,
    private readonly lost: () => Error | Promise<Error> = () => new InputError('the connection has ended'),
  ) {
    socket.on('data', (chunk: Buffer) => this.receive(chunk)).on('error', () => undefined);
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
    void this.closed.then(async () => {
      if (this.waiting.size === 0) return;
      const error = this.fault ?? (await lost());
      for (const call of this.waiting.values()) call.reject(error);
      this.waiting.clear();
    });
  }

  async call<Result = unknown>(method: string, ...args: unknown[]): Promise<Result> {
    if (!this.socket.writable) throw this.fault ?? (await this.lost());
    const id = ++this.lastId;
    this.send({ id, method, args });
    return new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
  }

  /** A call that gets no answer. */
  tell(method: string, ...args: unknown[]): void {
    this.send({ method, args });
  }

  /** Whether news that can be spared should be. */
  get isBehind(): boolean {
    return this.socket.writableLength > MOST_UNREAD_BYTES.news;
  }

  /** Ends the connection once the calls under way have their answers. They keep no process alive. */
  finish(): void {
    this.isFinishing = true;
    if (this.underWay === 0) this.socket.destroySoon();
    else this.socket.unref();
  }

  drop(fault?: Error): void {
    this.fault ??= fault;
    this.socket.destroy();
  }

  private send(message: ControlMessage): void {
    const line = encodeMessage(message);
    if (this.socket.writableLength > MOST_UNREAD_BYTES.all) this.drop();
    if (this.socket.writable) this.socket.write(line);
  }

  private receive(chunk: Buffer): void {
    for (let rest = chunk; rest.length > 0 && !this.socket.destroyed;) {
      const end = rest.indexOf(LINE_FEED);
      const piece = end < 0 ? rest : rest.subarray(0, end + 1);
      rest = rest.subarray(piece.length);
      this.pieces.push(piece);
      this.heldBytes += piece.length;
      if (this.heldBytes > this.mostBytes) return this.drop(new InputError(tooLong(this.mostBytes)));
      if (end < 0) return;
      const line = Buffer.concat(this.pieces).toString();
      [this.pieces, this.heldBytes] = [[], 0];
      try {
        this.take(decodeMessage(line));
      } catch (error) {
        this.drop(error as Error);
      }
    }
  }

  private take({ id, method, args = [], result, error }: ControlMessage): void {
    if (method !== undefined) return void this.answer(id, method, args);
    const call = this.waiting.get(id!);
    this.waiting.delete(id!);
    if (error) call?.reject(errorFrom(error));
    else call?.resolve(result);
  }

  private async answer(id: number | undefined, method: string, args: readonly unknown[]): Promise<void> {
    const isCounted = id !== undefined;
    if (isCounted) this.underWay++;
    try {
      if (isCounted && this.underWay > MOST_CALLS) throw new InputError(`more than ${MOST_CALLS} calls are under way`);
      const result = await invoke(this.methods, method, args);
      if (isCounted) this.send({ id, result });
    } catch (error) {
      if (isCounted) this.send({ id, error: errorToData(error) });
    }
    if (isCounted && --this.underWay === 0 && this.isFinishing) this.socket.destroySoon();
  }
}
