import type { Clock, Timer } from '../../common/clock.js';
import { milliseconds } from '../../common/units.js';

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
    return this.queue.size;
  }

  /** Things have changed, so some of what waits may be resolved. */
  beginBatch(): void {
    this.purged = false;
  }

  offer(announcement: Announcement): void {
    if (!this.timer) return this.send(announcement);
    if (this.queue.size >= this.capacity && !this.purged) this.purge();
    if (this.queue.size < this.capacity || this.queue.has(announcement.id))
      this.queue.set(announcement.id, announcement);
    else this.dropped++;
  }

  close(): void {
    this.timer?.cancel();
  }

  private purge(): void {
    for (const [id, announcement] of this.queue) if (!announcement.stillTrue()) this.queue.delete(id);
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
