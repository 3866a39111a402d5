/**
 * Carries state from the providers to the datastore thread. One slice is gathered while the thread takes in the one
 * before, and the event loop turns between them. State that fits one slice costs no turn and no call of its own.
 * It has no deadline: most of its time goes to waiting for the engine and the thread, which is no fault of the read.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';

import { RpcError } from '../../yang/index.js';
import type { Instances } from '../binding.js';
import type { LongList, Questions, StateRows, Slice } from '../worker/protocol.js';
import { Cursor } from './cursor.js';
import type { ReadLink } from './link.js';

const SLICE_MS = 5;
const SLICE_CHARACTERS = 128 * 1024;

/** Parallel to the questions: the answers to those that were asked already. */
export type EarlyAnswers = readonly (Promise<Instances> | undefined)[];

export class StateStream {
  /** The streamable providers that `pour` gave up on. */
  readonly long: LongList[] = [];
  private readonly cursors: Cursor[] = [];
  private stopped: RpcError | undefined;
  private interrupt: ((reason: RpcError) => void) | undefined;

  /** `id` is that of the read or the selection on the thread. `signal` abandons the stream. Close it in any case. */
  constructor(
    private readonly link: ReadLink,
    private readonly id: number,
    private readonly signal: AbortSignal | undefined,
    private readonly whenAbandoned?: () => void,
  ) {
    if (signal?.aborted) this.stopped = abandoned();
    else signal?.addEventListener('abort', this.abandon);
  }

  /** Sends every slice but the last, which it returns. Throws an RpcError. */
  async pour(questions: Questions, streamable: readonly number[] = [], answers: EarlyAnswers = []): Promise<Slice> {
    const { service, providers, options } = this.link;
    this.check();
    const cursors = questions.map((question, at) => this.open(question, answers[at]));
    const taken = new Map<number, number>();
    let slice = new GrowingSlice();
    let sent: Promise<void> | undefined;
    for (const [question, cursor] of cursors.entries()) {
      const [provider, , isCount] = questions[question]!;
      const most = streamable.includes(provider) && !isCount ? options.limits['held-list-entries'] : Infinity;
      const before = taken.get(provider) ?? 0;
      while (!cursor.done && before + cursor.taken <= most) {
        if (slice.isFull) {
          if (sent) await this.wait(sent);
          sent = service.supply(this.id, slice.finish());
          sent.catch(() => undefined);
          await this.giveWay();
          slice = new GrowingSlice();
        }
        const instances = cursor.take();
        slice.add(question, typeof instances === 'string' ? instances : await this.wait(instances));
      }
      cursor.close();
      if (!isCount) taken.set(provider, before + cursor.taken);
      if (before <= most && before + cursor.taken > most)
        this.long.push({ provider, parents: providers[provider]!.parents!() });
    }
    if (sent) await this.wait(sent);
    return slice.finish();
  }

  open([provider, query, isCount]: Questions[number], answer?: Promise<Instances>): Cursor {
    const cursor = new Cursor(this.link.providers[provider]!, query, this.link.log, isCount, answer);
    this.cursors.push(cursor);
    return cursor;
  }

  /** A slice of one answer. */
  async gather(cursor: Cursor): Promise<StateRows> {
    await this.giveWay();
    const slice = new GrowingSlice();
    do {
      const instances = cursor.take();
      slice.add(0, typeof instances === 'string' ? instances : await this.wait(instances));
    } while (!cursor.done && !slice.isFull);
    // A cursor that was closed is done too.
    this.check();
    return { instances: slice.finish()[0]?.[1] ?? '[]', isLast: cursor.done };
  }

  /** One wait at a time. It ends at once if the stream is abandoned. */
  async wait<Result>(promise: Promise<Result>): Promise<Result> {
    const result = await new Promise<Result>((resolve, reject) => {
      this.interrupt = reject;
      promise.then(resolve, reject);
      if (this.stopped) reject(this.stopped);
    });
    this.check();
    return result;
  }

  /** Throws if it has been abandoned. */
  check(): void {
    if (this.stopped) throw this.stopped;
  }

  readonly abandon = (): void => {
    this.stopped ??= abandoned();
    this.interrupt?.(this.stopped);
    // Not at once, as a provider may be the one that abandons it, and cannot be ended while it runs.
    if (this.whenAbandoned) queueMicrotask(this.whenAbandoned);
  };

  /** No provider is left running. */
  close(): void {
    this.signal?.removeEventListener('abort', this.abandon);
    for (const cursor of this.cursors) cursor.close();
  }

  /** Node takes a thread's messages one after another, so waiting for those alone could starve timers. */
  private giveWay(): Promise<void> {
    return this.wait(nextTurn());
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
