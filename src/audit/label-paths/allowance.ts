/** Bounds the work on one source, which could otherwise grow with the square of its routers. */

/** In routers that a walk passes. It is a count and no time, so that every machine gives the same findings. */
export const MOST_WORK = 8_000_000;

/** A walk costs about as much as so many searches. */
export const SEARCHES_A_WALK = 4;

export class Allowance {
  constructor(private left: number) {}

  get isSpent(): boolean {
    return this.left <= 0;
  }

  spend(routers: number): void {
    this.left -= routers;
  }

  /** Searches tell nothing unless all are made, and may take no more than half, as walks must follow. */
  admitsSearches(count: number, routers: number): boolean {
    const cost = (count * routers) / SEARCHES_A_WALK;
    if (2 * cost > this.left) return false;
    this.spend(cost);
    return true;
  }
}
