/** The stream named NETCONF (RFC 5277 §3.2.3): every event goes into the replay log, and on to the subscriptions. */
import type { Clock } from '../../common/clock.js';
import { Signal } from '../../common/signal.js';
import { EventRecord } from '../../datastore/index.js';
import { fromJson, type Schema } from '../../yang/index.js';
import type { EventContent } from './content.js';
import type { ReplayLog } from './replay-log.js';
import type { LoggedEvent } from './shelf.js';

export const STREAM = 'NETCONF';

/** The module of the audit's events. */
const HISTORY = '/sr-agent-history:';

export class EventStream {
  readonly events = new Signal<EventRecord>();
  published = 0;

  constructor(
    private readonly schema: Schema,
    private readonly clock: Clock,
    readonly replayLog: ReplayLog,
  ) {}

  publish(event: EventRecord): void {
    this.published++;
    this.replayLog.append(event, event.path.startsWith(HISTORY));
    this.events.emit(event);
  }

  notify(content: EventContent): void {
    this.publish(this.stamp(content));
  }

  /** As an event of this moment. */
  stamp({ path, value, anydata, xml }: EventContent): EventRecord {
    const { schema, clock } = this;
    return new EventRecord(
      schema,
      clock.wallTime(),
      xml ?? { content: fromJson(schema.node(path), value), keys: [] },
      anydata,
    );
  }

  /** What the log holds now. */
  since(start: number): Iterable<EventRecord> {
    return this.restored(this.replayLog.since(start));
  }

  /** One at a time, so that the data of a long replay is never all in memory. */
  private *restored(logged: readonly LoggedEvent[]): Generator<EventRecord> {
    for (const { time, xml } of logged) yield new EventRecord(this.schema, time, xml);
  }
}
