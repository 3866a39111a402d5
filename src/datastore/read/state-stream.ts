/**
 * Carries state from the providers to the datastore thread. One slice is gathered while the thread takes in the one
 * before, and the event loop turns between them. State that fits one slice costs no turn and no call of its own.
 * It has no deadline: most of its time goes to waiting for the engine and the thread, which is no fault of the read.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';

import { RpcError } from '../../yang/index.js';
import type { Questions, Slice } from '../worker/protocol.js';
import { Cursor } from './cursor.js';
import type { ReadLink } from './link.js';

const SLICE_MS = 5;
const SLICE_CHARACTERS = 128 * 1024;

export class StateStream {
  private readonly cursors: Cursor[] = [];
  private stopped: RpcError | undefined;
  private interrupt: ((reason: RpcError) => void) | undefined;

  /** `id` is that of the read or the selection on the thread. `signal` abandons the stream. */
  constructor(
    private readonly link: ReadLink,
    private readonly id: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Sends every slice but the last, which it returns. Throws an RpcError, and then no provider is left running. */
  async pour(questions: Questions): Promise<Slice> {
    const { providers, log } = this.link;
    try {
      if (this.signal?.aborted) throw abandoned();
      for (const [provider, query] of questions) this.cursors.push(new Cursor(providers[provider]!, query, log));
      return await this.drain();
    } finally {
      if (this.interrupt) this.signal?.removeEventListener('abort', this.abandon);
      for (const cursor of this.cursors) cursor.close();
    }
  }

  readonly abandon = (): void => {
    this.stopped ??= abandoned();
    this.interrupt?.(this.stopped);
  };

  private async drain(): Promise<Slice> {
    let slice = new GrowingSlice();
    let sent: Promise<void> | undefined;
    for (const [question, cursor] of this.cursors.entries()) {
      while (!cursor.done) {
        if (slice.isFull) {
          if (sent) await this.wait(sent);
          sent = this.link.service.supply(this.id, slice.finish());
          sent.catch(() => undefined);
          // Node takes a thread's messages one after another, so waiting for those alone could starve timers.
          await this.wait(nextTurn());
          slice = new GrowingSlice();
        }
        const instances = cursor.take();
        slice.add(question, typeof instances === 'string' ? instances : await this.wait(instances));
      }
    }
    if (sent) await this.wait(sent);
    return slice.finish();
  }

  /** Nothing can stop a stream that never waits, so only one that does listens to the signal. */
  private async wait<Result>(promise: Promise<Result>): Promise<Result> {
    if (this.signal?.aborted) this.abandon();
    if (!this.interrupt) this.signal?.addEventListener('abort', this.abandon);
    const result = await new Promise<Result>((resolve, reject) => {
      this.interrupt = reject;
      promise.then(resolve, reject);
      if (this.stopped) reject(this.stopped);
    });
    if (this.stopped) throw this.stopped;
    return result;
  }
}

const abandoned = (): RpcError => new RpcError({ tag: 'operation-failed', message: 'the read was abandoned' });

class GrowingSlice {
  private readonly parts: [question: number, instances: string][] = [];
  private readonly end = performance.now() + SLICE_MS;
  private characters = 0;

  get isFull(): boolean {
    return this.characters >= SLICE_CHARACTERS || performance.now() >= this.end;
  }

  add(question: number, instances: string): void {
    if (instances === '') return;
    const last = this.parts.at(-1);
    if (last?.[0] === question) last[1] += `,${instances}`;
    else this.parts.push([question, instances]);
    this.characters += instances.length;
  }

  finish(): Slice {
    return this.parts.map(([question, instances]) => [question, `[${instances}]`]);
  }
}
