/**
 * Spells out a path in the fewest segments. It knows no graph: a `Corridor` has the wanted paths, be they one or all of
 * equal cost, and says which node SIDs keep to them. The answers for all of its routers share their work.
 */

/** From router to router, even across a LAN. */
export interface CorridorLink<Node> {
  readonly from: Node;
}

/**
 * Whether a prefix SID that this router reads keeps to the corridor, on every branch. It is asked only of routers
 * before the SID's end, and the search does not go back past one for which it is false.
 */
export type KeepsTo<Node> = (reader: Node) => boolean;

interface Corridor<Node, Link extends CorridorLink<Node>> {
  /** A packet gets here without a segment. */
  isStart(node: Node): boolean;
  /** The last links of the wanted paths to a router. Their order breaks ties. */
  linksInto(node: Node): readonly Link[];
  hasAdjacencySid(link: Link): boolean;
  /** Undefined if the router has no node SID. */
  nodeSidOf(node: Node): KeepsTo<Node> | undefined;
  /** A step is done. If this throws, the work goes on when it is next asked for. */
  pause?(): void;
}

/** One segment: the adjacency SID of `link` if there is one, or else the node SID of `to`. */
export interface SegmentLeg<Node, Link> {
  /** Reads its label. */
  readonly from: Node;
  readonly to: Node;
  readonly link?: Link;
}

/** Segments that lead from a start to the router `to`. */
export interface Spelling<Node, Link> {
  readonly count: number;
  readonly to: Node;
  /** The last is the adjacency SID of this link. */
  readonly link?: Link;
  /** All but the last. */
  readonly before?: Spelling<Node, Link>;
}

const VISITS_A_STEP = 16384;

export function legsOf<Node, Link>(encoding: Spelling<Node, Link>): SegmentLeg<Node, Link>[] {
  const legs: SegmentLeg<Node, Link>[] = [];
  for (let at = encoding; at.before; at = at.before) legs.push({ from: at.before.to, to: at.to, link: at.link });
  return legs.reverse();
}

export class FewestSegments<Node, Link extends CorridorLink<Node>> {
  private readonly starts = new Map<Node, readonly Node[]>();
  private readonly encodings = new Map<Node, Spelling<Node, Link> | undefined>();
  private visits = 0;

  constructor(private readonly corridor: Corridor<Node, Link>) {}

  /** Undefined if the SIDs do not suffice. Of equally few, node SIDs go before adjacencies, as they use every branch. */
  to(node: Node): Spelling<Node, Link> | undefined {
    if (!this.encodings.has(node)) this.fill(this.encodings, node, (each) => this.encode(each));
    return this.encodings.get(node);
  }

  /** To a router that can read a prefix SID which ends at `ends`. That SID is not among them. */
  toReader(ends: readonly Node[], keepsTo: KeepsTo<Node>): Spelling<Node, Link> | undefined {
    return this.search(ends, keepsTo, (reader) => this.to(reader));
  }

  /** The starts from which a wanted path leads to the router. */
  startsOf(node: Node): readonly Node[] {
    const { corridor, starts } = this;
    const known = starts.get(node);
    if (known) return known;
    this.fill(starts, node, (each) => {
      let all: readonly Node[] = corridor.isStart(each) ? [each] : [];
      for (const { from } of corridor.linksInto(each)) all = joined(all, starts.get(from) ?? []);
      return all;
    });
    return starts.get(node)!;
  }

  private encode(node: Node): Spelling<Node, Link> | undefined {
    const { corridor, encodings } = this;
    if (corridor.isStart(node)) return { count: 0, to: node };
    const keepsTo = corridor.nodeSidOf(node);
    let before = keepsTo && this.search([node], keepsTo, (reader) => encodings.get(reader));
    let last: Link | undefined;
    for (const link of corridor.linksInto(node)) {
      const known = encodings.get(link.from);
      if (known && (!before || known.count < before.count) && corridor.hasAdjacencySid(link))
        [before, last] = [known, link];
    }
    return before && { count: before.count + 1, to: node, link: last, before };
  }

  private search(
    ends: readonly Node[],
    keepsTo: KeepsTo<Node>,
    encodingOf: (reader: Node) => Spelling<Node, Link> | undefined,
  ): Spelling<Node, Link> | undefined {
    for (const end of ends) {
      for (const start of this.startsOf(end)) if (start !== end && keepsTo(start)) return { count: 0, to: start };
    }
    let best: Spelling<Node, Link> | undefined;
    const readers = [...ends];
    const seen = new Set(ends);
    for (const reader of readers) {
      for (const { from } of this.corridor.linksInto(reader)) {
        if (seen.has(from)) continue;
        seen.add(from);
        this.visits++;
        if (!keepsTo(from)) continue;
        readers.push(from);
        const known = encodingOf(from);
        // No start will do, so there is no better.
        if (known?.count === 1) return known;
        if (known && (!best || known.count < best.count)) best = known;
      }
    }
    return best;
  }

  /** Gives a router a value, after all before it. Where links that cost nothing form a circle, one of them is passed over. */
  fill<Value>(known: Map<Node, Value>, last: Node, valueOf: (node: Node) => Value): void {
    if (known.has(last)) return;
    const stack = [last];
    const entered = new Set<Node>();
    while (stack.length > 0) {
      const node = stack[stack.length - 1]!;
      if (!entered.has(node) && !known.has(node)) {
        entered.add(node);
        for (const { from } of this.corridor.linksInto(node))
          if (!known.has(from) && !entered.has(from)) stack.push(from);
        continue;
      }
      stack.pop();
      if (known.has(node)) continue;
      known.set(node, valueOf(node));
      if (++this.visits < VISITS_A_STEP) continue;
      this.visits = 0;
      this.corridor.pause?.();
    }
  }
}

/** It is one of the two if that has all. */
export function joined<Node>(a: readonly Node[], b: readonly Node[]): readonly Node[] {
  if (a.length === 0 || a === b) return b;
  if (b.length === 0) return a;
  const added = b.filter((node) => !a.includes(node));
  return added.length === 0 ? a : [...a, ...added];
}
