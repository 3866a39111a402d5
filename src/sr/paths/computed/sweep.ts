/**
 * Dijkstra's algorithm for distances alone, which goes only as far as it is asked. A policy needs a few dozen short
 * searches with lengths of its own, where `ShortestPaths` makes whole ones and keeps them up to date.
 */
import type { Family } from '../../../common/address.js';
import type { PathAttributes } from '../../topology/attributes.js';
import { Heap } from '../../topology/heap.js';
import type { Edge, Vertex } from '../../topology/index.js';

/** A router or a LAN. */
export interface ChartPlace {
  readonly index: number;
  readonly vertex: Vertex;
  readonly isLan: boolean;
  readonly isOverloaded: boolean;
  readonly srgbSize: number;
  readonly outgoing: Arc[];
  readonly incoming: Arc[];
}

export interface Arc {
  readonly from: ChartPlace;
  readonly to: ChartPlace;
  readonly edge: Edge;
  readonly igp: number;
  attributes: PathAttributes;
  /** It is up, does not lead back to this node, and leaves a router that may carry labelled traffic in transit. */
  readonly isUsable: boolean;
  /** On the way to a neighbour of ours: the family whose prefix SIDs cannot take it. */
  readonly lacks: Family | undefined;
}

/** A few milliseconds. */
const WORK_A_STEP = 24_576;

/** Counts the links that are looked at, so that work can pause, and can be bounded without a clock. */
export class Effort {
  spent = 0;
  private paused = 0;

  spend(work: number): void {
    this.spent += work;
  }

  /** True once for each step. */
  isDue(): boolean {
    if (this.spent - this.paused < WORK_A_STEP) return false;
    this.paused = this.spent;
    return true;
  }
}

interface SweepOptions {
  readonly size: number;
  readonly root: ChartPlace;
  /** The distances are those to the root. */
  readonly isBackward: boolean;
  /** Infinity for one that is not to be taken. */
  readonly lengthOf: (arc: Arc) => number;
  /** A whole sweep from the other end, with lengths that are no greater. It makes this an A* search toward that end. */
  readonly floor: Sweep | undefined;
  readonly effort: Effort;
}

export class Sweep {
  readonly root: ChartPlace;
  readonly isBackward: boolean;
  private readonly distances: Float64Array;
  private readonly queue = new Heap<ChartPlace>();

  constructor(private readonly options: SweepOptions) {
    ({ root: this.root, isBackward: this.isBackward } = options);
    this.distances = new Float64Array(options.size).fill(Infinity);
    options.effort.spend(options.size >> 4);
    this.offer(this.root, 0);
  }

  /** Infinity if there is no path. */
  distance(place: ChartPlace): number {
    while (this.queue.least <= this.turnOf(place) && this.queue.least < Infinity) this.step();
    return this.known(place);
  }

  /** It may be too great for a place that the search has yet to get to. */
  known({ index }: ChartPlace): number {
    return this.distances[index]!;
  }

  /** Gets to each place whose distance, with its floor, is no more than this. */
  advanceTo(limit: number): void {
    while (this.queue.least <= limit && this.queue.least < Infinity) this.step();
  }

  /** Whether it is on a shortest path. */
  isTight(arc: Arc): boolean {
    const distance = this.distance(this.isBackward ? arc.from : arc.to);
    const near = this.known(this.isBackward ? arc.to : arc.from);
    return distance < Infinity && near + this.options.lengthOf(arc) === distance;
  }

  private turnOf(place: ChartPlace): number {
    return this.known(place) + (this.options.floor?.known(place) ?? 0);
  }

  private step(): void {
    const { queue, isBackward } = this;
    const turn = queue.least;
    const place = queue.pop()!;
    if (turn > this.turnOf(place)) return;
    const distance = this.known(place);
    const arcs = isBackward ? place.incoming : place.outgoing;
    for (const arc of arcs) {
      const far = isBackward ? arc.from : arc.to;
      if (this.known(far) > distance) this.offer(far, distance + this.options.lengthOf(arc));
    }
    this.options.effort.spend(arcs.length);
  }

  private offer(place: ChartPlace, distance: number): void {
    if (distance >= this.known(place)) return;
    this.distances[place.index] = distance;
    this.queue.push(this.turnOf(place), place);
  }
}
