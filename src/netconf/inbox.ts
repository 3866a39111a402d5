/** Turns a client's bytes into its messages, one at a time. No I/O here. */
import type { Limits } from '../common/limits.js';
import { RpcError } from '../datastore/rpc-error.js';
import { Deframer, END_OF_MESSAGE } from './framing.js';
import { MessageReader, type PayloadTest } from './xml/message-reader.js';
import type { XmlAttribute, XmlElement } from './xml/tree.js';

/** A message that cannot be read. It is reported as soon as that is clear, and the rest of it is skipped. */
export interface BadMessage {
  readonly error: RpcError;
  /** Those of its root, as far as they are known. */
  readonly attributes: readonly XmlAttribute[];
}

export class Inbox {
  readonly deframer = new Deframer();
  private reader: MessageReader | undefined;
  private skipping = false;

  constructor(
    private readonly limits: Limits,
    private readonly isPayload: PayloadTest,
  ) {}

  /** True between the first byte of a message and its end. */
  get midMessage(): boolean {
    return this.reader !== undefined;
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

  private read(piece: Buffer | typeof END_OF_MESSAGE): XmlElement | BadMessage | undefined {
    const reader = this.reader ?? new MessageReader(this.limits, this.isPayload);
    this.reader = undefined;
    try {
      if (piece === END_OF_MESSAGE) return reader.end();
      reader.write(piece, this.deframer.promised);
      this.reader = reader;
      return undefined;
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      this.skipping = piece !== END_OF_MESSAGE;
      return { error, attributes: reader.rootAttributes ?? [] };
    }
  }
}
