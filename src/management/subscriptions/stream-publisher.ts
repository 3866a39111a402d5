/** Publishes the event stream to one subscription: first the logged events that it asked for, then the new ones. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../common/errors.js';
import type { EventRecord, EventSelection } from '../../datastore/index.js';
import type { EventContent } from '../events/content.js';
import { STREAM } from '../events/stream.js';
import { refuseElement } from '../refusals.js';
import { FILTER_UNAVAILABLE, type Publisher, type Receiver, type SubscriptionContext } from './publisher.js';

interface Replay {
  readonly start: number;
  /** Sent after the last logged event. */
  readonly marker: EventContent;
}

/** A long replay takes turns with the other sessions. A turn is measured in time, since a filter may be costly. */
const TURN_MS = 5;

export function checkStream(name: string): void {
  if (name === STREAM) return;
  throw refuseElement('invalid-value', 'stream', `there is no stream "${name}"; the only one is ${STREAM}`);
}

export class StreamPublisher implements Publisher {
  private replayed: Iterable<EventRecord> | undefined;
  /** Events wait here while the subscriber is slow. They are shared with all others, where its own output is not. */
  private waiting: EventRecord[] = [];
  private waitingBytes = 0;
  private busyMs = 0;
  private sending: Promise<void> | undefined;
  private phase: 'new' | 'active' | 'suspended' | 'stopped' = 'new';
  private readonly stopListening: () => void;

  constructor(
    protected readonly receiver: Receiver,
    protected readonly context: SubscriptionContext,
    protected selects: EventSelection,
    protected readonly replay?: Replay,
  ) {
    // In one step, so that no event falls between the log and the stream, and none is in both.
    this.replayed = replay && context.stream.since(replay.start);
    this.stopListening = context.stream.events.on((event) => this.take(event));
  }

  start(): void {
    this.resume();
  }

  suspend(): void {
    this.phase = 'suspended';
    this.dropWaiting();
  }

  resume(): void {
    this.phase = 'active';
    this.send();
  }

  async flush(): Promise<void> {
    await this.sending;
  }

  stop(): void {
    this.phase = 'stopped';
    this.stopListening();
    this.dropWaiting();
  }

  private get stopTime(): number {
    return this.receiver.stopTime ?? Infinity;
  }

  private dropWaiting(): void {
    this.waiting = [];
    this.waitingBytes = 0;
  }

  private take(event: EventRecord): void {
    if (this.phase === 'suspended' || event.time > this.stopTime) return;
    if (this.waitingBytes > this.context.limits['subscriber-queue-bytes']) return this.receiver.overflow();
    this.waiting.push(event);
    this.waitingBytes += event.size;
    if (this.phase === 'active') this.send();
  }

  private send(): void {
    this.sending ??= this.sendAll().catch((error: unknown) => {
      this.context.log.warn({ subscription: this.receiver.id, reason: messageOf(error) }, 'filter failed');
      this.receiver.terminate(FILTER_UNAVAILABLE);
    });
  }

  private async sendAll(): Promise<void> {
    await this.receiver.drained();
    if (this.replay && this.replayed) {
      for (const event of this.replayed) if (event.time <= this.stopTime) await this.offer(event);
      this.replayed = undefined;
      this.receiver.announce(this.replay.marker);
    }
    for (let event; (event = this.waiting.shift());) {
      this.waitingBytes -= event.size;
      await this.offer(event);
    }
    this.sending = undefined;
  }

  private async offer(event: EventRecord): Promise<void> {
    if (this.phase !== 'active') return;
    const began = performance.now();
    const selected = this.selects(event);
    if (selected) this.receiver.send(selected);
    else this.receiver.excluded();
    this.busyMs += performance.now() - began;
    if (this.busyMs >= TURN_MS) {
      this.busyMs = 0;
      await nextTurn();
    }
    await this.receiver.drained();
  }
}
