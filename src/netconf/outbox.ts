/** A session's output. It frames messages, and keeps notifications from cutting into a reply or overtaking one. */
import type { EventRecord, Sink } from '../management/index.js';
import type { Channel } from '../ssh/index.js';
import { frame, partHeader, type Framing } from './framing.js';
import { printNotification } from './notification.js';

/** A message in parts. Each part of `rest` is asked for when the client has room for it. */
export interface ReplyParts {
  readonly first: string;
  readonly rest?: AsyncIterable<string>;
  readonly last?: string;
}

export class MessageOutbox implements Sink {
  readonly encoding = 'xml';
  framing: Framing = 'end-of-message';
  private held: string[] | undefined;
  private heldBytes = 0;
  private released: (() => void)[] = [];

  constructor(
    private readonly channel: Channel,
    private readonly ended: AbortSignal,
    private readonly countNotification: () => void,
  ) {}

  get queuedBytes(): number {
    return this.heldBytes + this.channel.backlog;
  }

  /** Notifications wait from now until the next reply has been sent. */
  hold(): void {
    this.held ??= [];
  }

  send(event: EventRecord): void {
    const message = printNotification(event);
    this.countNotification();
    if (!this.held) return this.write(message);
    this.held.push(message);
    this.heldBytes += Buffer.byteLength(message);
  }

  /** For a hello, or last words. */
  write(message: string): void {
    this.channel.write(frame(this.framing, message));
  }

  async reply({ first, rest, last = '' }: ReplyParts): Promise<void> {
    if (rest) await this.stream(first, rest, last);
    else this.write(first + last);
    const held = this.held ?? [];
    this.held = undefined;
    this.heldBytes = 0;
    for (const message of held) this.write(message);
    for (const resolve of this.released.splice(0)) resolve();
  }

  /** Resolves when nothing is held back and at most `bytes` are unread, or about a quarter MiB if left out. */
  async drained(bytes?: number): Promise<void> {
    if (this.held) await new Promise<void>((resolve) => this.released.push(resolve));
    await this.channel.drained(bytes);
  }

  private async stream(first: string, rest: AsyncIterable<string>, last: string): Promise<void> {
    this.hold();
    this.writePart(first);
    for await (const part of rest) {
      await this.channel.drained();
      if (this.ended.aborted) return;
      this.writePart(part);
    }
    this.write(last);
  }

  private writePart(part: string): void {
    this.channel.write(partHeader(this.framing, Buffer.byteLength(part)) + part);
  }
}
