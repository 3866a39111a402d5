/**
 * RFC 9855 §4 and §5 for one router and one failure: the repair lists of all destinations. It knows no graph, so a node
 * and a what-if share it.
 *
 * A prefix SID keeps to the post-convergence paths if, before the failure, every way through what fails costs more than
 * they do. That is the test for P-space and Q-space alike, and takes two searches for each hazard, not one for each router.
 */
import type { NoRepairReason } from '../../labels/index.js';
import {
  FewestSegments,
  joined,
  legsOf,
  type CorridorLink,
  type Spelling,
  type KeepsTo,
  type SegmentLeg,
} from '../../topology/fewest-segments.js';

/** Bounds the memory of the lists that are kept for destinations with the same ends. */
const MOST_LISTS = 65_536;

/** A router that advertises a prefix. */
export interface RepairEnd<Node> {
  readonly node: Node;
  readonly metric: number;
  /** How many labels it expects: none with penultimate hop popping. Undefined if it wants one that it does not have. */
  readonly labels: number | undefined;
}

export interface RepairTarget<Node> {
  /** Of its SID. */
  readonly index: number;
  readonly ends: readonly RepairEnd<Node>[];
  /** A further condition, where routers may take the SID by routes that this graph does not have. */
  readonly holdsFrom?: KeepsTo<Node>;
}

/** Something that a packet must not meet. The sum of the two is the cost of the cheapest way through it, before the failure. */
export interface Hazard<Node> {
  from(reader: Node): number;
  onTo(end: Node): number;
}

/** A network once it has converged, as the repairing router sees it. */
export interface Aftermath<Node, Link> {
  /** They include the repairing router itself. */
  readonly hazards: readonly Hazard<Node>[];
  idOf(node: Node): number;
  distance(node: Node): number;
  /** The last links of the shortest paths to a router, but for those of the repairing router. */
  linksInto(node: Node): readonly Link[];
  /** One of the repairing router's own links is a shortest path to it. */
  isStart(node: Node): boolean;
  hasAdjacencySid(link: Link): boolean;
  /** The size of its SRGB. */
  capacityOf(node: Node): number;
  /** No router has a smaller one, so none has to be asked about a lower index. */
  readonly leastCapacity?: number;
  nodeSidOf(node: Node): RepairTarget<Node> | undefined;
  pause?(): void;
}

export interface RepairList<Node, Link> {
  /** The neighbours that can be sent the packet. */
  readonly starts: readonly Node[];
  /** Each of the `starts` may read the first. */
  readonly legs: readonly SegmentLeg<Node, Link>[];
  /** With that of the prefix. */
  readonly labels: number;
}

type NoRepairList = Extract<NoRepairReason, 'no-path' | 'no-label' | 'no-sid'>;

const lacksLabel = ({ labels }: RepairEnd<unknown>): boolean => labels === undefined;

export class PostConvergence<Node, Link extends CorridorLink<Node>> {
  private readonly segments: FewestSegments<Node, Link>;
  /** The sizes of the SRGBs on the paths to a router, without its own. */
  private readonly capacities = new Map<Node, readonly number[]>();
  private readonly lists = new Map<string | number, RepairList<Node, Link> | NoRepairList>();

  constructor(private readonly after: Aftermath<Node, Link>) {
    this.segments = new FewestSegments({
      isStart: (node) => after.isStart(node),
      linksInto: (node) => after.linksInto(node),
      hasAdjacencySid: (link) => after.hasAdjacencySid(link),
      nodeSidOf: (node) => this.nodeSidOf(node),
      pause: () => after.pause?.(),
    });
  }

  /** Infinity if there is no path. */
  costTo(ends: readonly RepairEnd<Node>[]): number {
    let least = Infinity;
    for (const { node, metric } of ends) least = Math.min(least, this.after.distance(node) + metric);
    return least;
  }

  /** RFC 9855 §6.1. Prefixes with the same ends share one list, unless an SRGB on the way holds only one's index. */
  toPrefix(target: RepairTarget<Node>): RepairList<Node, Link> | NoRepairList {
    const { ends, index, holdsFrom } = target;
    const cost = this.costTo(ends);
    if (cost === Infinity) return 'no-path';
    const nearest =
      ends.length === 1 ? ends : ends.filter(({ node, metric }) => this.after.distance(node) + metric === cost);
    if (holdsFrom) return this.listTo(target, nearest, cost);
    const key = this.keyOf(ends, cost, this.tooSmallBefore(nearest, index));
    let list = this.lists.get(key);
    if (list) return list;
    list = this.listTo(target, nearest, cost);
    if (this.lists.size === MOST_LISTS) this.lists.clear();
    this.lists.set(key, list);
    return list;
  }

  /** RFC 9855 §6.2: its labels are gone on arrival. */
  toRouter(node: Node): RepairList<Node, Link> | NoRepairList {
    if (this.after.distance(node) === Infinity) return 'no-path';
    const encoding = this.segments.to(node);
    if (encoding) return this.listOf(encoding, 0);
    return this.capacitiesBefore(node).includes(0) ? 'no-label' : 'no-sid';
  }

