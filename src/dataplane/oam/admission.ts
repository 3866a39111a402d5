/** Who is served, and how often (RFC 8029 §5). It runs on the packet thread, so a flood never reaches the main one. */
import { parsePrefix, prefixContains, type Prefix } from '../../common/address.js';
import type { Clock } from '../../common/clock.js';
import { seconds } from '../../common/units.js';
import type { Counts, Settings } from './messages.js';

export class Admission {
  readonly counts: Counts = { sourceNotAllowed: 0, rateLimited: 0, echoesReturned: 0 };
  private responds = false;
  private addresses = new Set<string>();
  private prefixes: Prefix[] = [];
  private readonly known = new Set<string>();
  private allowsKnown = false;
  private rate = 0;
  private tokens = 0;
  private filledAt = -Infinity;

  constructor(private readonly clock: Pick<Clock, 'now'>) {}

  configure({ responds, allowed, allowsKnown, requestsPerSecond }: Settings): void {
    this.allowsKnown = allowsKnown;
    this.responds = responds;
    this.addresses = new Set(allowed.filter((each) => !each.includes('/')));
    this.prefixes = allowed.filter((each) => each.includes('/')).map(parsePrefix);
    this.rate = requestsPerSecond;
  }

  know(address: string, isKnown: boolean): void {
    if (isKnown) this.known.add(address);
    else this.known.delete(address);
  }

  allows(source: string): boolean {
    if (!this.responds) return false;
    const allowed =
      (this.allowsKnown && this.known.has(source)) ||
      this.addresses.has(source) ||
      this.prefixes.some((prefix) => prefixContains(prefix, source));
    if (!allowed) this.counts.sourceNotAllowed++;
    return allowed;
  }

  /** The source comes first, so that strangers cannot use up the rate of the others. */
  admits(source: string): boolean {
    if (!this.allows(source)) return false;
    const now = this.clock.now();
    this.tokens = Math.min(this.rate, this.tokens + ((now - this.filledAt) * this.rate) / seconds(1));
    this.filledAt = now;
    if (this.tokens < 1) {
      this.counts.rateLimited++;
      return false;
    }
    this.tokens--;
    return true;
  }
}
