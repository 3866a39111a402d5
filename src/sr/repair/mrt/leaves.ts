/**
 * A router with one link in the island is a block of its own, and no other part of the GADAG depends on it unless it is
 * the root. So the trees stay as they are when it comes or goes.
 */
import type { Edge, SpfGraph, Vertex } from '../../topology/index.js';
import { addLink, eligibleEdges, isBetterRoot, islandNode, takesPart, type Island, type IslandNode } from './island.js';

/** Returns the leaves that came or went. Undefined if anything else changed in the island, which is then spoilt. */
export function followLeaves(graph: SpfGraph, island: Island, relinked: ReadonlySet<Vertex>): Vertex[] | undefined {
  const { root, nodes } = island;
  const gone = new Set<Vertex>();
  const fresh = new Map<Vertex, Edge>();
  const staying = new Map<IslandNode, Edge[]>();
  for (const vertex of relinked) {
    const node = nodes.get(vertex);
    const edges = takesPart(graph, vertex) ? eligibleEdges(graph, vertex) : [];
    if (node && node !== root && node.links.length === 1 && edges.length === 0) gone.add(vertex);
    else if (node) staying.set(node, edges);
    else if (edges.length === 1 && nodes.has(edges[0]!.to) && !isBetterRoot(vertex, root.vertex))
      fresh.set(vertex, edges[0]!);
  }
  for (const vertex of gone) {
    island.links.delete(nodes.get(vertex)!.links[0]!.edge);
    nodes.delete(vertex);
  }
  for (const [node, edges] of staying) {
    const kept = edges.filter(({ to }) => !fresh.has(to));
    if (!rebind(island, node, gone, kept)) return undefined;
  }
  for (const { links } of staying.keys()) {
    if (links.some(({ edge, reverse }) => edge.reverse !== reverse.edge)) return undefined;
  }
  for (const edge of fresh.values()) attach(graph, island, edge);
  return [...gone, ...fresh.keys()];
}

/** Gives a node's links the edges that now stand for them. False if those are other links. */
function rebind({ links }: Island, node: IslandNode, gone: ReadonlySet<Vertex>, edges: readonly Edge[]): boolean {
  for (const { edge } of node.links) links.delete(edge);
  node.links = node.links.filter(({ to }) => !gone.has(to.vertex));
  if (node.links.length !== edges.length) return false;
  return node.links.every((link, at) => {
    const [before, after] = [link.edge, edges[at]!];
    links.set((link.edge = after), link);
    return before.to === after.to && before.metric === after.metric && before.source === after.source;
  });
}

function attach(graph: SpfGraph, { nodes, links }: Island, edge: Edge): void {
  const [leaf, parent] = [islandNode(edge.from), nodes.get(edge.to)!];
  nodes.set(leaf.vertex, leaf);
  leaf.localRoot = parent;
  // Below those that `buildGadag` counts up.
  leaf.block = -leaf.vertex.index;
  leaf.links = [addLink(links, edge, parent)];
  const outward = addLink(links, edge.reverse!, leaf);
  outward.outgoing = outward.reverse.outgoing = true;
  parent.links = eligibleEdges(graph, parent.vertex).flatMap((each) => links.get(each) ?? []);
}
