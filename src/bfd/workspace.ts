import { randomBytes } from 'node:crypto';
import type { AlarmClock } from '../common/alarm.js';
import { BlockHasher } from './digest.js';
import { ControlPacket, LONGEST_PACKET } from './packet.js';

const WALL_CLOCK_READ_INTERVAL = 1_000_000;

/** What the sessions of one table share, so that none of them allocates for a packet. */
export class Workspace {
  readonly packet = new ControlPacket();
  readonly bytes = Buffer.alloc(LONGEST_PACKET);
  readonly hasher = new BlockHasher();
  private randomState = randomBytes(4).readInt32BE() | 1;
  private wallOffset = 0;
  private wallReadAt = -Infinity;

  constructor(readonly clock: AlarmClock) {}

  /** Follows a step of the host's clock within a second. */
  wallTime(): number {
    const now = this.clock.now();
    if (now - this.wallReadAt >= WALL_CLOCK_READ_INTERVAL) {
      this.wallReadAt = now;
      this.wallOffset = this.clock.wallTime() - now / 1000;
    }
    return this.wallOffset + now / 1000;
  }

  /** 16 bits of xorshift32. Math.random() would box its result. */
  random(): number {
    let x = this.randomState;
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    this.randomState = x;
    return x >>> 16;
  }
}
