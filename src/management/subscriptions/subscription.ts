/** What all subscriptions share: the sink that they write to, their counters, and their end. */
import type { Timer } from '../../common/clock.js';
import { Signal } from '../../common/signal.js';
import { milliseconds } from '../../common/units.js';
import type { Encoding, EventRecord } from '../../datastore/index.js';
import type { EventContent } from '../events/content.js';
import type { SessionLife } from '../sessions/life.js';
import type { Publisher, Receiver, SubscriptionContext, TerminationReason } from './publisher.js';
import type { Sink } from './sink.js';

export abstract class Subscription<Source extends Publisher = Publisher> implements Receiver {
  readonly ended = new Signal();
  readonly encoding: Encoding;
  /** Undefined until it starts. */
  publisher: Source | undefined;
  stopTime: number | undefined;
  sentEvents = 0;
  excludedEvents = 0;
  suspended = false;
  private readonly gone = new AbortController();
  private stopTimer: Timer | undefined;

  constructor(
    readonly id: number,
    readonly session: SessionLife,
    protected readonly sink: Sink,
    protected readonly context: SubscriptionContext,
  ) {
    this.encoding = sink.encoding;
  }

  get signal(): AbortSignal {
    return this.gone.signal;
  }

  protected get over(): boolean {
    return this.signal.aborted;
  }

  abstract overflow(): void;
  abstract terminate(reason: TerminationReason): void;

  start(publisher: Source, stopTime: number | undefined): void {
    if (this.over) return publisher.stop();
    this.publisher = publisher;
    this.stopAt(stopTime);
    publisher.start();
  }

  send(event: EventRecord): boolean {
    if (this.over || this.suspended) return false;
    if (this.sink.queuedBytes > this.context.limits['subscriber-queue-bytes']) {
      this.overflow();
      return false;
    }
    this.sentEvents++;
    this.sink.send(event);
    return true;
  }

  announce(change: EventContent): void {
    if (!this.over) this.sink.send(this.context.stream.stamp(change));
  }

  excluded(): void {
    this.excludedEvents++;
  }

  drained(): Promise<void> {
    return this.sink.drained();
  }

  /** Ends it without a word. */
  end(): void {
    if (this.over) return;
    this.gone.abort();
    this.stopTimer?.cancel();
    this.publisher?.stop();
    this.ended.emit();
  }

  protected stopAt(time: number | undefined): void {
    const { clock } = this.context;
    this.stopTime = time;
    this.stopTimer?.cancel();
    if (time === undefined || this.over) return;
    const finish = async (): Promise<void> => {
      await this.publisher?.flush();
      if (this.stopTime === time) this.complete();
    };
    this.stopTimer = clock.after(milliseconds(Math.max(0, time - clock.wallTime())), () => void finish());
  }

  /** The stop time has come. */
  protected complete(): void {
    this.end();
  }
}
