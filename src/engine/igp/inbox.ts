import type { Clock, Timer } from '../../common/clock.js';
import { microseconds, milliseconds } from '../../common/units.js';

const SLICE = milliseconds(10);

/**
 * Packets wait here to be read in slices, in their order, so that a flood keeps no session and no hello waiting. It is
 * no task of the scheduler, which would have them wait for the end of a long computation.
 */
export class Inbox<Packet> {
  private waiting: { readonly packet: Packet; readonly time: number }[] = [];
  private next = 0;
  private timer: Timer | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly read: (packet: Packet) => void,
  ) {}

  /** When the oldest packet came; Infinity if none waits. */
  get since(): number {
    return this.waiting[this.next]?.time ?? Infinity;
  }

  add(packet: Packet): void {
    this.waiting.push({ packet, time: this.clock.now() });
    this.wake();
  }

  close(): void {
    this.timer?.cancel();
    [this.waiting, this.next, this.timer] = [[], 0, undefined];
  }

  private wake(): void {
    this.timer ??= this.clock.after(microseconds(0), () => {
      this.timer = undefined;
      const end = this.clock.now() + SLICE;
      while (this.next < this.waiting.length) {
        this.read(this.waiting[this.next++]!.packet);
        if (this.clock.now() >= end) break;
      }
      [this.waiting, this.next] = [this.waiting.slice(this.next), 0];
      if (this.waiting.length > 0) this.wake();
    });
  }
}
