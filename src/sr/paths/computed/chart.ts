/** One level or area as path computation sees it. It is made once for each state of the topology, and all policies share it. */
import type { Family } from '../../../common/address.js';
import { same } from '../../../common/same.js';
import type { Steps } from '../../../common/steps.js';
import { sizeOf } from '../../sids/label-block.js';
import type { PathAttributes } from '../../topology/attributes.js';
import type { Edge, Network, Spf, Vertex } from '../../topology/index.js';
import type { PathMetric } from './objective.js';
import { Sweep, type Arc, type Effort, type ChartPlace } from './sweep.js';

const PLACES_A_STEP = 512;
/** The distances that are kept of the IGP's shortest paths: 32 MiB. */
const MOST_DISTANCES = 2 ** 22;
const NO_ATTRIBUTES: PathAttributes = {};
const ATTRIBUTES = ['teMetric', 'minDelay', 'affinities', 'srlgs'] as const;

/** From router to router: one arc, or two across a LAN. */
export interface Crossing {
  readonly from: ChartPlace;
  readonly to: ChartPlace;
  readonly arcs: readonly Arc[];
}

/** Infinity for a link that has none. RFC 5305 §3.7: without a TE metric, the IGP's counts. */
export function metricOf({ from, igp, attributes }: Arc, metric: PathMetric): number {
  if (metric === 'igp' || from.isLan) return igp;
  return metric === 'te' ? (attributes.teMetric ?? igp) : (attributes.minDelay ?? Infinity);
}

/** A LAN says nothing of its links. The way out of it has the SRLGs that the router there gives its own link. */
export const srlgsOf = ({ from, edge, attributes }: Arc): readonly number[] | undefined =>
  (from.isLan ? attributesOf(edge.reverse) : attributes).srlgs;

const attributesOf = (edge: Edge | undefined): PathAttributes => edge?.link.te?.['sr-policy'] ?? NO_ATTRIBUTES;

export const carriesFamily = ({ lacks }: Arc, family: Family): boolean => lacks !== family;

export class Chart {
  readonly head: ChartPlace;
  private readonly places: (ChartPlace | undefined)[];
  private readonly trees = new Map<number, Sweep>();
  private compass: Sweep | undefined;
  private floors: Partial<Record<PathMetric, Sweep>> = {};

  constructor(
    readonly network: Network,
    readonly spf: Spf,
    readonly effort: Effort,
  ) {
    this.places = new Array<ChartPlace | undefined>(network.graph.indexLimit).fill(undefined);
    this.head = this.add(network.self);
  }

  /** Finds all that this node can reach. Call it once, before anything else. */
  *draw(): Steps {
    const found = [this.head];
    for (const [count, from] of found.entries()) {
      for (const edge of this.spf.graph.edgesFrom(from.vertex)) {
        let to = this.placeOf(edge.to);
        if (!to) found.push((to = this.add(edge.to)));
        const arc = this.arcOf(edge, from, to);
        from.outgoing.push(arc);
        to.incoming.push(arc);
      }
      if (count % PLACES_A_STEP === PLACES_A_STEP - 1) yield;
    }
  }

  /** Takes in the new attributes of its links, and adds the kinds that changed to `kinds`. */
  retune(kinds: Set<keyof PathAttributes>): void {
    for (const place of this.places) {
      for (const arc of place?.outgoing ?? []) {
        const now = attributesOf(arc.edge);
        if (now === arc.attributes) continue;
        for (const kind of ATTRIBUTES) if (!same(now[kind], arc.attributes[kind])) kinds.add(kind);
        arc.attributes = now;
      }
    }
    this.floors = { igp: this.floors.igp };
  }

  placeOf(vertex: Vertex | undefined): ChartPlace | undefined {
    return vertex && this.places[vertex.index];
  }

  sweep(root: ChartPlace, isBackward: boolean, lengthOf: (arc: Arc) => number, floor?: Sweep): Sweep {
    return new Sweep({ size: this.places.length, root, isBackward, lengthOf, floor, effort: this.effort });
  }

  /** The IGP's shortest paths from a router, or to it. They count on our links that are down, as the other routers do. */
  tree(root: ChartPlace, isBackward: boolean): Sweep {
    const { trees } = this;
    const key = 2 * root.index + Number(isBackward);
    let tree = trees.get(key);
    if (tree) return tree;
    if (trees.size * this.places.length > MOST_DISTANCES) trees.delete(trees.keys().next().value!);
    const lengthOf = ({ from, to, igp }: Arc): number => {
      const transit = isBackward ? to : from;
      return transit.isOverloaded && transit !== root ? Infinity : igp;
    };
    // The readers of a segment lie toward this node, so heading there finds them after a small part of the graph.
    const compass = isBackward ? (this.compass ??= this.sweep(this.head, false, ({ igp }) => igp)) : undefined;
    compass?.advanceTo(Infinity);
    tree = this.sweep(root, isBackward, lengthOf, compass);
    trees.set(key, tree);
    return tree;
  }

  /** The least that it costs to get anywhere from this node, under no constraint. */
  floor(metric: PathMetric): Sweep {
    const floor = (this.floors[metric] ??= this.sweep(this.head, false, (arc) =>
      arc.isUsable ? metricOf(arc, metric) : Infinity,
    ));
    floor.advanceTo(Infinity);
    return floor;
  }

  /** They take much room, and are of use only while policies wait. */
  dropTrees(): void {
    this.trees.clear();
  }

  crossingsInto(to: ChartPlace): Crossing[] {
    const crossings: Crossing[] = [];
    for (const last of to.incoming) {
      if (!last.from.isLan) crossings.push({ from: last.from, to, arcs: [last] });
      for (const first of last.from.isLan ? last.from.incoming : []) {
        if (first.from !== to && !first.from.isLan) crossings.push({ from: first.from, to, arcs: [first, last] });
      }
    }
    this.effort.spend(crossings.length);
    return crossings;
  }

  private add(vertex: Vertex): ChartPlace {
    return (this.places[vertex.index] = {
      index: vertex.index,
      vertex,
      isLan: vertex.attributes.pseudonode === true,
      isOverloaded: this.spf.graph.isOverloaded(vertex),
      srgbSize: sizeOf(this.network.srgbOf(vertex)),
      outgoing: [],
      incoming: [],
    });
  }

  private arcOf(edge: Edge, from: ChartPlace, to: ChartPlace): Arc {
    const { head, network } = this;
    const forwards = from === head || from.isLan || (!from.isOverloaded && from.srgbSize > 0);
    const isUsable = forwards && to !== head && network.carries(edge);
    const [own] = from === head || from.isLan ? network.linksFor([edge]) : [];
    const lacks = own && ([4, 6] as const).find((family) => !network.hasFamily(own, family));
    return { from, to, edge, igp: this.spf.graph.metricOf(edge), attributes: attributesOf(edge), isUsable, lacks };
  }
}
