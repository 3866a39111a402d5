/** Next hops that are joined to their neighbours, so that a packet finds its way without looking up a name. */
import type { Label } from '../../common/units.js';
import type { NextHop, Route, StackItem } from '../../sr/fib.js';
import { anyUsable, choose, type FlowChoice } from './flow.js';
import type { Links } from '../links/index.js';
import type { LinkNeighbor } from '../links/link.js';

/** To push, top first. A swap's one label needs no array. */
export type Stack = readonly StackItem[] | Label;

export interface LiveRoute {
  readonly usable: boolean;
  /** The hop of a route that leaves no choice, for which no packet needs to be hashed. */
  readonly onlyHop: Hop | undefined;
  hopFor(hash: number): Hop | undefined;
  release(links: Links): void;
}

/** A lone hop is its own route: the fewer objects a table has, the shorter the garbage collector's pauses. */
export function liveRoute(route: Route, links: Links): LiveRoute {
  const lone = route.nextHops.length === 1 && !route.backups?.length;
  return lone ? new Hop(route.nextHops[0]!, links) : new Hops(route, links);
}

class Hop implements FlowChoice, LiveRoute {
  /** Without one, the labels are looked up here. */
  readonly neighbor: LinkNeighbor | undefined;
  readonly labels: Stack;
  readonly weight: number;

  constructor(spec: NextHop, links: Links) {
    this.neighbor = spec.interface === undefined ? undefined : links.holdNeighbor(spec.interface, spec.address);
    const [top] = spec.labels;
    this.labels = spec.labels.length === 1 && typeof top === 'number' ? top : spec.labels;
    this.weight = spec.weight ?? 1;
  }

  get usable(): boolean {
    return this.weight > 0 && (this.neighbor === undefined || this.neighbor.usable);
  }

  get onlyHop(): Hop | undefined {
    return this.usable ? this : undefined;
  }

  hopFor(): Hop | undefined {
    return this.onlyHop;
  }

  release(links: Links): void {
    if (this.neighbor) links.releaseNeighbor(this.neighbor);
  }
}

const NO_HOPS: readonly Hop[] = [];

class Hops implements LiveRoute {
  private readonly nextHops: readonly Hop[];
  private readonly backups: readonly Hop[];

  constructor(route: Route, links: Links) {
    this.nextHops = route.nextHops.map((spec) => new Hop(spec, links));
    this.backups = route.backups?.length ? route.backups.map((spec) => new Hop(spec, links)) : NO_HOPS;
  }

  get usable(): boolean {
    return anyUsable(this.nextHops) || anyUsable(this.backups);
  }

  get onlyHop(): Hop | undefined {
    return this.nextHops.length === 1 && this.nextHops[0]!.usable ? this.nextHops[0] : undefined;
  }

  hopFor(hash: number): Hop | undefined {
    return choose(this.nextHops, hash) ?? choose(this.backups, hash);
  }

  release(links: Links): void {
    for (const hop of [...this.nextHops, ...this.backups]) hop.release(links);
  }
}
