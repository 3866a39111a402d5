/** The NETCONF stream: every event goes into the replay log, and on to the subscriptions. */
import type { Clock } from '../../common/clock.js';
import { Signal } from '../../common/signal.js';
import type { Datastore, Filter, OutgoingEvent } from '../../datastore/index.js';
import type { Event, ReplayLog } from '../../management/events/replay-log.js';

export const STREAM = 'NETCONF';

/** What a subscriber gets of an event, if anything. Throws an RpcError if its filter is too costly. */
export type Selection = (event: Event) => string | undefined;

export class EventStream {
  readonly events = new Signal<Event>();
  published = 0;
  /** Subscribers that keep up ask about the same event in turn, so it is parsed once for all of them. */
  private latest: { event: Event; parsed: OutgoingEvent } | undefined;

  constructor(
    readonly replayLog: ReplayLog,
    private readonly reader: Datastore,
    private readonly clock: Clock,
  ) {}

  publish(xml: string): void {
    const event = { time: this.clock.wallTime(), xml };
    this.published++;
    this.replayLog.append(event);
    this.events.emit(event);
  }

  /** By access control and the filter. Throws an RpcError if the filter is not valid. */
  selectionFor(user: string, filter: Filter | undefined, options?: { everyMatch: boolean }): Selection {
    const compiled = filter && this.reader.compileFilter(filter, options);
    return (event) => {
      if (this.latest?.event !== event) this.latest = { event, parsed: this.reader.event(event.xml) };
      return this.latest.parsed.xmlFor(user, compiled);
    };
  }
}
