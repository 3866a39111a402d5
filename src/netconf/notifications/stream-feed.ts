/** Feeds a subscription from the event stream: first the logged events that it asked for, then the new ones. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import type { Logger } from '../../common/log.js';
import type { Receiver } from './feed.js';
import type { Event } from '../../management/events/replay-log.js';
import type { EventStream, Selection } from './stream.js';

export interface StreamFeedContext {
  readonly stream: EventStream;
  readonly limits: Limits;
  readonly log: Logger;
}

export interface Replay {
  readonly start: number;
  /** Sent after the last logged event. */
  readonly marker: string;
}

/** A long replay takes turns with the other sessions. A turn is measured in time, since a filter may be costly. */
const TURN_MS = 5;

export class StreamFeed {
  private stopTime = Infinity;
  private replayed: Event[] | undefined;
  /** Events wait here while the subscriber is slow. They are shared with all others, where its own output is not. */
  private waiting: Event[] = [];
  private waitingBytes = 0;
  private busyMs = 0;
  private sending: Promise<void> | undefined;
  private phase: 'new' | 'active' | 'suspended' | 'stopped' = 'new';
  private readonly stopListening: () => void;

  constructor(
    private readonly receiver: Receiver,
    private readonly context: StreamFeedContext,
    public selects: Selection,
    private readonly replay?: Replay,
  ) {
    // In one step, so that no event falls between the log and the stream, and none is in both.
    this.replayed = replay && context.stream.replayLog.since(replay.start);
    this.stopListening = context.stream.events.on((event) => this.take(event));
  }

  stopAt(time: number): void {
    this.stopTime = time;
  }

  start(): void {
    if (this.phase === 'new') this.resume();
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

  private dropWaiting(): void {
    this.waiting = [];
    this.waitingBytes = 0;
  }

  private take(event: Event): void {
    if (this.phase === 'suspended' || event.time > this.stopTime) return;
    if (this.waitingBytes > this.context.limits['subscriber-queue-bytes']) return this.receiver.overflow();
    this.waiting.push(event);
    this.waitingBytes += event.xml.length;
    if (this.phase === 'active') this.send();
  }

  private send(): void {
    this.sending ??= this.sendAll().catch((error: unknown) => {
      this.context.log.warn({ subscription: this.receiver.id, reason: messageOf(error) }, 'filter failed');
      this.receiver.terminate('filter-unavailable');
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
      this.waitingBytes -= event.xml.length;
      await this.offer(event);
    }
    this.sending = undefined;
  }

  private async offer(event: Event): Promise<void> {
    if (this.phase !== 'active') return;
    const began = performance.now();
    const xml = this.selects(event);
    if (xml) this.receiver.send(xml, event.time);
    else this.receiver.excluded(1);
    this.busyMs += performance.now() - began;
    if (this.busyMs >= TURN_MS) {
      this.busyMs = 0;
      await nextTurn();
    }
    await this.receiver.drained();
  }
}
