/** Bounds the events of a subject that flaps, and those of all subjects together, and says what that leaves out. */
import type { Clock } from '../../common/clock.js';
import { counted, listed } from './change.js';
import { Recent, subjectOf } from './echoes.js';
import type { ChangeEvent, FindingEvent, HistoryEvent, OmissionEvent } from './events.js';

type Event = ChangeEvent | FindingEvent;

/** Times are in milliseconds. A subject flaps from its 21st event on, until it has had none for ten minutes. */
const FLAP = { events: 20, forgotten: 600_000, quiet: 30_000, longestHold: 300_000 };
/** Changes and findings each have so many events at once, and then one in each interval. */
const BUDGET = { events: 500, interval: 2000 };
const OMISSION_INTERVAL = 10_000;

interface Held {
  readonly event: Event;
  readonly first: number;
  readonly last: number;
}

export class Storms {
  private readonly counts = new Recent<number>(FLAP.forgotten);
  private readonly held = new Map<string, Held>();
  /** The time at which each budget is whole again. */
  private readonly refilledAt = { changes: -Infinity, findings: -Infinity };
  private omitted: Record<Event['type'], number> | undefined;
  private omissionAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly emit: (event: HistoryEvent) => void,
  ) {}

  get isWaiting(): boolean {
    return this.held.size > 0 || this.omitted !== undefined;
  }

  offer(event: Event, now: number): void {
    const subject = event.type === 'change' ? subjectOf(event.change) : event.finding.id;
    const count = (this.counts.get(subject, now) ?? 0) + 1;
    // Only those that were told count, so that a storm takes no memory.
    if (count <= FLAP.events && !this.send(event, now)) return;
    this.counts.set(subject, count, now);
    if (count <= FLAP.events) return;
    const before = this.held.get(subject);
    const damped = { time: this.clock.wallTime(), skipped: before ? before.event.damped!.skipped + 1 : 0 };
    this.held.set(subject, { event: { ...event, damped }, first: before?.first ?? now, last: now });
  }

  /** Tells what is due, or `all`. */
  release(now: number, all = false): void {
    this.counts.prune(now);
    for (const [subject, { event, first, last }] of this.held) {
      if (!all && now - last < FLAP.quiet && now - first < FLAP.longestHold) continue;
      this.held.delete(subject);
      this.send(event, now);
    }
    if (!this.omitted || (!all && now - this.omissionAt < OMISSION_INTERVAL)) return;
    this.emit(omissionOf(this.omitted));
    [this.omitted, this.omissionAt] = [undefined, now];
  }

  private send(event: Event, now: number): boolean {
    const budget = event.type === 'change' ? 'changes' : 'findings';
    const refilledAt = Math.max(this.refilledAt[budget], now) + BUDGET.interval;
    if (Math.round(refilledAt - now) > BUDGET.events * BUDGET.interval) {
      (this.omitted ??= { change: 0, raised: 0, cleared: 0 })[event.type] += 1 + (event.damped?.skipped ?? 0);
      return false;
    }
    this.refilledAt[budget] = refilledAt;
    this.emit(event);
    return true;
  }
}

function omissionOf(counts: OmissionEvent['counts']): OmissionEvent {
  const nouns = { change: 'change', raised: 'new finding', cleared: 'cleared finding' };
  const parts = (['change', 'raised', 'cleared'] as const).flatMap((type) =>
    counts[type] > 0 ? counted(counts[type], nouns[type]) : [],
  );
  return { type: 'omitted', counts, message: `Too much happened at once. Left out: ${listed(parts)}.` };
}
