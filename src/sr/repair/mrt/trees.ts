/**
 * Maximally redundant trees (RFC 7811). Every router derives the same directed graph, the GADAG, from the topology.
 * Following it forwards is the blue tree and backwards the red one, and the two paths to any destination share only
 * what cannot be avoided. So whatever fails next to a router, one of the colours leads around it.
 */
import { atOnce, type Steps } from '../../../common/steps.js';
import type { Protection } from '../../labels/index.js';
import { ShortestPaths, type Edge, type SpfGraph, type Vertex } from '../../topology/index.js';
import { buildGadag } from './gadag.js';
import { islandAround, takesPart, type Island, type IslandNode } from './island.js';
import { followLeaves } from './leaves.js';

export type Color = 'red' | 'blue';
export const COLORS: readonly Color[] = ['red', 'blue'];

export interface Alternate {
  /** Undefined for a link that is parallel to a cut-link: it needs no colour. */
  readonly color: Color | undefined;
  readonly hops: readonly Edge[];
  readonly protection: Protection;
}

/** The trees as one router sees them. */
export class RedundantTrees {
  private readonly increasing: ShortestPaths;
  private readonly decreasing: ShortestPaths;
  /** For each node, the one in a block of ours through which both of its trees pass. */
  private readonly proxies = new WeakMap<IslandNode, IslandNode>();
  private readonly lans = new Map<Vertex, RedundantTrees>();

  /** Undefined if the router takes no part. */
  static compute(graph: SpfGraph, vertex?: Vertex): RedundantTrees | undefined {
    return atOnce(RedundantTrees.steps(graph, vertex));
  }

  static *steps(graph: SpfGraph, vertex: Vertex = graph.all.self): Steps<RedundantTrees | undefined> {
    if (!takesPart(graph, vertex)) return undefined;
    const island = yield* islandAround(graph, vertex);
    yield* buildGadag(island);
    return new RedundantTrees(graph, island, island.nodes.get(vertex) ?? island.root);
  }

  private constructor(
    private readonly graph: SpfGraph,
    readonly island: Island,
    private readonly self: IslandNode,
  ) {
    // Figure 23: the searches stay within our blocks, and do not pass through our local root.
    const search = (direction: 'outgoing' | 'incoming'): ShortestPaths =>
      new ShortestPaths(graph, self.vertex, {
        tellsOfRoutes: true,
        usable: (edge) => {
          const link = island.links.get(edge);
          return link?.[direction] === true && edge.from !== self.localRoot?.vertex && inCommonBlock(self, link.to);
        },
      });
    this.increasing = search('outgoing');
    this.decreasing = search('incoming');
  }

  includes(vertex: Vertex): boolean {
    return this.nodeOf(vertex) !== undefined;
  }

  /** Takes in that other vertices have other edges, and returns those whose hops changed. Undefined if it cannot. */
  follow(relinked: ReadonlySet<Vertex>): Vertex[] | undefined {
    return followLeaves(this.graph, this.island, relinked);
  }

  nextHops(destination: Vertex, color: Color): readonly Edge[] {
    const node = this.nodeOf(destination);
    if (!node || node === this.self) return [];
    const { vertex } = this.proxyOf(node);
    const [along, against] = color === 'blue' ? [this.increasing, this.decreasing] : [this.decreasing, this.increasing];
    if (along.reaches(vertex)) return along.firstHops(vertex);
    // The way leads by the local root. To a node that is not ordered with us, it starts in the other direction (§5.7.2).
    const localRoot = this.self.localRoot?.vertex ?? vertex;
    return (against.reaches(vertex) ? along : against).firstHops(localRoot);
  }

  /** The same, but across a LAN it is the edge from the LAN to the next router. */
  nextRouters(destination: Vertex, color: Color): readonly Edge[] {
    return this.nextHops(destination, color).flatMap((edge) =>
      edge.to.attributes.pseudonode ? this.seenFrom(edge.to).nextHops(destination, color) : edge,
    );
  }

  /** §5.8: the way to `destination` when `primary` fails, around its far end too if there is one. */
  alternate(destination: Vertex, primary: Edge): Alternate | undefined {
    const node = this.nodeOf(destination);
    if (!node || node === this.self) return undefined;
    const proxy = this.proxyOf(node);
    const failed = this.island.nodes.get(primary.to);
    if (failed === proxy) return this.aroundLink(destination, primary);
    if (failed && !inCommonBlock(this.self, failed)) return undefined;
    // Neither tree touches a router outside the island.
    const color = failed ? this.colorAround(failed, proxy, primary) : 'red';
    return { color, hops: this.nextHops(destination, color), protection: 'node' };
  }

  private nodeOf(vertex: Vertex): IslandNode | undefined {
    this.graph.all.reader.routeTo(vertex);
    return this.island.nodes.get(vertex);
  }

  private seenFrom(lan: Vertex): RedundantTrees {
    const trees = this.lans.get(lan) ?? new RedundantTrees(this.graph, this.island, this.island.nodes.get(lan)!);
    this.lans.set(lan, trees);
    return trees;
  }

  private aroundLink(destination: Vertex, primary: Edge): Alternate | undefined {
    const color = COLORS.find((each) => this.nextHops(destination, each).every((hop) => hop.to !== primary.to));
    if (color) return { color, hops: this.nextHops(destination, color), protection: 'link' };
    const parallel = this.graph
      .edgesFrom(this.self.vertex)
      .filter((edge) => edge !== primary && edge.to === primary.to);
    const least = Math.min(...parallel.map((edge) => edge.metric));
    const hops = parallel.filter((edge) => edge.metric === least);
    return hops.length > 0 ? { color: undefined, hops, protection: 'link' } : undefined;
  }

  /** Figure 24. Where either colour will do, it is red. */
  private colorAround(failed: IslandNode, destination: IslandNode, primary: Edge): Color {
    const byOrder = failed.topologicalOrder > destination.topologicalOrder ? 'blue' : 'red';
    const failedIs = this.orderOf(failed);
    switch (this.orderOf(destination)) {
      case 'both':
        return failedIs === 'both' ? byOrder : failedIs === 'lower' ? 'blue' : 'red';
      case 'higher':
        return failedIs === 'higher' ? byOrder : 'blue';
      case 'lower':
        return failedIs === 'lower' ? byOrder : 'red';
      case 'unordered':
        if (failedIs === 'both') return this.island.links.get(primary)?.outgoing ? 'blue' : 'red';
        return failedIs === 'unordered' ? byOrder : failedIs === 'higher' ? 'blue' : 'red';
    }
  }

  private orderOf({ vertex }: IslandNode): 'higher' | 'lower' | 'both' | 'unordered' {
    if (this.increasing.reaches(vertex)) return this.decreasing.reaches(vertex) ? 'both' : 'higher';
    return this.decreasing.reaches(vertex) ? 'lower' : 'unordered';
  }

  private proxyOf(node: IslandNode): IslandNode {
    const climbed: IslandNode[] = [];
    let at: IslandNode | undefined = node;
    while (at && !this.proxies.has(at) && !inCommonBlock(this.self, at)) {
      climbed.push(at);
      at = at.localRoot;
    }
    // What hangs from the GADAG root by another branch lies beyond our own local root.
    const proxy = at ? (this.proxies.get(at) ?? at) : (this.self.localRoot ?? node);
    for (const each of climbed) this.proxies.set(each, proxy);
    return proxy;
  }
}

function inCommonBlock(a: IslandNode, b: IslandNode): boolean {
  return a.block === b.block || a === b.localRoot || b === a.localRoot;
}
