/** The NETCONF stream: every event, in the order it happened, into the replay log and on to the subscriptions. */
import type { Clock } from '../../common/clock.js';
import { messageOf } from '../../common/errors.js';
import type { Logger } from '../../common/log.js';
import { Signal } from '../../common/signal.js';
import type { Event, ReplayLog } from './replay-log.js';

export const STREAM = 'NETCONF';

export class EventStream {
  readonly events = new Signal<Event>();
  published = 0;
  private queue: Promise<void> = Promise.resolve();

  constructor(
    readonly replayLog: ReplayLog,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {}

  /** An event keeps its time and its place while the datastore's thread writes its XML. */
  publish(xml: string | Promise<string>): void {
    const time = this.clock.wallTime();
    const written = Promise.resolve(xml).catch((error: unknown) => {
      this.log.error({ reason: messageOf(error) }, 'notification not sent');
    });
    this.queue = this.queue.then(async () => {
      const text = await written;
      if (text !== undefined) this.deliver({ time, xml: text });
    });
  }

  /** Resolves when all that has been published so far is in the log. */
  settled(): Promise<void> {
    return this.queue;
  }

  private deliver(event: Event): void {
    this.published++;
    this.replayLog.append(event);
    this.events.emit(event);
  }
}
