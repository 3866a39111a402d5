/** A periodic subscription: all that is selected, at each multiple of the period from the anchor. */
import type { Timer } from '../../common/clock.js';
import { milliseconds } from '../../common/units.js';
import { StateUnavailable } from '../../datastore/index.js';
import type { PeriodicRequest } from '../subscriptions/requests.js';
import type { Terms } from './terms.js';
import { pushUpdate, TooBig, type PushContext, type Updater } from './updates.js';

export class PeriodicUpdater implements Updater {
  private terms!: Terms<PeriodicRequest>;
  /** When it started, which is the anchor unless one was given. */
  private started: number | undefined;
  /** The time that the last update was due, so that a timer that fires early does not repeat it. */
  private lastDue = -Infinity;
  private timer: Timer | undefined;
  private updating: Promise<void> | undefined;
  private suspended = false;
  private stopped = false;

  constructor(private readonly context: PushContext) {}

  async adopt(terms: Terms): Promise<void> {
    const changed = !this.terms || terms.filter !== this.terms.filter;
    if (changed && (await this.contents(terms)).length > this.context.largest) throw new TooBig();
    this.terms = terms as Terms<PeriodicRequest>;
    if (this.started !== undefined && !this.updating) this.schedule();
  }

  start(): void {
    this.started = this.context.clock.wallTime();
    if (this.terms.trigger.anchor === undefined) this.update(this.started);
    else this.schedule();
  }

  suspend(): void {
    this.suspended = true;
  }

  resume(): void {
    this.suspended = false;
  }

  resync(): boolean {
    return false;
  }

  async flush(): Promise<void> {
    await this.updating;
  }

  stop(): void {
    this.stopped = true;
    this.timer?.cancel();
  }

  /** Times that have passed while an update was being made are left out. */
  private schedule(): void {
    const { clock } = this.context;
    const { anchor = this.started!, period: centiseconds } = this.terms.trigger;
    const [now, period] = [clock.wallTime(), centiseconds * 10];
    const due = anchor + (Math.floor((now - anchor) / period) + 1) * period;
    const next = due === this.lastDue ? due + period : due;
    this.timer?.cancel();
    if (!this.stopped) this.timer = clock.after(milliseconds(next - now), () => this.update(next));
  }

  private update(due: number): void {
    this.lastDue = due;
    if (this.suspended) return this.schedule();
    this.updating = this.contents(this.terms)
      .catch((error: unknown) => {
        if (error instanceof StateUnavailable) return undefined;
        throw error;
      })
      .then((contents) => void this.context.send(pushUpdate(this.context, contents)))
      .catch((error: unknown) => this.context.fail(error))
      .finally(() => {
        this.updating = undefined;
        this.schedule();
      });
  }

  private async contents({ source, filter }: Terms): Promise<string> {
    const { datastore, receiver, largest } = this.context;
    const { session, signal, encoding: format } = receiver;
    const { first, rest } = await datastore.read(session, { source, filter, format }, signal);
    let contents = first;
    for await (const piece of rest ?? []) if ((contents += piece).length > largest) break;
    return contents;
  }
}
