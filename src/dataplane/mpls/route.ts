/** Next hops that are joined to their neighbours, so that a packet finds its way without looking up a name. */
import type { NextHop, Route, StackItem } from '../../sr/fib.js';
import { anyUsable, choose, type Choice } from './flow.js';
import type { Links } from './links/index.js';
import type { Neighbor } from './links/link.js';

export class Hop implements Choice {
  /** Without one, the labels are looked up here. */
  readonly neighbor: Neighbor | undefined;
  readonly labels: readonly StackItem[];
  readonly weight: number;

  constructor(spec: NextHop, links: Links) {
    this.neighbor = spec.interface === undefined ? undefined : links.holdNeighbor(spec.interface, spec.address);
    this.labels = spec.labels;
    this.weight = spec.weight ?? 1;
  }

  get usable(): boolean {
    return this.weight > 0 && (this.neighbor === undefined || this.neighbor.usable);
  }
}

const NO_HOPS: readonly Hop[] = [];

export class LiveRoute {
  readonly nextHops: readonly Hop[];
  readonly backups: readonly Hop[];

  constructor(route: Route, links: Links) {
    this.nextHops = route.nextHops.map((spec) => new Hop(spec, links));
    this.backups = route.backups?.map((spec) => new Hop(spec, links)) ?? NO_HOPS;
  }

  get usable(): boolean {
    return anyUsable(this.nextHops) || anyUsable(this.backups);
  }

  /** The hop of a route that leaves no choice, for which no packet needs to be hashed. */
  get onlyHop(): Hop | undefined {
    return this.nextHops.length === 1 && this.nextHops[0]!.usable ? this.nextHops[0] : undefined;
  }

  hopFor(hash: number): Hop | undefined {
    return choose(this.nextHops, hash) ?? choose(this.backups, hash);
  }

  release(links: Links): void {
    for (const { neighbor } of [...this.nextHops, ...this.backups]) if (neighbor) links.releaseNeighbor(neighbor);
  }
}
