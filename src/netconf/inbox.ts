/** Turns a client's bytes into its messages, one at a time. No I/O here. */
import { pastLimit, type Limits } from '../common/limits.js';
import { RpcError } from '../yang/index.js';
import { Deframer, END_OF_MESSAGE } from './framing.js';
import { MessageReader, type PayloadTest } from './xml/message-reader.js';
import type { XmlAttribute, XmlElement } from './xml/tree.js';

/** A message that cannot be read. It is reported as soon as that is clear, and the rest of it is skipped. */
export interface BadMessage {
  readonly error: RpcError;
  /** Those of its root, as far as they are known. */
  readonly attributes: readonly XmlAttribute[];
}

/** What the inboxes of all sessions share. */
export interface RequestIntake {
  readonly isPayload: PayloadTest;
  /** The bytes of the messages that have begun and not ended. */
  unfinishedBytes: number;
}

/** A message up to this size is taken even when large ones have used up the shared room. */
const SMALL_MESSAGE_BYTES = 64 * 1024;

export class RequestInbox {
  readonly deframer = new Deframer();
  private reader: MessageReader | undefined;
  private bytes = 0;
  private skipping = false;

  constructor(
    private readonly limits: Limits,
    private readonly intake: RequestIntake,
  ) {}

  /** True between the first byte of a message and its end. */
  get midMessage(): boolean {
    return this.reader !== undefined;
  }

  /** True while the message that has begun uses the room that all sessions share. */
  get midLargeMessage(): boolean {
    return this.bytes > SMALL_MESSAGE_BYTES;
  }

  /** Undefined if more bytes are needed. Throws a FramingError. */
  next(): XmlElement | BadMessage | undefined {
    for (let piece = this.deframer.next(); piece; piece = this.deframer.next()) {
      if (this.skipping) {
        this.skipping = piece !== END_OF_MESSAGE;
        continue;
      }
      const message = this.read(piece);
      if (message) return message;
    }
    return undefined;
  }

  /** Forgets the message that has begun. */
  discard(): void {
    this.reader = undefined;
    this.intake.unfinishedBytes -= this.bytes;
    this.bytes = 0;
  }

  private read(piece: Buffer | typeof END_OF_MESSAGE): XmlElement | BadMessage | undefined {
    const reader = (this.reader ??= new MessageReader(this.limits, this.intake.isPayload));
    try {
      if (piece === END_OF_MESSAGE) {
        this.discard();
        return reader.end();
      }
      reader.write(piece, this.deframer.promised);
      this.reserve(piece.length);
      return undefined;
    } catch (error) {
      this.discard();
      if (!(error instanceof RpcError)) throw error;
      this.skipping = piece !== END_OF_MESSAGE;
      return { error, attributes: reader.rootAttributes ?? [] };
    }
  }

  private reserve(bytes: number): void {
    this.bytes += bytes;
    this.intake.unfinishedBytes += bytes;
    if (!this.midLargeMessage || this.intake.unfinishedBytes <= this.limits['incoming-bytes']) return;
    const message = pastLimit('the size of all messages now arriving', this.limits, 'incoming-bytes');
    throw new RpcError({ type: 'rpc', tag: 'resource-denied', message });
  }
}
