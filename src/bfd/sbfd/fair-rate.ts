import { randomBytes } from 'node:crypto';

const SECOND = 1_000_000;
/** A source that takes the whole rate then has a count of at most half the bucket. */
const HALF_LIFE = SECOND / 4;
const ROW_BITS = 10;
const ROW = 1 << ROW_BITS;

/**
 * A token bucket that holds a second's worth, shared fairly in fixed memory. A source must leave as many tokens in the
 * bucket as it has lately taken. So the busiest sources are refused first, and the tokens that they must leave serve
 * the others. What each has taken is the lesser of two counters that a keyed hash of its address picks.
 */
export class FairRate {
  private readonly taken = new Uint32Array(2 * ROW);
  private readonly key = randomBytes(4).readInt32BE();
  private tokens = 0;
  private filledAt = -Infinity;
  private halvedAt = -Infinity;

  constructor(readonly perSecond: number) {}

  admits(now: number, bytes: Uint8Array, offset: number, size: number): boolean {
    const { taken, perSecond } = this;
    this.tokens = Math.min(perSecond, this.tokens + ((now - this.filledAt) * perSecond) / SECOND);
    this.filledAt = now;
    if (now - this.halvedAt >= HALF_LIFE) this.decay(now);

    let hash = this.key;
    for (let i = 0; i < size; i++) {
      hash = Math.imul(hash ^ bytes[offset + i]!, 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const first = hash & (ROW - 1);
    const second = ROW + (hash >>> (32 - ROW_BITS));
    const count = Math.min(taken[first]!, taken[second]!) + 1;
    if (this.tokens < count) return false;
    this.tokens--;
    taken[first] = Math.max(taken[first]!, count);
    taken[second] = Math.max(taken[second]!, count);
    return true;
  }

  private decay(now: number): void {
    const { taken } = this;
    const halvings = Math.min(31, Math.floor((now - this.halvedAt) / HALF_LIFE));
    for (let i = 0; i < taken.length; i++) taken[i] = taken[i]! >>> halvings;
    this.halvedAt = now;
  }
}
