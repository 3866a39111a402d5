import type { Clock, Timer } from '../../common/clock.js';
import { microseconds, milliseconds } from '../../common/units.js';

const SLICE = milliseconds(10);

/**
 * Has packets read in slices, in their order, so that a flood keeps no session and no hello waiting. It is
 * no task of the scheduler, which would have them wait for the end of a long computation.
 */
export class PduQueue<Packet> {
  private waiting: { readonly packet: Packet; readonly time: number }[] = [];
  private next = 0;
  /** On reading, since others last had their turn for certain. */
  private spent = 0;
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
    if (!this.timer && this.spent < SLICE) return this.take(packet);
    this.waiting.push({ packet, time: this.clock.now() });
    this.wake();
  }

  close(): void {
    this.timer?.cancel();
    [this.waiting, this.next, this.timer] = [[], 0, undefined];
  }

  private take(packet: Packet): void {
    const start = this.clock.now();
    this.read(packet);
    this.spent += this.clock.now() - start;
  }

  private wake(): void {
    this.timer ??= this.clock.after(microseconds(0), () => {
      this.timer = undefined;
      this.spent = 0;
      while (this.next < this.waiting.length && this.spent < SLICE) this.take(this.waiting[this.next++]!.packet);
      [this.waiting, this.next] = [this.waiting.slice(this.next), 0];
      if (this.waiting.length > 0) this.wake();
    });
  }
}
