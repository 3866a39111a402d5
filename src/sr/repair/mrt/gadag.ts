/** Gives every link of the island its direction in the GADAG, by lowpoint inheritance (RFC 7811 §5.5, §5.6). */
import type { Steps } from '../../../common/steps.js';
import { VERTICES_A_STEP } from '../../topology/index.js';
import type { Island, IslandLink, IslandNode } from './island.js';

/** Each stage is one quick pass through the island, and a step of its own in a large one. */
export function* buildGadag(island: Island): Steps {
  const visited = findLowpoints(island.root);
  const stages = [
    () => addEars(island.root),
    () => assignBlocks(visited),
    () => visited.forEach(directBlockRootLinks),
    () => sortTopologically(island),
    () => visited.forEach(directOtherLinks),
  ];
  for (const stage of stages) {
    if (visited.length > VERTICES_A_STEP) yield;
    stage();
  }
}

function directOtherLinks(node: IslandNode): void {
  for (const link of node.links) {
    if (link.undirected && node.topologicalOrder < link.to.topologicalOrder) link.outgoing = true;
  }
}

/** Figure 8, without recursion: a path can be as long as the network is large. Returns the nodes as visited. */
function findLowpoints(root: IslandNode): IslandNode[] {
  const visited: IslandNode[] = [];
  const stack: { readonly node: IslandNode; next: number }[] = [];
  const enter = (node: IslandNode): void => {
    node.dfsNumber = node.lowpoint = visited.push(node) - 1;
    stack.push({ node, next: 0 });
  };
  enter(root);
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { node } = top;
    const link = node.links[top.next++];
    if (!link) {
      stack.pop();
      if (node.toDfsParent) offerLowpoint(node.toDfsParent.to, node.lowpoint, node.toDfsParent.reverse);
    } else if (link.to.dfsNumber < 0) {
      link.to.toDfsParent = link.reverse;
      enter(link.to);
    } else if (link.to !== node.toDfsParent?.to) {
      offerLowpoint(node, link.to.dfsNumber, link);
    }
  }
  return visited;
}

function offerLowpoint(node: IslandNode, lowpoint: number, link: IslandLink): void {
  if (lowpoint >= node.lowpoint) return;
  node.lowpoint = lowpoint;
  node.toLowpointParent = link;
}

/** Figure 17. */
function addEars(root: IslandNode): void {
  const stack: IslandNode[] = [];
  root.inGadag = true;
  for (let node: IslandNode | undefined = root; node; node = stack.pop()) {
    for (const link of node.links) {
      if (!link.to.inGadag && link.to.toDfsParent?.to === node) addEar(node, link, 'child', stack);
    }
    for (const link of node.links) {
      if (!link.to.inGadag) addEar(node, link, 'neighbor', stack);
    }
  }
}

function addEar(start: IslandNode, first: IslandLink, kind: 'child' | 'neighbor', stack: IslandNode[]): void {
  const ear: IslandNode[] = [];
  let end = start;
  for (let link: IslandLink | undefined = first; link;) {
    link.outgoing = true;
    end = link.to;
    if (end.inGadag) break;
    end.inGadag = true;
    ear.push(end);
    link = (kind === 'child' ? end.toLowpointParent : undefined) ?? end.toDfsParent;
  }
  const localRoot = kind === 'child' && end === start ? start : end.localRoot;
  for (const node of ear.reverse()) {
    node.localRoot = localRoot;
    stack.push(node);
  }
}

/** Figure 13. Parents come before their children in `visited`. */
function assignBlocks(visited: readonly IslandNode[]): void {
  let blocks = 0;
  for (const node of visited) {
    const parent = node.toDfsParent?.to;
    if (parent) node.block = node.localRoot === parent ? ++blocks : parent.block;
  }
}

/** Figure 18: links from a block's root follow their parallel links, and lead away from it if those are undirected too. */
function directBlockRootLinks(root: IslandNode): void {
  for (const link of root.links) {
    if (link.to.localRoot !== root) continue;
    const bundle = root.links.filter((other) => other.to === link.to);
    const incoming = bundle.some((other) => other.incoming);
    link.outgoing = !incoming || bundle.some((other) => other.outgoing);
    link.reverse.outgoing = incoming;
  }
}

/** Kahn's algorithm. Without the links that lead back to the root of their block, the GADAG has no cycles. */
function sortTopologically({ root, nodes }: Island): void {
  const leadsOn = (from: IslandNode, link: IslandLink): boolean => link.outgoing && link.to !== from.localRoot;
  const unvisited = new Int32Array(nodes.size);
  const count = (node: IslandNode, step: number): number =>
    (unvisited[node.dfsNumber] = (unvisited[node.dfsNumber] ?? 0) + step);
  for (const node of nodes.values()) {
    for (const link of node.links) if (leadsOn(node, link)) count(link.to, 1);
  }
  const sorted = [root];
  for (const node of sorted) {
    for (const link of node.links) {
      if (leadsOn(node, link) && count(link.to, -1) === 0) link.to.topologicalOrder = sorted.push(link.to);
    }
  }
}