  /** Nearly every prefix has one end and fits all SRGBs, and a number is much the cheaper key. */
  private keyOf(ends: readonly RepairEnd<Node>[], cost: number, tooSmall: number): string | number {
    const { node, labels = 2 } = ends[0]!;
    if (ends.length === 1 && tooSmall === 0) return 3 * this.after.idOf(node) + labels;
    return `${tooSmall} ${ends.map((end) => `${this.after.idOf(end.node)}:${cost - end.metric}:${end.labels}`).join()}`;
  }

  private listTo(
    target: RepairTarget<Node>,
    nearest: readonly RepairEnd<Node>[],
    cost: number,
  ): RepairList<Node, Link> | NoRepairList {
    const { after, segments } = this;
    const keepsTo = this.keepsTo(target, nearest, cost);
    const nodes = nearest.map(({ node }) => node);
    let best = segments.toReader(nodes, keepsTo);
    let last = 1;
    // RFC 9855 §7.1: a list that ends at the prefix's router may need no label below it.
    for (const { node, labels } of nearest) {
      // It takes a segment to get to any router but a start.
      if (labels === undefined || (best && !after.isStart(node) && best.count + last <= 1 + labels)) continue;
      const arrival = segments.to(node);
      if (arrival && (!best || arrival.count + labels < best.count + last)) [best, last] = [arrival, labels];
    }
    if (!best)
      return this.tooSmallBefore(nearest, target.index) > 0 || nearest.some(lacksLabel) ? 'no-label' : 'no-sid';
    if (best.count > 0) return this.listOf(best, last);
    const serves = (start: Node): boolean => {
      const end = nearest.find(({ node }) => node === start);
      return end ? end.labels === last : last > 0 && keepsTo(start);
    };
    const starts = nodes.reduce<readonly Node[]>((all, node) => joined(all, segments.startsOf(node)), []);
    return { starts: joined([best.to], starts.filter(serves)), legs: [], labels: last };
  }

  private listOf(encoding: Spelling<Node, Link>, below: number): RepairList<Node, Link> {
    const legs = legsOf(encoding);
    const first = legs[0];
    const labels = legs.length + below;
    if (!first || first.link) return { starts: [first?.from ?? encoding.to], legs, labels };
    return { starts: this.segments.startsOf(first.to).filter(this.nodeSidOf(first.to)!), legs, labels };
  }

  private nodeSidOf(node: Node): KeepsTo<Node> | undefined {
    const target = this.after.nodeSidOf(node);
    const own = target?.ends.find((end) => end.node === node);
    return own && this.keepsTo(target!, [own], this.after.distance(node) + own.metric);
  }

  private keepsTo(
    { ends, index, holdsFrom }: RepairTarget<Node>,
    nearest: readonly RepairEnd<Node>[],
    cost: number,
  ): KeepsTo<Node> {
    const { after } = this;
    const { hazards } = after;
    const onward = hazards.map((hazard) => {
      let least = Infinity;
      for (const { node, metric } of ends) least = Math.min(least, hazard.onTo(node) + metric);
      return least;
    });
    const unlabelled = this.unlabelled(nearest, index);
    return (reader) => {
      const left = cost - after.distance(reader);
      for (let at = 0; at < hazards.length; at++) if (hazards[at]!.from(reader) + onward[at]! <= left) return false;
      return !unlabelled?.has(reader) && (holdsFrom?.(reader) ?? true);
    };
  }

  /**
   * The routers from which some branch meets one that has no label for the index. A router may leave such a next hop
   * out, or send it the bare packet (RFC 8660 §2.10.1), so a repair cannot count on either.
   */
  private unlabelled(ends: readonly RepairEnd<Node>[], index: number): Set<Node> | undefined {
    const { after } = this;
    if (!ends.some(lacksLabel) && this.tooSmallBefore(ends, index) === 0) return undefined;
    const found = new Set(ends.filter(lacksLabel).map(({ node }) => node));
    const onPaths = new Set(ends.map(({ node }) => node));
    for (const node of onPaths) {
      for (const { from } of after.linksInto(node)) {
        if (!onPaths.has(from) && after.capacityOf(from) <= index) found.add(from);
        onPaths.add(from);
      }
    }
    for (const node of found) for (const { from } of after.linksInto(node)) found.add(from);
    return found;
  }

  /** A number that is 0 if all SRGBs on the way hold the index, and is the same for indexes that the same ones hold. */
  private tooSmallBefore(ends: readonly RepairEnd<Node>[], index: number): number {
    if (index < (this.after.leastCapacity ?? 0)) return 0;
    let count = 0;
    for (const { node } of ends) for (const capacity of this.capacitiesBefore(node)) if (capacity <= index) count++;
    return count;
  }

  private capacitiesBefore(last: Node): readonly number[] {
    const { after, capacities } = this;
    this.segments.fill(capacities, last, (node) => {
      let all: readonly number[] = [];
      for (const { from } of after.linksInto(node)) {
        const capacity = after.capacityOf(from);
        all = joined(all, capacities.get(from) ?? []);
        if (!all.includes(capacity)) all = [...all, capacity];
      }
      return all;
    });
    return capacities.get(last)!;
  }
}
