import type { BfdGuard } from '../bfd/client.js';
import type { Timing } from '../bfd/parameters.js';
import { Countdown } from './countdown.js';
import type { Environment } from './environment.js';

/**
 * The BFD sessions of one adjacency, one for each address family (RFC 5882 §4.2.1). They outlive it by a while. They then
 * keep a dead link out of forwarding until the paths have moved, yet cannot shut out a neighbour that returns without BFD.
 */
export class Guards {
  /** Until then, a failure may come of the neighbour's restart. */
  excusedUntil = -Infinity;
  /** By the neighbour's address. An MPLS-in-UDP link has one session, and no address. */
  private readonly sessions = new Map<string | undefined, BfdGuard>();
  private readonly linger: Countdown;

  constructor(
    private readonly environment: Environment,
    private readonly client: string,
    private readonly link: string,
    private readonly changed: () => void,
    lingered: () => void,
  ) {
    this.linger = new Countdown(environment.clock, () => {
      this.release();
      lingered();
    });
  }

  /** A session that once worked is down. One that never came up says nothing about the link (RFC 5882 §4.1). */
  get failed(): boolean {
    return [...this.sessions.values()].some(({ liveness }) => liveness === 'failed');
  }

  watch(addresses: readonly string[], timing: Timing): void {
    const wanted = addresses.length > 0 ? addresses : [undefined];
    this.release(wanted);
    for (const destination of wanted) {
      const path = { type: 'single-hop', interface: this.link, destination } as const;
      // Any failure ends the adjacency, and the neighbour may answer in only one family.
      const alsoGuards = addresses.filter((address) => address !== destination);
      const request = { client: this.client, path, timing, guardsLink: true, alsoGuards };
      if (this.sessions.has(destination)) this.sessions.get(destination)!.retune(timing, alsoGuards);
      else this.sessions.set(destination, this.environment.bfd.guard(request, this.changed));
    }
  }

  releaseAfter(delay: number): void {
    if (this.sessions.size > 0) this.linger.within(delay);
  }

  release(kept: readonly (string | undefined)[] = []): void {
    this.linger.cancel();
    for (const [address, session] of this.sessions) {
      if (kept.includes(address)) continue;
      session.release();
      this.sessions.delete(address);
    }
  }
}
