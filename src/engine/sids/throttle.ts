import type { Clock, Timer } from '../../common/clock.js';
import { milliseconds, type Microseconds } from '../../common/units.js';

/** RFC 9020 §8.3 asks for 5 s. The margin keeps the gap whole for a client, whose first copy waits behind `<ok/>`. */
const GAP = milliseconds(5050);
const RETRY = milliseconds(10);

export interface Announcement {
  /** Equal for announcements that say the same. */
  readonly id: string;
  stillTrue(): boolean;
  readonly send: () => void;
}

/** Spaces out the notifications of one type. Those in between wait, and are left out if resolved by their turn. */
export class Throttle {
  dropped = 0;
  private readonly queue = new Map<string, Announcement>();
  /** Those that have to last a while before they take their turn. */
  private readonly doubted = new Map<string, Announcement & { readonly timer: Timer }>();
  private timer: Timer | undefined;
  private purged = false;

  constructor(
    private readonly clock: Clock,
    private readonly capacity: number,
    /** While a commit is half applied, a conflict that stays can seem resolved. */
    private readonly isPaused: () => boolean = () => false,
  ) {}

  get pending(): number {
    if (!this.isPaused()) this.purge();
    return this.queue.size + this.doubted.size;
  }

  /** Things have changed, so some of what waits may be resolved. */
  beginBatch(): void {
    this.purged = false;
  }

  /** With `wait`, it counts only if it is still true after so long. */
  offer(announcement: Announcement, wait?: Microseconds): void {
    const { id } = announcement;
    if (wait !== undefined && this.doubted.has(id)) return;
    this.forgetDoubt(id);
    if (!this.timer && wait === undefined) return this.send(announcement);
    const isFull = (): boolean => this.queue.size + this.doubted.size >= this.capacity;
    if (isFull() && !this.purged) this.purge();
    if (this.queue.has(id)) this.queue.set(id, announcement);
    else if (isFull()) this.dropped++;
    else if (wait === undefined) this.queue.set(id, announcement);
    else this.doubt(announcement, wait);
  }

  close(): void {
    this.timer?.cancel();
    for (const id of this.doubted.keys()) this.forgetDoubt(id);
  }

  private doubt(announcement: Announcement, wait: Microseconds): void {
    const timer = this.clock.after(wait, () => {
      this.doubted.delete(announcement.id);
      if (this.isPaused()) this.doubt(announcement, RETRY);
      else if (announcement.stillTrue()) this.offer(announcement);
    });
    this.doubted.set(announcement.id, { ...announcement, timer });
  }

  private forgetDoubt(id: string): void {
    this.doubted.get(id)?.timer.cancel();
    this.doubted.delete(id);
  }

  private purge(): void {
    for (const [id, announcement] of this.queue) if (!announcement.stillTrue()) this.queue.delete(id);
    for (const [id, announcement] of this.doubted) if (!announcement.stillTrue()) this.forgetDoubt(id);
    this.purged = true;
  }

  private send(announcement: Announcement): void {
    announcement.send();
    this.timer = this.clock.after(GAP, () => this.sendNext());
  }

  private sendNext(): void {
    this.timer = this.isPaused() ? this.clock.after(RETRY, () => this.sendNext()) : undefined;
    if (this.timer) return;
    for (const [id, next] of this.queue) {
      this.queue.delete(id);
      if (next.stillTrue()) return this.send(next);
    }
  }
}
