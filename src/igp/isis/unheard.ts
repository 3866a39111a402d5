/**
 * Finds the routers of a LAN whose hellos never reach us. One that pads them beyond our MTU shows itself only by its
 * shorter PDUs, and in the hellos of those who hear it.
 */
import type { Clock } from '../../common/clock.js';
import { SECOND } from '../countdown.js';
import { PATIENCE } from '../diagnosis.js';

/** Addresses can be made up at will. */
const MOST_SUSPECTS = 64;
/** After a longer silence, the router may have been away. */
const LONGEST_GAP = 120 * SECOND;

export class UnheardRouters {
  private readonly suspects = new Map<string, { readonly since: number; last: number }>();

  constructor(private readonly clock: Clock) {}

  /** There is a sign of a router that is no neighbour. Returns whether a hello of it is overdue. */
  suspect(snpa: string): boolean {
    const now = this.clock.now();
    const known = this.suspects.get(snpa);
    if (known && now - known.last <= LONGEST_GAP) {
      known.last = now;
      return now - known.since > PATIENCE;
    }
    if (!known && this.suspects.size >= MOST_SUSPECTS) this.suspects.delete(this.suspects.keys().next().value!);
    this.suspects.set(snpa, { since: now, last: now });
    return false;
  }

  /** A hello came, be it of any use or not. Returns whether it was a suspect's. */
  hear(snpa: string): boolean {
    return this.suspects.delete(snpa);
  }

  clear(): void {
    this.suspects.clear();
  }
}
